"""A random plan in a random form reads back the same; damaged files give a result or a clear error."""

import csv
import io
from datetime import datetime, timedelta

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import nwexact
from nwexact.instance import shop_of
from support import FIXTURES
from validation.checker import FOR_EVER

QUICK = settings(deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck))
NAMES = ["Pea soup", "Purée", "a,b", 'the "best"', "=1+1", "x;y", "[bold]", "Größe 2", "#5", "O'Neil", "<b>", "A|B"]


@st.composite
def saved_plans(draw):
    jobs = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=6, unique=True))
    machines = [f"Oven {letter}" for letter in "ABCDE"[: draw(st.integers(1, 5))]]
    hundredths = [[draw(st.integers(0, 20000)) for _ in machines] for _ in jobs]
    separator, style = draw(st.sampled_from(",;\t|")), draw(st.sampled_from([".", ",", "clock"]))

    def cell(time):
        return (
            f"{time // 3600}:{time // 60 % 60:02}:{time % 60:02}"
            if style == "clock"
            else f"{time / 100:g}".replace(".", style)
        )

    if draw(st.booleans()):
        rows = [["Job", *machines], *([job, *map(cell, times)] for job, times in zip(jobs, hundredths, strict=True))]
    else:
        rows = [["Product", "Station", "Duration"]]
        rows += [
            [job, machine, cell(hundredths[j][m])] for j, job in enumerate(jobs) for m, machine in enumerate(machines)
        ]
    for _ in range(draw(st.integers(0, 2))):
        rows.insert(draw(st.integers(0, len(rows))), draw(st.sampled_from([[], [""] * len(rows[-1]), ["# checked"]])))
    rows[:0] = draw(st.sampled_from([[], [["Plan for week 12"]], [["Plan"], []]]))
    text = io.StringIO()
    ending, quoting = (
        draw(st.sampled_from(["\n", "\r\n", "\r"])),
        draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    )
    csv.writer(text, delimiter=separator, lineterminator=ending, quoting=quoting).writerows(rows)
    data = text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])))
    return data, jobs, [[time if style == "clock" else time / 100 for time in times] for times in hundredths]


@settings(QUICK, max_examples=400)
@given(saved_plans())
def test_a_plan_reads_back(tmp_path, saved):
    data, jobs, times = saved
    (tmp_path / "plan").write_bytes(data)
    instance = nwexact.read(tmp_path / "plan")
    assert (list(instance.job_names), instance.times.tolist()) == (jobs, times)


LANGUAGES = [  # job, quantity, due date, total, and the words for seconds, minutes and hours
    ("Product", "Quantity", "Due date", "total", "s", "min", "hours"),
    ("Produto", "Quantidade", "Prazo", "total", "segundos", "minutos", "horas"),
    ("Opdracht", "Aantal", "Leverdatum", "totaal", "sec", "minuten", "uur"),
    ("Zlecenie", "Ilość", "Termin realizacji", "razem", "sek", "min", "godz."),
    ("Ürün", "Miktar", "Teslim tarihi", "toplam", "sn", "dk", "saat"),
    ("Изделие", "Количество", "Срок", "итого", "сек", "мин", "ч"),
    ("Produk", "Jumlah", "Jatuh tempo", "total", "detik", "menit", "jam"),
    ("产品", "数量", "交货期", "合计", "秒", "分钟", "小时"),
    ("製品", "個数", "納期", "合計", "秒", "分", "時間"),
]
SECONDS = (1, 60, 3600)


@st.composite
def planners_sheets(draw):
    job, quantity, due, total, *words = draw(st.sampled_from(LANGUAGES))
    machines = ["Mix", "Prove", "Bake", "Pack"][: draw(st.integers(2, 4))]
    units = [draw(st.integers(0, 2)) for _ in machines]
    place = draw(st.sampled_from(["headings", "row", "cells", "two rows"]))
    named = [f"{machine} ({words[unit]})" for machine, unit in zip(machines, units, strict=True)]
    rows = {
        "headings": [[job, quantity, *named, due]],
        "row": [[job, quantity, *machines, due], ["", "", *(words[unit] for unit in units), ""]],
        "cells": [[job, quantity, *machines, due]],
        "two rows": [[job, quantity, "Line 1", *[""] * (len(machines) - 1), due], ["", "", *named, ""]],
    }[place]

    def cells(times):
        return [f"{time} {words[unit]}" if place == "cells" else time for time, unit in zip(times, units, strict=True)]

    expected, subtotals = [], draw(st.booleans())
    a_job = st.lists(st.integers(1, 99), min_size=len(machines), max_size=len(machines))
    for family in ("Bread", "Cake")[: draw(st.integers(1, 2))]:
        group = draw(st.lists(a_job, min_size=1, max_size=3))
        for number, times in enumerate(group):
            lots = draw(st.integers(1, 2))
            rows.append([f"{family} {number}", lots, *cells(times), 480])
            expected += [[t * SECONDS[u] / SECONDS[units[0]] for t, u in zip(times, units, strict=True)]] * lots
        rows += [[f"{family} {total}", "", *cells(map(sum, zip(*group, strict=True))), ""]] * subtotals
    text = io.StringIO()
    csv.writer(text, delimiter=draw(st.sampled_from(",;\t"))).writerows(rows)
    return text.getvalue().encode(), expected


