import itertools

import numpy as np
import pytest
from scipy import stats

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


def test_friedmans_p_is_exact_on_a_tiny_sample():
    # All five instances rank alike in 6 of the 6^5 ways. Chi-squared would say 0.0067.
    assert friedman({"a": [0] * 5, "b": [1] * 5, "c": [2] * 5}).p == pytest.approx(6 / 6**5)
    # One method alone wins the only three instances that are not ties, in 3 of 3^3 ways. Chi-squared would say 0.0498.
    found = friedman({"a": [0] * 30, "b": [1] * 3 + [0] * 27, "c": [1] * 3 + [0] * 27})
    assert (found.p, found.p_kind) == (pytest.approx(1 / 9), "exact") and "no difference" in found.statement


def test_friedmans_p_agrees_with_trying_every_ranking(monkeypatch):
    rows = [(0, 1, 2), (0, 2, 2), (1, 0, 2), (0, 1, 1), (0, 2, 1)]
    ranks = stats.rankdata(rows, axis=1)
    spreads = (np.array(list(itertools.product(*map(itertools.permutations, ranks)))).sum(axis=1) ** 2).sum(axis=1)
    expected, gaps = (spreads >= spreads[0]).mean(), dict(zip("abc", zip(*rows, strict=True), strict=True))
    assert friedman(gaps).p == pytest.approx(expected)
    monkeypatch.setattr("validation.ranks.MOST_EXACT_STEPS", 0)
    found = friedman(gaps)
    assert (found.p, found.p_kind) == (pytest.approx(expected, abs=0.005), "permutation")
    assert friedman({name: gaps[name][::-1] for name in "cab"}).p == found.p


def test_a_large_sample_gets_chi_squared():
    samples = np.random.default_rng(0).random((4, 40))
    assert friedman(dict(zip("abcd", samples, strict=True))).p == pytest.approx(stats.friedmanchisquare(*samples)[1])


def test_wilcoxons_p_is_exact_with_equal_differences():
    # Seven equal differences make it a sign test: at most one loss in 8 of 2^7 ways, on either side.
    assert wilcoxon({"a": [0] * 7, "b": [1] * 6 + [-1]})[0].p == 2 * 8 / 128
