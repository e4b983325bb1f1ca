"""From an instance to the weighted path that solvers work on."""

from typing import NamedTuple

import numpy as np

from heuristics.budget import Budget
from heuristics.compiled import kernel
from heuristics.path import Ints, Path
from nwexact.shop.objectives import OBJECTIVES
from validation.checker import Line


class Model(NamedTuple):
    """A path whose lengths count in `step` ticks, the greatest common divisor of the data."""

    path: Path
    step: int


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
    narrowest = np.int32 if longest < 2**31 else np.int64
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
    return Model(Path(lengths, OBJECTIVES[objective].slope), step) if done > jobs else None
