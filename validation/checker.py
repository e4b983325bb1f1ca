"""Simulate the machines. Nothing here knows of delay matrices."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[Any]


class Rejected(ValueError):
    """A claim about a schedule is false."""


class Broken(Rejected):
    """An order breaks a rule of the line. `rule` has a `{}` for each of `jobs`."""

    def __init__(self, rule: str, *jobs: int) -> None:
        super().__init__(rule.format(*(f"row {job}" for job in jobs)))
        self.rule, self.jobs = rule, jobs

    def told(self, names: Sequence[str]) -> str:
        return self.rule.format(*(names[job] for job in self.jobs))


@dataclass(frozen=True)
class Line:
    """A production line in whole time units. `times` has a row per job and a column per machine.

    Before a job, a machine needs `setups[job, machine]`, and `changeovers[machine, before, after]` between the
    jobs' `products`. The last `before` row is the idle line, and a single table serves every machine.
    Where `forbidden[before, after]` is true, the one product may never follow the other.
    """

    times: Ints
    setups: Ints | None = None
    changeovers: Ints | None = None
    products: Ints | None = None
    forbidden: Ints | None = None

    def forbids(self, previous: int | None, jobs: Any) -> Any:
        """Whether a job, or each of an array of jobs, may not follow `previous`."""
        if self.forbidden is None or self.products is None:
            return np.zeros(np.shape(jobs), dtype=np.bool_)
        return self.forbidden[-1 if previous is None else self.products[previous], self.products[jobs]]

    def preparation(self, previous: int | None, jobs: Any) -> Ints | int:
        """How long each machine must be set up between `previous` and a job, or each of an array of jobs."""
        needed = 0 if self.setups is None else self.setups[jobs]
        if self.changeovers is None or self.products is None:
            return needed
        before = -1 if previous is None else self.products[previous]
        return needed + self.changeovers[:, before, self.products[jobs]].T

    def run(self, free: Ints, previous: int | None, jobs: Any) -> Ints:
        """When a job leaves each machine, started as early as it can be without ever waiting.

        `free` is when each machine finished `previous`. An array of jobs gives a row for each alternative.
        """
        times = self.times[jobs]
        leaves = times.cumsum(axis=-1)
        too_early = free + self.preparation(previous, jobs) - (leaves - times)
        return leaves + too_early.max(axis=-1, keepdims=True)


def check_order(order: Sequence[int] | Ints, jobs: int) -> list[int]:
    """`order` as a list, if it holds each of the rows 0 to `jobs` - 1 exactly once."""
    seen: dict[int, None] = {}
    for job in order:
        if isinstance(job, bool) or not isinstance(job, int | np.integer) or not 0 <= job < jobs:
            raise Rejected(f"{job!r} is not a row number from 0 to {jobs - 1}")
        if job in seen:
            raise Rejected(f"row {job} appears twice")
        seen[int(job)] = None
    if len(seen) < jobs:
        raise Rejected(f"row {next(job for job in range(jobs) if job not in seen)} is missing")
    return list(seen)


def simulate(line: Line, order: Sequence[int] | Ints) -> Ints:
    """The end of every operation: a row per position in `order`, a column per machine."""
    ends = np.empty_like(line.times)
    free, previous = np.zeros_like(line.times[0]), None
    for position, job in enumerate(check_order(order, len(line.times))):
        if line.forbidden is not None and line.forbids(previous, job):
            raise (
                Broken("{} may not come first", job)
                if previous is None
                else Broken("{} may not follow {}", job, previous)
            )
        ends[position] = free = line.run(free, previous, job)
        previous = job
    return ends


def evaluate(line: Line, order: Sequence[int] | Ints, objective: str = "tct") -> int:
    """The total completion time or the makespan of `order`.

    >>> evaluate(Line(np.array([[3, 2], [1, 5]])), [1, 0])  # the jobs end at 6 and 8
    14
    """
    completions = simulate(line, order)[:, -1].tolist()
    return sum(completions) if objective == "tct" else max(completions)


def gaps_between(line: Line, jobs: Ints) -> Ints:
    """How much later each of `jobs` ends than the one before it, found by running every pair through the line.

    A row per job before, and a last row for the idle line. Each machine sees the same order, so only the job
    just before matters.
    """
    rows = []
    for previous in jobs.tolist():
        free = np.cumsum(line.times[previous])
        rows.append(line.run(free, previous, jobs)[:, -1] - free[-1])
    return np.array([*rows, line.run(np.zeros_like(line.times[0]), None, jobs)[:, -1]])


def forbidden_between(line: Line, jobs: Ints) -> Ints:
    """Which of `jobs` may not follow which, laid out as in `gaps_between`."""
    return np.array([line.forbids(previous, jobs) for previous in [*jobs.tolist(), None]])
