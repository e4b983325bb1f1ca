"""Shifts, holidays and maintenance. The line starts on Monday 4 January 2027 at 06:00, and counts hours."""

import dataclasses
import itertools

import numpy as np
import pytest

import nwexact
from nwexact.instance import shop_of
from support import optimum_of, run_cli
from validation.checker import FOR_EVER, evaluate

START = "2027-01-04 06:00"
PLAN = "Job,Mix (h),Bake (h)\nRye,1,4\nBun,2,3\n"


@pytest.fixture
def read(tmp_path):
    def read(plan=PLAN, closed=None, **options):
        (tmp_path / "plan.csv").write_text(plan)
        if closed:
            (tmp_path / "closed.csv").write_text(closed, encoding="utf-8")
        closed = closed and tmp_path / "closed.csv"
        return nwexact.read(tmp_path / "plan.csv", closed=closed, **{"start": START} | options)

    return read


def spans(instance, machine=0):
    shop = shop_of(instance)
    return (shop.line.closed[machine] / shop.scale).tolist()


@pytest.mark.parametrize(
    ("shifts", "first_spans"),
    [
        ("Mon-Fri 06:00-22:00", [[16, 24], [40, 48], [64, 72], [88, 96], [112, 168]]),
        ("Mon-Tue 06:00-14:00,14:00-22:00; Sat 06:00-12:00", [[16, 24], [40, 120], [126, 168]]),
        (["Mon, Wed 6-14", "sat 6am to 12pm"], [[8, 48], [56, 120], [126, 168]]),
        ("Mo 06:00-14:00, Di 07:30-24:00", [[8, 25.5], [42, 168]]),
        ("22:00-07:00", [[1, 16], [25, 40]]),
        ("Sun 22:00-08:00", [[2, 160]]),
        ("Sat-Mon", [[18, 114]]),
        ("Mon 08:00 - Fri 22:00", [[0, 2], [112, 170]]),
        ("Sun 22:00 to Wed 06:00", [[48, 160]]),
        ("weekdays 0600-2200", [[16, 24], [40, 48], [64, 72], [88, 96], [112, 168]]),
        ("06:00-14:00 Mon/Wed", [[8, 48], [56, 168]]),
        ("lundi à mardi 6h-14h", [[8, 24], [32, 168]]),
        ("ma t/m vr 6-14", [[8, 24], [32, 48], [56, 72], [80, 96], [104, 168]]),
        ("Пн-Вт 06:00-14:00", [[8, 24], [32, 168]]),
        ("周一至周二 06:00-14:00", [[8, 24], [32, 168]]),
    ],
)
def test_shifts_close_the_rest(read, shifts, first_spans):
    instance = read(shifts=shifts)
    assert (
        spans(instance)[: len(first_spans)] == first_spans
        and spans(instance)[-1][1] == FOR_EVER / shop_of(instance).scale
    )


@pytest.mark.parametrize("shifts", ["00:00-24:00", "06:00-18:00, 18:00-06:00", "Mon-Sun"])
def test_round_the_clock_closes_nothing(read, shifts):
    assert shop_of(read(shifts=shifts)).line.closed is None


def test_a_job_waits_for_a_shift_that_holds_it_and_may_find_none(read):
    # Either order needs 8 hours, so the second job runs from 06:00 to 11:00 on Tuesday.
    assert optimum_of(read(shifts="06:00-13:00"), "makespan") == 29
    assert optimum_of(read(shifts="06:00-10:00"), "makespan") is None


@pytest.mark.parametrize("seed", range(25))
def test_no_order_meets_the_horizon(read, tmp_path, seed):
    rng = np.random.default_rng(seed)
    rows = [f"J{job},{rng.integers(1, 4)},{rng.integers(4)},{rng.integers(400) * (seed % 2)}" for job in range(4)]
    changeovers = tmp_path / "changeovers.csv"
    pairs = itertools.permutations(range(4), 2)
    changeovers.write_text("From,To,Time\n" + "".join(f"J{a},J{b},{rng.integers(3 ** (seed % 7))}\n" for a, b in pairs))
    options = {"release": "Release", "changeovers": changeovers, "closed": "From,To,Machine\n100,300,Bake\n"}
    shifts = ["Wed 22:00-04:00; Fri 06:00-08:00", "06:00-12:00", "Mon-Fri 06:00-22:00"][seed % 3]
    line = shop_of(read("\n".join(["Job,Mix (h),Bake (h),Release", *rows]), shifts=shifts, **options)).line
    endless = dataclasses.replace(line, closed=tuple(own[:-1] for own in line.closed))
    latest = max(evaluate(endless, order, "makespan") for order in itertools.permutations(range(4)))
    assert latest <= line.closed[0][-1, 0]


