import threading

import numpy as np
import pytest

import nwexact
from nwexact.methods.table import METHODS
from support import line_of, small_instance
from validation.oracle import optimum

OPEN_ENDED = [name for name, method in METHODS.items() if not method.ends_by_itself]
LARGE = nwexact.generate(150, 10, seed=5)


@pytest.mark.parametrize("seed", range(25))
def test_every_method_brackets_the_optimum(seed):
    instance = small_instance(seed, most_jobs=7)
    best = optimum(line_of(instance))[0]
    for method in METHODS:
        result = nwexact.solve(instance, method, work_limit=0.03)
        assert result.lower_bound <= best <= result.value
        assert (result.status == "optimal") == (result.lower_bound == result.value)


@pytest.mark.parametrize("method", OPEN_ENDED)
def test_a_work_limit_repeats_scales_and_beats_the_paper(method):
    first, again = (nwexact.solve(LARGE, method, work_limit=0.4, seed=3) for _ in range(2))
    assert (first.order, first.lower_bound) == (again.order, again.lower_bound)
    assert first.value < 0.985 * nwexact.solve(LARGE, "ph1p").value
    assert nwexact.solve(nwexact.Instance(1000 * LARGE.times), method, work_limit=0.4, seed=3).order == first.order


def test_quality_holds_when_the_times_are_large_and_have_no_common_divisor():
    times = 1000 * LARGE.times + np.random.default_rng(0).integers(0, 2, LARGE.times.shape)
    large, small = (nwexact.solve(plan, work_limit=0.5).value for plan in (nwexact.Instance(times), LARGE))
    assert large / 1000 == pytest.approx(small, rel=0.003)


def test_progress_closes_in_on_the_callers_thread():
    seen = []
    result = nwexact.solve(nwexact.read("ta041"), progress=lambda now: seen.append((now, threading.current_thread())))
    assert seen == [(now, threading.current_thread()) for now in result.history]
    _, values, bounds = map(list, zip(*result.history, strict=True))
    assert values == sorted(values, reverse=True) and bounds == sorted(bounds) and values[-1] == bounds[-1] == 113908


def test_a_target_gap_ends_the_search():
    result = nwexact.solve(LARGE, target_gap=5, work_limit=1e6)
    assert 0 < result.gap_percent <= 5


def test_a_starting_order_is_never_lost():
    good = nwexact.solve(LARGE, work_limit=0.3)
    for start in (good.order, good.sequence):
        assert nwexact.solve(LARGE, "ig", start=start, work_limit=0.01).value <= good.value
    with pytest.raises(nwexact.InputError, match="appears twice"):
        nwexact.solve(LARGE, start=[0] * 150)


@pytest.mark.parametrize("method", ["auto", "ph1p"])
def test_no_time_at_all_still_gives_an_order(method):
    result = nwexact.solve(LARGE, method, time_limit=0)
    assert sorted(result.order) == list(range(150)) and "stopped" in result.notes[0]


def test_ctrl_c_returns_the_best_so_far():
    def interrupt(now):
        if not calls:
            calls.append(now)
            raise KeyboardInterrupt

    calls = []
    result = nwexact.solve(nwexact.read("ta101"), time_limit=600, progress=interrupt)
    assert result.interrupted and result.value <= calls[0].value


def test_a_memory_limit_that_cannot_be_kept_says_what_is_needed():
    plan = nwexact.generate(2500, 3)
    assert "need about 400 MB" in nwexact.solve(plan, "isa", memory_limit=100).notes[0]
    assert not nwexact.solve(plan, "isa", memory_limit=400).notes
