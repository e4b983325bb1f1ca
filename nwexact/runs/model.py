"""From an instance to the weighted path that solvers work on."""

from typing import NamedTuple

import numpy as np

from heuristics.budget import Budget
from heuristics.compiled import kernel
from heuristics.path import NO_LENGTH, Ints, Path, longest_arc, weights
from nwexact.shop.limits import longest_allowed
from nwexact.shop.objectives import OBJECTIVES
from validation.checker import Line

NARROW = 2**31 - 1  # the longest length that 32 bits hold
LEAST_PENALTY = 8  # a forbidden arc should outweigh this many of the longest for each job


class Model(NamedTuple):
    """A path whose lengths count in `step` ticks, the greatest common divisor of the data."""

    path: Path
    step: int


def dearest(path: Path) -> int:
    """No order that keeps off the forbidden arcs costs more."""
    if path.never == NO_LENGTH:
        return NO_LENGTH - 1
    return longest_arc(path.lengths, path.never) * int(weights(path.size, path.slope).sum())


def _never(jobs: int, slope: int, longest: int) -> int:
    """A length for forbidden arcs. If it fits, one of them alone costs more than any order without."""
    room = NARROW if LEAST_PENALTY * jobs * longest <= NARROW else longest_allowed(jobs)
    return max(longest + 1, min(room, longest * int(weights(jobs, slope).sum()) + 1))


@kernel
def _fill_rows(lengths: Ints, tail_after: Ints, needs: Ints, first: int, end: int) -> None:
    """Job j ends `needs[k, j]` after machine k is free for it, and job i frees it `tail_after[i, k]` before its end."""
    machines, jobs = needs.shape
    for tail in range(first, end):
        row = lengths[tail]
        for machine in range(machines):
            lead, need = tail_after[tail, machine], needs[machine]
            for head in range(jobs):
                row[head] = max(row[head], need[head] - lead)


def build(line: Line, objective: str, budget: Budget) -> Model | None:
    """The model of `line`, or None if the budget ends first."""
    jobs, machines = line.times.shape
    parts = [part for part in (line.times, line.setups, line.changeovers) if part is not None]
    step = int(np.gcd.reduce([np.gcd.reduce(part, axis=None) for part in parts])) or 1
    remaining = np.cumsum(line.times[:, ::-1], axis=1)[:, ::-1]
    needs = (remaining if line.setups is None else remaining + line.setups) // step
    longest = needs.max() + (0 if line.changeovers is None else line.changeovers.max() // step)
    slope = OBJECTIVES[objective].slope
    never = NO_LENGTH if line.forbidden is None else _never(jobs, slope, int(longest))
    narrowest = np.int32 if (longest if line.forbidden is None else never) <= NARROW else np.int64
    needs = np.ascontiguousarray(needs.T, dtype=narrowest)
    tail_after = np.zeros((jobs + 1, machines), dtype=narrowest)  # the idle line frees every machine at time 0
    tail_after[:jobs] = (remaining - line.times) // step

    lengths = np.zeros((jobs + 1, jobs + 1), dtype=narrowest)
    done = 0
    for first, done in budget.slices(0, jobs + 1, steps_each=jobs * machines / 4):
        if line.changeovers is None or line.products is None:
            _fill_rows(lengths, tail_after, needs, first, done)
            continue
        for tail in range(first, done):
            changeover = line.changeovers[:, line.products[tail] if tail < jobs else -1, line.products] // step
            _fill_rows(lengths, tail_after, np.ascontiguousarray(needs + changeover, dtype=narrowest), tail, tail + 1)
            if line.forbidden is not None:
                lengths[tail, :-1][line.forbidden[line.products[tail] if tail < jobs else -1, line.products]] = never
    return Model(Path(lengths, slope, never), step) if done > jobs else None
