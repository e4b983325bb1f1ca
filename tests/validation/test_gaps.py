import pytest

from validation.gaps import describe, friedman, gap, wilcoxon


def test_gaps_against_zero():
    assert (gap(110, 100), gap(0, 0), gap(1, 0)) == (10, 0, None)


def test_description():
    # The mean is 2 and the deviation 1. Student's t for 2 degrees of freedom is 4.303, so the margin is 2.484.
    assert describe([1, 2, 3]) == pytest.approx((2, 1, -0.484, 4.484, 3), abs=1e-3)
    assert describe([5]) == (5, None, None, None, 5)
    assert describe([]) == (None,) * 5


def test_a_constant_ranking_is_significant():
    # Friedman's statistic is then n (k - 1) = 16. Eight wins of eight have p = 2 / 2^8, and Holm triples the least.
    gaps = {"a": [0] * 8, "b": list(range(1, 9)), "c": list(range(2, 18, 2))}
    assert friedman(gaps).statistic == pytest.approx(16)
    first = wilcoxon(gaps)[0]
    assert (first.wins, first.p, first.p_holm, first.statement) == (8, 2 / 256, 6 / 256, "a is better")


def test_ties_and_tiny_samples_get_a_sentence():
    tied = {name: [1.0] * 9 for name in "abc"}
    assert friedman(tied).p is None and "tie on every instance" in friedman(tied).statement
    assert {(pair.p, pair.statement) for pair in wilcoxon(tied)} == {(None, "tie on every instance")}
    assert friedman({"a": [1], "b": [2], "c": [3]}).p is friedman({}).p is None
    assert wilcoxon({"a": [1, 2], "b": [2, 3]})[0].statement == "too few differences to test"
