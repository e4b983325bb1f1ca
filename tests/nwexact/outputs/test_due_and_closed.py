import csv
import dataclasses
import json
import math
from datetime import datetime, timedelta
from xml.etree import ElementTree

import openpyxl
import pytest

import nwexact
from nwexact.instance import shop_of
from nwexact.outputs.timetable import Clock, job_table
from nwexact.result import solution_of
from support import ROOT, run_cli

MONDAY = datetime(2027, 1, 4, 6)
JOBS = ["=a", "b", "c"]
# The line stands over 5-10, and Bake alone until 12. In this order, a runs over 0-5, b over 11-17 and c over 16-18.
RULES = {
    "due": [-1, 17, None],
    "weights": [2.5, 1, 1],
    "closed": {"Mix": [(5, 10), (30, math.inf)], "Bake": [(5, 12), (30, math.inf)]},
}


def solved(objective="tardiness", times=((3, 2), (1, 5), (1, 1)), **rules):
    plan = nwexact.Instance(times, job_names=JOBS, machine_names=["Mix", "Bake"], **(rules or RULES))
    return nwexact.solve(plan, "edd", objective=objective, first=JOBS)


def saved(result, path, **clock):
    result.save(path, **clock)
    return path


@pytest.mark.parametrize(("objective", "value"), [("tardiness", "15"), ("wct", "47.5"), ("makespan", "18")])
def test_the_summary_names_what_is_late_and_closed_under_any_objective(objective, value):
    lines = str(solved(objective)).splitlines()
    column = lines[0].index(value)
    facts = {line[:column].rstrip(): line[column:] for line in lines}
    assert facts["Late jobs"] == "1 of 3: =a by 6" and lines[0][column - 1] == " "
    assert facts["Closed"] == "the line for 5 in 1 span, Bake for 2 in 1 span"


def test_a_count_of_jobs_is_not_shown_as_a_time_and_a_time_may_be_negative(tmp_path):
    result = solved("late", [[timedelta(hours=1)] * 2] * 3, due=[timedelta(minutes=-10), None, None])
    assert solution_of(result).facts()["Weight of late jobs"] == "1"
    assert saved(result, tmp_path / "t.csv").read_text().splitlines()[1].endswith(",'-0:10:00,2:10:00")
    assert openpyxl.load_workbook(saved(result, tmp_path / "t.xlsx"))["Timetable"]["C2"].value == "-0:10:00"


def test_a_loss_against_a_file_order_that_costs_nothing_is_no_percentage():
    solution = dataclasses.replace(solution_of(solved(due=[99, 99, 99])), value=4)
    assert solution.facts()["Order in the file"] == "0; this order is worse"


def test_the_terminal_spells_out_lateness_and_keeps_midnight_on_its_day():
    solution = solution_of(solved(due=[-21, 18, None]))
    rows = job_table(solution, Clock.of(solution.shop, MONDAY, "hours")).text().splitlines()[3:]
    assert rows[0].endswith("2027-01-03 09:00:00  1 d 2 h") and rows[1].endswith("2027-01-04 24:00:00")


def test_a_start_spells_out_lateness_in_the_summary_though_the_due_dates_are_numbers(capsys, tmp_path):
    (plan := tmp_path / "plan.csv").write_text("Job,Mix,Due\nRye,100,10\n")
    page = tmp_path / "plan.html"
    out = run_cli(capsys, "solve", plan, "-m", "edd", "--due", "Due", "--start", MONDAY, "-o", page).out
    assert "Rye by 1 h 30 min" in out and "Rye by 1 h 30 min" in page.read_text()


def test_verify_holds_a_timetable_against_the_start_that_the_plan_was_read_with(tmp_path):
    (file := tmp_path / "plan.csv").write_text("Job,Mix\nRye,100\n")
    plan = nwexact.read(file, start=MONDAY, shifts="06:00-14:00")
    result = json.loads(saved(nwexact.solve(plan, "edd"), tmp_path / "r.json").read_text())
    verdict = nwexact.verify(plan, result)
    assert verdict.ok and verdict.unchecked == []
    for start, end in [("T22:00", "T23:40"), ("T06:00", "T06:01:40")]:  # by night, and in seconds
        result["timetable"][0] |= {"start": f"2027-01-04{start}", "end": f"2027-01-04{end}"}
        assert "minutes after the line starts" in nwexact.verify(plan, result).problems[0]


def test_the_csv_gains_its_last_columns_only_with_due_dates(tmp_path):
    rows = list(csv.reader(saved(solved(), tmp_path / "t.csv").read_text().splitlines()))
    assert [row[5:] for row in rows[::2]] == [["due", "late_by"], ["-1", "6"], ["17", "0"], ["", ""]]
    plain = solved("tct", due=[None] * 3)
    assert saved(plain, tmp_path / "t.csv").read_text().startswith("position,job,machine,start,end\n")
    assert "late_jobs" not in plain.to_dict() and "Late" not in str(plain)


