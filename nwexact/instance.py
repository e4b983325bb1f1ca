"""A no-wait flow shop: jobs, machines and times."""

import datetime
import hashlib
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from heuristics.path import Floats
from nwexact.errors import InputError
from nwexact.limits import check_size, longest_allowed
from nwexact.scaling import exact_scale, rounding_scale
from nwexact.units import as_time, counted, listed
from validation.checker import Line


def _rows_of(table: Any, place: str) -> Any:
    """`table` as an array or a list of equally long rows, within the limits."""
    try:
        rows = table if isinstance(table, np.ndarray) else list(table)
        widths = [-1 if isinstance(row, str | bytes | dict) else len(row) for row in rows]
    except TypeError:
        widths = [-1]
    if -1 in widths:
        raise InputError(f"{place}: give a table with a row per job and a column per machine, like [[3, 2], [1, 5]].")
    if not widths or not widths[0]:
        raise InputError(f"{place}: there are no times. Give at least one job and one machine.")
    check_size(len(widths), widths[0], place)
    for number, width in enumerate(widths, start=1):
        if width != widths[0]:
            raise InputError(
                f"{place}, row {number}: {counted(width, 'time')}, but row 1 has {widths[0]}. "
                "Write 0 where a job needs no time."
            )
    return rows


def time_table(table: Any, place: str) -> Floats:
    """A table of times as floats, which hold any decimal of up to 15 digits unambiguously."""
    rows = _rows_of(table, place)
    if isinstance(rows, np.ndarray) and rows.ndim == 2 and rows.dtype.kind in "iuf":
        narrow = rows.dtype.kind == "f" and rows.dtype.itemsize < 8  # float32's 30.55 means 30.55
        values = (rows.astype(str) if narrow else rows).astype(np.float64)
        if np.isfinite(values).all() and (values >= 0).all():
            return values
    return np.array(
        [
            [as_time(cell, f"{place}, row {row}, column {column}") for column, cell in enumerate(cells, start=1)]
            for row, cells in enumerate(rows, start=1)
        ]
    )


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

    `times` has a row per job and a column per machine: nested lists or a NumPy array. Decimals are kept exactly,
    and durations become seconds. A time of 0 means that the job passes that machine in its turn.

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
    ) -> None:
        notes: list[str] = []
        rows = _rows_of(times, name)
        values = time_table(rows, name)
        self.name = name
        self.job_names = _distinct(job_names, values.shape[0], "job", notes)
        self.machine_names = _distinct(machine_names, values.shape[1], "machine", notes)
        self._clock = isinstance(next(iter(rows[0])), datetime.timedelta)  # show times as h:mm:ss
        self._scale = self._choose_scale([values], notes)  # ticks per unit
        self._line = Line(self._ticks(values))
        self.notes = tuple(notes)

    def _choose_scale(self, tables: list[Floats], notes: list[str]) -> int:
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
