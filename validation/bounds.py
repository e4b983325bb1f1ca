"""Recompute a Lagrangian bound from its multipliers, in whole numbers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from validation.checker import Ints, Line, Rejected, forbidden_between, gaps_between

MOST_GROUPS = 5_000
LARGEST = 2**200


class Cuts(NamedTuple):
    """`members` has a row per group and a column per job, and `rates` a row per group and a column per position."""

    members: Ints
    rates: Ints
    sizes: Ints  # in jobs


def _are_whole(values: Any, end: int) -> bool:
    return isinstance(values, list) and all(type(value) is int and 0 <= value < end for value in values)


def read_cuts(groups: Any, jobs: int, counts: Ints, key: str) -> Cuts:
    """Each group is {key: members, "rates": [[position, rate], ...]}; a rate holds from its position on."""
    if not isinstance(groups, list) or len(groups) > MOST_GROUPS:
        raise Rejected(f"the groups must be a list of at most {MOST_GROUPS:,}.")
    inside, every_rate = np.zeros((len(groups), len(counts)), np.bool_), np.zeros((len(groups), jobs), object)
    for group, members, rates in zip(groups, inside, every_rate, strict=True):
        rows, changes = (group.get(key), group.get("rates")) if isinstance(group, dict) else (None, None)
        if not _are_whole(rows, len(counts)) or not isinstance(changes, list) or len(changes) > jobs:
            raise Rejected(f"a group needs a list of its {key}, and a list of rates.")
        members[rows] = True
        for change in changes:
            if not _are_whole(change, LARGEST) or len(change) != 2 or change[0] >= jobs:
                raise Rejected("a group's rate is a position and a whole number, 0 or more.")
            rates[change[0] :] = change[1]
    return Cuts(inside, every_rate, inside @ counts)


def refunds_of(cuts: Cuts) -> Ints:
    """For entering each group at each position: its rates over as many positions as it has jobs."""
    paid, jobs = np.cumsum(np.pad(cuts.rates, ((0, 0), (1, 0))), axis=1), cuts.rates.shape[1]
    ends = np.minimum(np.arange(jobs) + cuts.sizes[:, None], jobs)
    return np.take_along_axis(paid, ends, axis=1) - paid[:, :-1]


class Relaxed(NamedTuple):
    """Interchangeable jobs, as one node each. `gaps` has a last row for the idle line, and -1 for never."""

    gaps: Ints
    jobs: Ints
    copies: Ints


def _first_of_each(rows: Ints, copies: Ints) -> tuple[Ints, Ints]:
    _, firsts, groups = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return firsts, np.bincount(groups.ravel(), weights=copies).astype(np.int64)


def _ranks(multipliers: Sequence[int]) -> Ints:
    ranks = {multiplier: rank for rank, multiplier in enumerate(set(multipliers))}
    return np.array([ranks[multiplier] for multiplier in multipliers])


def lookalikes(line: Line, multipliers: Sequence[int], marks: Ints | None = None) -> tuple[Ints, Ints]:
    """One job for each set with the same data, multiplier and row of `marks`, and the sets' sizes."""
    columns = [line.times, _ranks(multipliers), line.setups, line.products, marks]
    return _first_of_each(np.column_stack([part for part in columns if part is not None]), np.ones(len(line.times)))


def _relax(line: Line, multipliers: Sequence[int], marks: Ints) -> Relaxed:
    """Jobs with different data are interchangeable too, when their gaps to and from every job agree."""
    jobs, copies = lookalikes(line, multipliers, marks)
    gaps = np.where(forbidden_between(line, jobs), -1, gaps_between(line, jobs))
    kept, copies = _first_of_each(np.column_stack([gaps[:-1], gaps.T, _ranks(multipliers)[jobs], marks[jobs]]), copies)
    return Relaxed(gaps[np.ix_(np.append(kept, -1), kept)], jobs[kept], copies)


def lagrangian_bound(
    line: Line, multipliers: Sequence[int], scale: int, step: int, objective: str = "tct", groups: Any = ()
) -> int:
    """The bound that `multipliers`, one per job, and the rates of `groups` prove. Both count in `step / scale`.

    Every order is a walk of n steps in which a job without a twin neither follows itself nor returns after one
    other job. Take a job's multiplier off at each visit and add all of them back once: an order's cost is unchanged.
    Charge a group's rate at each position in it, and refund each entry: an order's cost does not rise, since it
    cannot stay longer than the group has jobs. So the cheapest such walk is a bound. Costs are multiples of `step`,
    so it may be rounded up to one.
    """
    jobs = len(line.times)
    if len(multipliers) != jobs or scale < 1 or step < 1:
        raise Rejected("the certificate needs one multiplier per job, and a positive scale and step")
    cuts = read_cuts([] if groups == () else groups, jobs, np.ones(jobs, np.int64), "jobs")
    ranks_of_first = np.zeros(jobs, np.int64)
    ranks_of_first[list(line.first)] = 1 + np.arange(len(line.first))
    gaps, kept, copies = _relax(line, multipliers, np.column_stack([cuts.members.T, ranks_of_first]))
    barred, gaps = gaps.T < 0, np.maximum(gaps, 0)
    if (gaps % step).any():
        raise Rejected(f"the certificate's step, {step}, does not divide the times")
    real = jobs * (jobs * int(gaps.max()) // step * scale + max(map(abs, multipliers)) + 2 * int(cuts.rates.sum())) + 1
    never = 4 * real  # it stays above any real walk, whatever is later taken off it
    whole = np.int64 if 2 * never < 2**63 else object  # Python's integers where 64 bits might overflow
    into = np.ascontiguousarray((gaps // step).T).astype(whole) * scale
    credit = np.array([multipliers[job] for job in kept], dtype=whole)
    nodes, lone = np.arange(len(copies)), np.flatnonzero(copies == 1)
    weights = range(jobs, 0, -1) if objective == "tct" else [1] * jobs
    cells, cell_of = np.unique(np.pad(cuts.members[:, kept].T, ((0, 1), (0, 1))), axis=0, return_inverse=True)
    cells, cell_of = cells[:, :-1].astype(whole), cell_of.ravel()  # nodes in the same groups; the idle line is in none
    rates, refunds = cuts.rates.astype(whole), refunds_of(cuts).astype(whole)

    def arcs(position: int) -> Ints:
        """A row per head and a column per tail."""
        costs = weights[position] * into
        if len(rates):
            tolls = (cells @ rates[:, position])[:, None] - (cells * refunds[:, position]) @ (1 - cells).T
            costs += tolls[np.ix_(cell_of[:-1], cell_of)]
        return costs

    # For each node: the cheapest walk to it, the node before on that walk, and the cheapest from any other node.
    best, runner_up = arcs(0)[:, -1] - credit, np.full(len(nodes), never, dtype=whole)
    best[barred[:, -1]], before = never, np.full(len(nodes), -1)
    for position in range(1, jobs):
        walks = arcs(position)[:, :-1] + best
        returns = np.flatnonzero((before >= 0) & (copies[before] == 1))
        walks[before[returns], returns] += runner_up[returns] - best[returns]
        walks[lone, lone] = walks[barred[:, :-1]] = never
        before = walks.argmin(axis=1)
        best = np.minimum(walks[nodes, before] - credit, never)
        walks[nodes, before] = never
        runner_up = np.minimum(walks.min(axis=1) - credit, never)
    return -((int(best.min()) + sum(multipliers)) // -scale) * step
