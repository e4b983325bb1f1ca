"""The optimum of a small instance, by running every job after every set of jobs on the simulated machines."""

import contextlib
from typing import NamedTuple

import numpy as np

from validation.checker import Broken, Ints, Line, Rejected

MOST_JOBS = 12


class _Opening(NamedTuple):
    cost: int
    end: int
    order: list[int]
    free: Ints


def optimum(line: Line, objective: str = "tct") -> tuple[int, list[int]]:
    """The optimal value and an optimal order. `Rejected` if there is no order.

    Of two openings with the same jobs and last job, one that is no later and no dearer is enough.

    >>> optimum(Line(np.array([[3, 2], [1, 5]])))
    (14, [1, 0])
    """
    jobs = len(line.times)
    if jobs > MOST_JOBS:
        raise ValueError(f"the oracle takes at most {MOST_JOBS} jobs")
    openings = [_Opening(0, 0, [], np.zeros_like(line.times[0]))]
    for _ in range(jobs):
        longer: dict[tuple[frozenset[int], int], list[_Opening]] = {}
        for cost, _, order, free in openings:
            for job in set(range(jobs)) - set(order):
                with contextlib.suppress(Broken):
                    end = int((leaves := line.place(free, order[-1] if order else None, job))[-1])
                    value = end if objective == "makespan" else cost + line.cost(objective, job, end)
                    longer.setdefault((frozenset(order), job), []).append(_Opening(value, end, [*order, job], leaves))
        openings = []
        for rivals in longer.values():
            soonest = None
            for opening in sorted(rivals, key=lambda one: one[:2]):
                if soonest is None or opening.end < soonest:
                    soonest = opening.end
                    openings.append(opening)
    if not openings:
        raise Rejected("no order keeps the rules")
    best = min(openings, key=lambda one: one.cost)
    return best.cost, best.order
