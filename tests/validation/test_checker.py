import csv

import numpy as np
import pytest

from support import SHARED, every_value, line_of, needs_shared, small_instance
from validation.checker import Line, Rejected, evaluate, simulate
from validation.oracle import optimum
from validation.taillard import INSTANCES


def test_a_job_starts_late_so_that_it_never_waits():
    # Job 0 holds the machines over 0-1 and 1-6. Job 1 needs 2 on the first, so it starts at 4, not at 1.
    assert simulate(Line(np.array([[1, 5], [2, 3]])), [0, 1]).tolist() == [[1, 6], [6, 9]]


def test_a_time_of_zero_still_takes_its_turn():
    # Job 1 skips the second machine, but may not overtake job 0, which leaves it at 6.
    assert evaluate(Line(np.array([[1, 5], [1, 0]])), [0, 1]) == 6 + 6


@pytest.mark.parametrize("seed", range(20))
def test_the_simulation_agrees_with_trying_each_start_time_in_turn(seed):
    times = np.random.default_rng(seed).integers(0, 6, (5, 1 + seed % 4))
    free, expected = [0] * times.shape[1], []
    for row in times.tolist():
        start = 0
        while any(start + sum(row[:machine]) < free[machine] for machine in range(len(row))):
            start += 1
        free = [start + sum(row[: machine + 1]) for machine in range(len(row))]
        expected.append(free)
    assert simulate(Line(times), range(5)).tolist() == expected


@pytest.mark.parametrize("order", [[0], [0, 0], [0, 2], [0, -1], [0, 1.0], [0, True], [0, 1, 1]])
def test_only_a_permutation_is_an_order(order):
    with pytest.raises(Rejected):
        evaluate(Line(np.array([[1], [2]])), order)


@pytest.mark.parametrize("objective", ["tct", "makespan"])
@pytest.mark.parametrize("seed", range(30))
def test_the_oracle_agrees_with_enumeration(seed, objective):
    instance = small_instance(seed, most_jobs=5)
    values = every_value(instance, objective)
    value, order = optimum(line_of(instance), objective)
    assert value == min(values.values()) == values[tuple(order)]


@needs_shared
def test_taillards_seeds_are_the_published_ones():
    with open(SHARED / "reference" / "taillard.csv") as file:
        rows = list(csv.DictReader(file))
    assert {
        row["instance"]: (int(row["jobs"]), int(row["machines"]), int(row["time_seed"])) for row in rows
    } == INSTANCES
