import json

import pytest

import nwexact
from support import FIXTURES

INSTANCE = nwexact.read("ta011")


@pytest.fixture(scope="module")
def proved():
    return nwexact.certify(INSTANCE, engine="cpsat", workers=1).to_dict()


def test_it_says_which_part_rests_on_search(proved):
    verdict = nwexact.verify(INSTANCE, proved)
    assert verdict.ok and verdict.value == 25205 and 25000 < verdict.lower_bound < 25205
    assert "CP-SAT's search" in verdict.unchecked[0]


def test_a_proof_by_the_bound_is_rechecked_whole():
    instance = nwexact.Instance([[3], [1], [2]])
    verdict = nwexact.verify(instance, nwexact.certify(instance))
    assert (verdict.ok, verdict.lower_bound, verdict.unchecked) == (True, 10, [])


@pytest.mark.parametrize(
    "alter",
    [
        lambda result: result.update(value=25204, lower_bound=25204),
        lambda result: result["sequence"].reverse(),
        lambda result: result["sequence"].pop(),
        lambda result: result["sequence"].append("1"),
        lambda result: result.update(lower_bound=25206, status="feasible", proved_by=None),
        lambda result: result.update(lower_bound=25204),
        lambda result: result.update(proved_by="bound"),
        lambda result: result.update(gap_percent=1),
        lambda result: result.update(objective="makespan"),
        lambda result: result.update(fingerprint="0"),
        lambda result: result["certificate"].update(bound=result["certificate"]["bound"] + 1),
        lambda result: result["certificate"].update(bound=result["certificate"]["bound"] - 1),
        lambda result: result["certificate"].update(multipliers=[0] * 20),
        lambda result: result["certificate"].update(multipliers=[10**30] + [0] * 19),
        lambda result: result["certificate"].update(multipliers=[0.5] * 20),
        lambda result: result["certificate"].update(step=7),
        lambda result: result["certificate"].update(scale=0),
    ],
)
def test_an_altered_result_is_rejected(proved, alter):
    altered = json.loads(json.dumps(proved))
    alter(altered)
    assert not nwexact.verify(INSTANCE, altered)


def test_a_heuristics_bound_cannot_be_raised():
    result = nwexact.solve(INSTANCE, "ph1p").to_dict()
    assert nwexact.verify(INSTANCE, result)
    assert not nwexact.verify(INSTANCE, result | {"lower_bound": result["lower_bound"] + 1, "gap_percent": None})


def test_a_result_of_format_1_still_verifies():
    assert nwexact.verify(INSTANCE, FIXTURES / "result_v1.json").ok


def test_a_later_format_is_refused(proved):
    with pytest.raises(nwexact.InputError, match="Upgrade"):
        nwexact.verify(INSTANCE, proved | {"format": 2})
