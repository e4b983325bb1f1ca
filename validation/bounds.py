"""Recompute a Lagrangian bound from its multipliers, in whole numbers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from validation.checker import Ints, Line, Rejected, forbidden_between, gaps_between


class Relaxed(NamedTuple):
    """Jobs that can stand in for each other, as one node each. `gaps` has a last row for the idle line, and -1 for never."""

    gaps: Ints
    multipliers: list[int]
    copies: Ints


def _first_of_each(rows: Ints, copies: Ints) -> tuple[Ints, Ints]:
    _, firsts, groups = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return firsts, np.bincount(groups.ravel(), weights=copies).astype(np.int64)


def lookalikes(line: Line, multipliers: Sequence[int]) -> tuple[Ints, Ints]:
    """One job for each group with the same data and multiplier, and the groups' sizes."""
    ranks = {multiplier: rank for rank, multiplier in enumerate(set(multipliers))}
    columns: list[Any] = [line.times, [ranks[multiplier] for multiplier in multipliers], line.setups, line.products]
    return _first_of_each(np.column_stack([part for part in columns if part is not None]), np.ones(len(line.times)))


def _relax(line: Line, multipliers: Sequence[int]) -> Relaxed:
    """Jobs with different data are interchangeable too, when their gaps to and from every job agree."""
    jobs, copies = lookalikes(line, multipliers)
    gaps = np.where(forbidden_between(line, jobs), -1, gaps_between(line, jobs))
    ranks = {multiplier: rank for rank, multiplier in enumerate(set(multipliers))}
    kept, copies = _first_of_each(np.column_stack([gaps[:-1], gaps.T, [ranks[multipliers[j]] for j in jobs]]), copies)
    return Relaxed(gaps[np.ix_(np.append(kept, -1), kept)], [multipliers[job] for job in jobs[kept]], copies)


def lagrangian_bound(line: Line, multipliers: Sequence[int], scale: int, step: int, objective: str = "tct") -> int:
    """The bound that `multipliers`, one per job in units of `step / scale`, prove.

    Every order is a walk of n steps in which a job without a twin neither follows itself nor returns after one
    other job. Take a job's multiplier off at each visit and add all of them back once: an order's cost is
    unchanged, so the cheapest such walk is a bound. Costs are multiples of `step`, so it may be rounded up to one.
    """
    jobs = len(line.times)
    if len(multipliers) != jobs or scale < 1 or step < 1:
        raise Rejected("the certificate needs one multiplier per job, and a positive scale and step")
    gaps, credits, copies = _relax(line, multipliers)
    barred, gaps = gaps.T < 0, np.maximum(gaps, 0)
    if (gaps % step).any():
        raise Rejected(f"the certificate's step, {step}, does not divide the times")
    never = 4 * jobs * (jobs * int(gaps.max()) // step * scale + max(map(abs, credits))) + 1
    whole = np.int64 if 2 * never < 2**63 else object  # Python's integers where 64 bits might overflow
    into = np.ascontiguousarray((gaps // step).T).astype(whole) * scale
    credit, nodes, lone = np.array(credits, dtype=whole), np.arange(len(copies)), np.flatnonzero(copies == 1)
    weights = range(jobs, 0, -1) if objective == "tct" else [1] * jobs

    # For each node: the cheapest walk to it, the node before on that walk, and the cheapest from any other node.
    best, runner_up = weights[0] * into[:, -1] - credit, np.full(len(nodes), never, dtype=whole)
    best[barred[:, -1]] = never
    before = np.full(len(nodes), -1)
    for weight in weights[1:]:
        walks = weight * into[:, :-1] + best
        returns = np.flatnonzero((before >= 0) & (copies[before] == 1))
        walks[before[returns], returns] += runner_up[returns] - best[returns]
        walks[lone, lone] = walks[barred[:, :-1]] = never
        before = walks.argmin(axis=1)
        best = np.minimum(walks[nodes, before] - credit, never)
        walks[nodes, before] = never
        runner_up = np.minimum(walks.min(axis=1) - credit, never)
    return -((int(best.min()) + sum(multipliers)) // -scale) * step