@settings(QUICK, max_examples=300)
@given(planners_sheets())
def test_units_tiers_subtotals_and_languages_read_back(tmp_path, sheet):
    (tmp_path / "plan").write_bytes(sheet[0])
    assert nwexact.read(tmp_path / "plan").times.tolist() == sheet[1]


DATE_FORMS = {  # and what --dates must say of each
    "%Y-%m-%d %H:%M": None,
    "%Y-%m-%dT%H:%M:%S": None,
    "%d.%m.%Y %H:%M": "dmy",
    "%d/%m/%y %H:%M": "dmy",
    "%m/%d/%Y %I:%M %p": "mdy",
    "%a, %d %b %Y %H:%M": None,
    "%B %d, %Y %I:%M %p": None,
    "%Y年%m月%d日 %H:%M": None,
}
START = datetime(2027, 1, 4, 6)


@st.composite
def dated_sheets(draw):
    job, _, due, *_ = draw(st.sampled_from(LANGUAGES))
    form, layout = draw(st.sampled_from(list(DATE_FORMS))), draw(st.sampled_from(["job", "machine", "operation"]))
    minutes = draw(st.lists(st.none() | st.integers(-3000, 90_000), min_size=2, max_size=5))
    dates = ["" if one is None else (START + timedelta(minutes=one)).strftime(form) for one in minutes]
    rows = [[job, "Mix", "Bake"], *([f"Lot {at}", 10 + at, 30] for at in range(len(dates)))]
    if layout == "operation":
        rows = [["Job", "Machine", "Time", due]]
        rows += [[f"Lot {at}", machine, 10, date] for at, date in enumerate(dates) for machine in ("Mix", "Bake")]
    else:
        at = draw(st.integers(1, 3))
        rows = [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, [due, *dates], strict=True)]
    if layout == "machine":
        rows = list(zip(["Machine", *rows[0][1:]], *rows[1:], strict=True))
    text = io.StringIO()
    csv.writer(text, delimiter=draw(st.sampled_from(",;\t"))).writerows(rows)
    return text.getvalue().encode(), minutes, DATE_FORMS[form]


@settings(QUICK, max_examples=200)
@given(dated_sheets(), st.booleans())
def test_dates_read_back_or_are_refused_but_never_swapped(tmp_path, sheet, says_order):
    data, minutes, order = sheet
    (tmp_path / "plan").write_bytes(data)
    instance = nwexact.read(tmp_path / "plan", start=START, dates=order if says_order else None)
    assert instance.machine_names == ("Mix", "Bake") and shop_of(instance).line.due is None
    try:
        due = shop_of(instance, "tardiness").line.due
    except nwexact.InputError as error:
        assert order and not says_order and "--dates dmy" in str(error)
    else:
        assert due.tolist() == [FOR_EVER if one is None else one for one in minutes]


def assert_read_or_refused(file, data):
    file.write_bytes(data)
    try:
        instance = nwexact.read(file)
    except nwexact.InputError as error:
        assert file.name in str(error) and len(str(error)) < 700
    else:
        assert instance.times.size > 0 and instance.times.min() >= 0


PIECES = [
    *'0123456789,;\t \n\n\n".:-#[]{}e',
    "Job",
    "Total",
    "machine",
    "time",
    "Qty",
    "Setup ",
    " min",
    "(h)",
    "Unit",
    "#N/A",
    "a total",
    ",,",
    "instance a\n",
    '"times"',
]


@settings(QUICK, max_examples=1000)
@given(
    st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=40).map(lambda parts: "".join(parts).encode())
)
def test_random_bytes(tmp_path, data):
    assert_read_or_refused(tmp_path / "plan", data)


@settings(QUICK, max_examples=200)
@given(saved_plans(), st.floats(0, 1))
def test_a_text_cut_off(tmp_path, saved, share):
    assert_read_or_refused(tmp_path / "plan", saved[0][: int(share * len(saved[0]))])


@settings(QUICK, max_examples=25)
@given(st.sampled_from(["plan.xls", "plan.ods"]), st.floats(0, 1), st.booleans())
def test_a_workbook_cut_off_or_damaged(tmp_path, name, share, cut):
    data = (FIXTURES / name).read_bytes()
    at = int(share * len(data))
    assert_read_or_refused(tmp_path / "plan", data[:at] + (b"" if cut else b"\xff" * 8 + data[at + 8 :]))
