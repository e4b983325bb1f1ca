"""A line as plain data. `Instance` is its public face, and every other module takes this."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from nwexact.errors import InputError
from nwexact.shop.units import counted, format_time, in_units, listed
from validation.checker import Line


@dataclass(frozen=True, kw_only=True)
class Shop:
    name: str
    job_names: tuple[str, ...]
    machine_names: tuple[str, ...]
    notes: tuple[str, ...]
    line: Line  # in ticks
    scale: int  # the ticks in one unit of the input
    clock: bool  # whether times are shown as h:mm:ss
    unit: str | None  # what the times count, where the input says so
    too_dear: float | None  # changeovers from this up were too large to add exactly, and count as forbidden
    files: tuple[str, ...]  # that it was read from, which no output may replace

    @property
    def n_jobs(self) -> int:
        return len(self.job_names)

    @property
    def n_machines(self) -> int:
        return len(self.machine_names)

    @property
    def has_setups(self) -> bool:
        return self.line.setups is not None or self.line.changeovers is not None

    def in_units(self, ticks: int) -> int | float:
        return in_units(ticks, self.scale)

    def show(self, time: float) -> str:
        """A time in the input's unit, written as the input wrote its own."""
        return format_time(time, self.clock)

    def __str__(self) -> str:
        size = f"{counted(self.n_jobs, 'job')} on {counted(self.n_machines, 'machine')}"
        numbered = all(name == str(number) for number, name in enumerate(self.machine_names, start=1))
        return size if numbered else f"{size}: {listed(self.machine_names)}"


def fingerprint(shop: Shop) -> str:
    """A hash of all that decides an order's value, and not of the names. Stores keep it, so it must never change."""
    digest, line = hashlib.sha256(str(shop.scale).encode()), shop.line
    for part in (line.times, line.setups, line.changeovers, line.products):
        digest.update(b"-" if part is None else str(part.shape).encode() + part.astype("<i8").tobytes())
    if line.forbidden is not None:
        digest.update(b"forbidden" + line.forbidden.astype(np.bool_).tobytes())
    return digest.hexdigest()


def rows_named(shop: Shop, names: Iterable[object]) -> list[int]:
    """The rows of the jobs called `names`, which must be every job once."""
    row_of = {name: row for row, name in enumerate(shop.job_names)}
    rows: dict[int, None] = {}
    for name in map(str, names):
        if name not in row_of:
            raise InputError(f'{shop.name} has no job "{name}". Its jobs are {listed(shop.job_names)}.')
        if row_of[name] in rows:
            raise InputError(f'Job "{name}" appears twice. Give each job once.')
        rows[row_of[name]] = None
    if missing := [name for name, row in row_of.items() if row not in rows]:
        raise InputError(f"The order leaves out {counted(len(missing), 'job')}: {listed(missing)}. Give each job once.")
    return list(rows)