def test_many_jobs_get_only_the_weeks_that_they_can_fill(read):
    # Three jobs of 5 hours fit a shift, so 10,000 take at most 667 weeks of five shifts.
    closed = shop_of(read("Job,Qty,Mix (h),Bake (h)\nRye,10000,1,4\n", shifts="Mon-Fri 06:00-22:00")).line.closed
    assert 667 * 5 <= len(closed[0]) <= 670 * 5 and closed[0] is closed[1]


@pytest.mark.parametrize(
    ("table", "mix", "bake"),
    [
        ("From,To,Machine\n2,3,\n5,6,bake\n8,9,*\n", [[2, 3], [8, 9]], [[2, 3], [5, 6], [8, 9]]),
        ("Start (min);End (min);Reason\n60;120;Lunch\n", [[1, 2]], None),
        ("Holidays 2027\n\nDate,Name\n2027-01-01,New Year\n2027-01-06,Epiphany\n", [[42, 66]], None),
        ("2027-01-05\n2027-01-06\n", [[18, 66]], None),
        ("Date\n5 Jan 2027\n", [[18, 42]], None),
        ("Von;Bis\n5.1.2027;13.1.2027\n15.1.2027;\n", [[18, 234], [258, 282]], None),
        ("Date,From,To,Machine\n2027-01-04,22:00,02:00,Bake\n", [], [[16, 20]]),
        ("From,To\n2027-01-04 12:00,2027-01-04 12:30\n", [[6, 6.5]], None),
        ("Start date,Start time,End date,End time\n2027-01-04,12:00,2027-01-05,07:00\n", [[6, 25]], None),
        ("Start,Duration (min),Equipment\n2027-01-04 12:00,90,Bake\n", [], [[6, 7.5]]),
        ('From,To,Machine\n2,3,"Mix, Bake"\n5,6,all\n', [[2, 3], [5, 6]], None),
        ("Holiday,Date,Day\nEpiphany,2027-01-06,Wednesday\n", [[42, 66]], None),
        ("From,To\n2027-01-05 22:00,02:00\n", [[40, 44]], None),
        ("Date,Start,Duration (h)\n2027-01-05,08:00,2\n", [[26, 28]], None),
        ("First day,Last day\n2027-01-05,2027-01-06\n", [[18, 66]], None),
        ("2027-01-06,Epiphany\n", [[42, 66]], None),
        ("2027-01-04 12:00,2027-01-04 13:00\n", [[6, 7]], None),
    ],
)
def test_a_table_of_closed_time(read, table, mix, bake):
    instance = read(closed=table)
    assert (spans(instance, 0), spans(instance, 1)) == (mix, bake or mix)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shifts": "Mon-Fri 06:00-22:00", "start": None}, "--shifts .* --start"),
        ({"shifts": "Mon-Fry 06:00-22:00"}, 'cannot read "mon-fry"'),
        ({"shifts": "ma-do 06:00-22:00"}, "the days are in doubt"),
        ({"closed": "Start,Duration\n2027-01-04 12:00,2\n"}, '"2" has no unit'),
        ({"shifts": "Mon-Fri 8-5"}, '"5" may be in the afternoon'),
        ({"closed": "Day,From,To\nMon,12:00,12:30\n"}, "use --shifts"),
        ({"closed": "Period,Reason\n5-6 Jan,Holiday\n"}, "not a table of closed time"),
        ({"closed": "From,To,Equipment\n1,2,Oven\n"}, 'no machine "Oven"'),
        ({"shifts": "06:00-25:00"}, 'cannot read "06:00-25:00"'),
        ({"shifts": "Mon 06:00"}, 'cannot read "06:00"'),
        ({"closed": "From,To\n5,3\n"}, 'row 2, column To: "3" is before'),
        ({"closed": "From,To\n5,\n"}, "give both From and To"),
        ({"closed": "From,To,Machine\n1,2,Cool\n"}, 'row 2: the plan has no machine "Cool"'),
        ({"closed": "Date\n05/01/2027\n"}, "--dates dmy"),
        ({"closed": PLAN}, "not a table of closed time"),
    ],
)
def test_faults_are_named(read, options, message):
    with pytest.raises(nwexact.InputError, match=message):
        read(**options)


def test_no_output_replaces_the_closed_time(read, tmp_path, capsys):
    read(closed="From,To\n1,2\n")
    closed = tmp_path / "closed.csv"
    assert run_cli(capsys, "solve", tmp_path / "plan.csv", "--closed", closed, "-o", closed).status == 2
    assert closed.read_text() == "From,To\n1,2\n"