def test_the_workbook_marks_late_rows_and_lists_closed_time(tmp_path):
    book = openpyxl.load_workbook(saved(solved(), tmp_path / "t.xlsx", start=MONDAY, unit="hours"))
    hours = [MONDAY + timedelta(hours=hours) for hours in (-1, 5, 10, 12)]
    assert [cell.value for cell in book["Timetable"][2][1:4]] == ["=a", hours[0], 6]
    assert [row[1].fill.patternType for row in book["Timetable"]][1:] == ["solid", None, None]
    assert [row[-1].fill.patternType for row in book["Operations"]][1:4] == ["solid", "solid", None]
    assert list(book["Closed"].values)[1:] == [("Whole line", *hours[1:3]), ("Bake", *hours[2:])]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


def test_the_workbook_keeps_a_due_date_at_midnight_on_its_day(tmp_path):
    file = saved(solved(due=[18, 17, None]), tmp_path / "t.xlsx", start=MONDAY, unit="hours")
    cell = openpyxl.load_workbook(file)["Timetable"]["C2"]
    assert (cell.value, cell.number_format) == (datetime(2027, 1, 4, 23, 59, 59), 'yyyy-mm-dd "24:00:00"')


def test_the_summary_names_committed_jobs_and_the_rule_that_the_file_breaks():
    plan = nwexact.Instance([[2], [1], [1]], job_names=JOBS, deadlines=[9, 2, 9])
    assert solution_of(nwexact.solve(plan, "edd")).facts()["Order in the file"].endswith("b ends after its deadline")
    assert solution_of(nwexact.solve(plan, "edd", first=["c"])).facts()["Fixed to come first"] == "c"


def test_a_file_order_that_is_as_good_is_said_to_be():
    assert solution_of(solved()).facts()["Order in the file"] == "15; this order is just as good"


def test_the_chart_explains_its_marks_and_far_dates_do_not_stretch_it(tmp_path):
    result = solved(**RULES | {"due": [-1, 17, 10**10]})
    texts = {part.text for part in ElementTree.parse(saved(result, tmp_path / "c.svg", start=MONDAY)).iter()}
    assert texts >= {"Due", "Due earlier", "Due later", "Late", "Line closed", "Machine closed"}
    assert texts >= {"1. =a (6 min late)", "06:10"}


def test_a_due_date_past_the_calendar_is_shown_as_none(tmp_path):
    file = saved(solved(due=[10**10, 1, 1]), tmp_path / "t.csv", start=MONDAY)
    assert file.read_text().splitlines()[1].endswith("06:03:00,,")


def test_verify_accepts_the_late_jobs_as_saved(tmp_path):
    result = solved()
    file = saved(result, tmp_path / "r.json", start=MONDAY)
    assert json.loads(file.read_text())["late_jobs"] == [{"job": "=a", "due": -1, "end": 5, "late_by": 6}]
    verdict = nwexact.verify(result.instance, file)
    assert verdict and "1 job late" in str(verdict)


@pytest.mark.parametrize(
    ("late_jobs", "message"),
    [
        ([], "makes 1 late"),
        (["=a"], "must be an object"),
        ([{"job": "=a"}], 'no "due"'),
        ([{"job": "b", "due": -1, "end": 5, "late_by": 6}], '"job" "b", not "=a"'),
        ([{"job": "=a", "due": -1, "end": 5, "late_by": 5}], '"late_by" 5, not 6'),
    ],
)
def test_verify_rejects_wrong_late_jobs(late_jobs, message):
    result = solved()
    (problem,) = nwexact.verify(result.instance, result.to_dict() | {"late_jobs": late_jobs}).problems
    assert message in problem


def test_a_plan_read_against_a_start_keeps_that_start_and_unit():
    shop = dataclasses.replace(shop_of(nwexact.Instance([[2]])), start=MONDAY, unit="hours")
    assert Clock.of(shop, None, None) == Clock.of(shop, "2027-01-04 06:00", "h") == Clock(1, MONDAY, "hours")
    with pytest.raises(nwexact.InputError, match="start 2027-01-04 06:00:00, not 2027-01-05"):
        Clock.of(shop, "2027-01-05", None)
    with pytest.raises(nwexact.InputError, match="in hours, not minutes"):
        Clock.of(shop, None, "minutes")


@pytest.mark.parametrize(
    ("rule", "message"),
    [({"release": [10**7]}, "year 9999"), ({"closed": [(1, 10**7)]}, "year 9999"), ({"due": [-(10**7)]}, "year 1\\.")],
)
def test_dates_off_the_calendar_are_refused_before_the_search(rule, message):
    with pytest.raises(nwexact.InputError, match=message):
        Clock.of(shop_of(nwexact.Instance([[2]], **rule)), MONDAY, "days")


def test_the_manuals_example_gives_what_the_manual_shows(capsys):
    plan = str(ROOT / "examples" / "cannery.xlsx")
    command = ["solve", plan, "--objective", "tardiness", "--start", str(MONDAY), "--closed", f"{plan}:Closed"]
    status, out, _ = run_cli(capsys, *command, "--shifts", "Mon-Fri 06:00-14:00,14:00-22:00")
    assert status == 0 and "1 of 12: Tomato soup by 2 h 20 min" in out
    status, out, err = run_cli(capsys, *command, "--shifts", "Mon-Fri 06:00-14:00")
    assert (status, out) == (3, "") and "Baked beans takes" in err
