import sys

import numpy as np
import pytest

import nwexact
from support import line_of
from validation.oracle import optimum


@pytest.mark.parametrize("engine", ["dp", "cpsat"])
@pytest.mark.parametrize(("name", "value"), [("ta011", 25205), ("ta031", 75668), ("ta041", 113908)])
def test_each_engine_closes_what_the_bound_leaves_open(name, value, engine):
    result = nwexact.certify(nwexact.read(name), engine=engine, work_limit=60)
    assert (result.value, result.lower_bound, result.proved_by) == (value, value, engine)


@pytest.mark.parametrize("seed", range(6))
def test_the_engines_agree_beyond_the_oracles_reach(seed):
    rng = np.random.default_rng(seed)
    instance = nwexact.Instance(rng.integers(0, 100, (28, 15))[rng.integers(0, 28, 32) if seed % 2 else slice(None)])
    results = [nwexact.certify(instance, engine=engine, work_limit=10) for engine in ("dp", "cpsat")]
    assert results[0].value == results[0].lower_bound == results[1].value == results[1].lower_bound


def test_lots_of_a_few_products_are_proved_with_little_work():
    instance = nwexact.Instance(np.repeat(nwexact.generate(6, 10).times, [9, 9, 8, 8, 8, 8], axis=0))
    result = nwexact.certify(instance, work_limit=2)
    assert result.status == "optimal" and nwexact.verify(instance, result).ok


def test_at_the_memory_cap_the_bound_is_still_valid():
    result = nwexact.certify(nwexact.read("ta051"), engine="dp", memory_limit=1, work_limit=0.6)
    assert 172000 < result.lower_bound < 172740 <= result.value


def test_a_whole_graph_too_large_for_cpsat_still_gives_an_answer():
    result = nwexact.certify(nwexact.read("ta061"), prune=False, work_limit=1)
    assert 0 < result.lower_bound < 302640 <= result.value and "memory limit" in result.notes[0]


@pytest.mark.parametrize("times", [[[4, 2]], [[4, 2]] * 3, [[0], [0]]])
def test_a_second_opinion_with_nothing_to_decide(times):
    assert nwexact.certify(nwexact.Instance(times), prune=False, workers=2).status == "optimal"


def test_cpsat_out_of_time_gives_the_incumbent():
    result = nwexact.certify(nwexact.read("ta021"), prune=False, work_limit=0.15)
    assert result.status == "feasible" and 0 < result.lower_bound < 38597 <= result.value


@pytest.mark.parametrize("engine", ["dp", "cpsat"])
def test_times_at_the_limit_do_not_overflow(engine):
    instance = nwexact.Instance(np.random.default_rng(1).integers(0, 2**53 // 36 // 3, (8, 3)))
    result = nwexact.certify(instance, engine=engine)
    assert result.value == result.lower_bound == optimum(line_of(instance))[0]
    assert nwexact.verify(instance, result).ok


def test_a_failure_to_load_ortools_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools.sat.python", None)
    with pytest.raises(nwexact.SolverError, match="highspy"):
        nwexact.certify(nwexact.read("ta011"), engine="cpsat")
