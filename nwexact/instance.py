"""A no-wait flow shop: jobs, machines and times."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from heuristics.path import Floats
from nwexact.errors import InputError
from nwexact.formats.arrays import changeover_tables, plan_of
from nwexact.shop.limits import longest_allowed
from nwexact.shop.scaling import exact_scale, rounding_scale
from nwexact.shop.units import counted, listed
from validation.checker import Line


def _distinct(names: Sequence[object] | None, count: int, noun: str, notes: list[str]) -> tuple[str, ...]:
    """`count` different names. A name used more than once is numbered."""
    if names is None:
        return tuple(str(number) for number in range(1, count + 1))
    texts = [str(name) for name in names]
    if len(texts) != count:
        raise InputError(f"{counted(len(texts), noun + ' name')} for {counted(count, noun)}. Give one name for each.")
    uses, numbers, taken = Counter(texts), Counter[str](), set(texts)
    for index, text in enumerate(texts):
        while uses[text] > 1 and texts[index] in taken:
            numbers[text] += 1
            texts[index] = f"{text} #{numbers[text]}"
    if numbers:
        notes.append(f"Numbered the {noun}s that share a name: {listed(list(numbers))}.")
    return tuple(texts)


class Instance:
    """Jobs that each pass every machine, in the same order and without waiting.

    Args:
        times: A row per job and a column per machine: nested lists, a NumPy array, or a pandas DataFrame, which
            is read like a sheet. Decimals are kept exactly, and durations become seconds. A time of 0 means that
            the job passes that machine in its turn.
        setups: Shaped like `times`: how long each machine is set up for each job. It may be before the job arrives.
        changeovers: `[i][j]` is the time between job i and job j on every machine, or `[k][i][j]` on machine k.
            An extra last row gives the setup of the idle line for the first job.
        products: For each job, its row and column in `changeovers`, where lots of a product share them.

    >>> plan = Instance([[12, 45.5], [15, 38]], job_names=["Soup", "Beans"], machine_names=["Wash", "Cook"])
    >>> print(plan)
    2 jobs on 2 machines: Wash, Cook
    """

    name: str
    job_names: tuple[str, ...]
    machine_names: tuple[str, ...]
    notes: tuple[str, ...]
    """What was left out or assumed on the way in."""

    def __init__(
        self,
        times: Any,
        *,
        name: str = "instance",
        job_names: Sequence[object] | None = None,
        machine_names: Sequence[object] | None = None,
        setups: Any = None,
        changeovers: Any = None,
        products: Sequence[int] | None = None,
    ) -> None:
        plan = plan_of(times, name)
        notes, shape = list(plan.notes), plan.times.shape
        self.name = name
        self.job_names = _distinct(plan.products if job_names is None else job_names, shape[0], "job", notes)
        self.machine_names = _distinct(
            plan.machines if machine_names is None else machine_names, shape[1], "machine", notes
        )
        setups = plan.setups if setups is None else plan_of(setups, "setups").times
        if setups is not None and setups.shape != shape:
            raise InputError(f"setups: give {counted(shape[0], 'row')} of {counted(shape[1], 'time')}, like the times.")
        changeovers, rows = (None, None) if changeovers is None else changeover_tables(changeovers, products, shape)
        self._clock = plan.clock  # show times as h:mm:ss
        extras = (setups, changeovers)
        self._scale = self._choose_scale([plan.times, *(table for table in extras if table is not None)], notes)
        setups, changeovers = (None if table is None else self._ticks(table) for table in extras)
        self._line = Line(self._ticks(plan.times), setups, changeovers, rows)
        self.notes = tuple(notes)
        self._files: list[str] = []  # that it was read from, which no output may replace

    def _choose_scale(self, tables: list[Floats], notes: list[str]) -> int:
        """The ticks in one unit."""
        longest = float(tables[0].sum(axis=1).max()) + sum(float(table.max()) for table in tables[1:])
        allowed = longest_allowed(self.n_jobs)
        most = allowed / longest if longest else math.inf
        values = np.concatenate([table.ravel() for table in tables])
        if scale := exact_scale(values, most):
            return scale
        if scale := rounding_scale(values, most):
            notes.append(f"Rounded the times to {counted(len(str(scale)) - 1, 'decimal')}, so that sums stay exact.")
            return scale
        raise InputError(
            f"{self.name}: the times are too large. With {counted(self.n_jobs, 'job')}, a job may take {allowed:,} "
            f"units of its last decimal, and the longest takes {longest:.6g}. Use a larger unit or fewer decimals."
        )

    def _ticks(self, values: Floats) -> Floats:
        ticks = np.ascontiguousarray(np.rint(values * self._scale), dtype=np.int64)
        ticks.flags.writeable = False
        return ticks

    @property
    def n_jobs(self) -> int:
        return len(self.job_names)

    @property
    def n_machines(self) -> int:
        return len(self.machine_names)

    @property
    def times(self) -> Floats:
        """The times in the input's own unit, a row per job."""
        return self._line.times if self._scale == 1 else self._line.times / self._scale

    def __str__(self) -> str:
        size = f"{counted(self.n_jobs, 'job')} on {counted(self.n_machines, 'machine')}"
        numbered = all(name == str(number) for number, name in enumerate(self.machine_names, start=1))
        return size if numbered else f"{size}: {listed(self.machine_names)}"

    def __repr__(self) -> str:
        return f"<Instance {self.name}: {self}>"


def fingerprint(instance: Instance) -> str:
    """A hash of all that decides an order's value, and not of the names. Stores keep it, so it must never change."""
    digest = hashlib.sha256(str(instance._scale).encode())
    for part in (instance._line.times, instance._line.setups, instance._line.changeovers, instance._line.products):
        digest.update(b"-" if part is None else str(part.shape).encode() + part.astype("<i8").tobytes())
    return digest.hexdigest()


def rows_named(instance: Instance, names: Iterable[object]) -> list[int]:
    """The rows of the jobs called `names`, which must be every job once."""
    row_of = {name: row for row, name in enumerate(instance.job_names)}
    rows: dict[int, None] = {}
    for name in map(str, names):
        if name not in row_of:
            raise InputError(f'{instance.name} has no job "{name}". Its jobs are {listed(instance.job_names)}.')
        if row_of[name] in rows:
            raise InputError(f'Job "{name}" appears twice. Give each job once.')
        rows[row_of[name]] = None
    if missing := [name for name, row in row_of.items() if row not in rows]:
        raise InputError(f"The order leaves out {counted(len(missing), 'job')}: {listed(missing)}. Give each job once.")
    return list(rows)
