"""When each operation starts and ends."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

import numpy as np

from heuristics.path import Ints
from nwexact.errors import InputError
from nwexact.outputs.tables import Cell, Figure, Table, csv_text
from nwexact.shop.data import Shop
from nwexact.shop.solution import Solution
from nwexact.shop.units import MILLISECONDS, format_time, in_units
from validation.checker import simulate

SECONDS = {unit: length / 1000 for unit, length in MILLISECONDS.items()}
CHOICES = ("seconds", "minutes", "hours", "days")  # for --unit; a sheet may state others
SHORT = {"s": "seconds", "sec": "seconds", "secs": "seconds", "min": "minutes", "mins": "minutes", "h": "hours"}
SHORT |= {"hr": "hours", "hrs": "hours", "d": "days"}


def _unit_named(word: str) -> str | None:
    word = word.strip().lower()
    return next((unit for unit in (SHORT.get(word), word, word + "s") if unit in CHOICES), None)


def _moment(start: datetime | str) -> datetime:
    if isinstance(start, datetime):
        return start
    text = re.sub(r"(^|[ T])(\d:)", r"\g<1>0\2", str(start).strip())
    try:
        only_time = re.match(r"\d\d:", text)
        return datetime.combine(date.today(), time.fromisoformat(text)) if only_time else datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f'The start is "{start}". Write it like "2027-01-04 06:00", or 06:00 for today.') from None


class Operation(NamedTuple):
    """One job on one machine. `setup` is how long the machine is set up before it, in the input's unit."""

    position: int
    job: str
    machine: str
    start: float | datetime
    end: float | datetime
    setup: float


class Clock(NamedTuple):
    """Turns ticks into what a user sees: numbers in the input's unit, or datetimes if there is a `start`."""

    scale: int
    start: datetime | None
    unit: str | None
    note: str | None = None

    @classmethod
    def of(cls, shop: Shop, start: datetime | str | None, unit: str | None) -> "Clock":
        if unit is not None and _unit_named(unit) is None:
            raise InputError(f'There is no unit "{unit}". Choose from {", ".join(CHOICES)}.')
        bracketed = (re.search(r"[(\[](\w+)[)\]]$", name) for name in shop.machine_names)
        stated = {_unit_named(match[1]) for match in bracketed if match} - {None}
        own = shop.unit or (stated.pop() if len(stated) == 1 else None)
        known = "seconds" if shop.clock else _unit_named(unit) if unit else own
        if start is None:
            return cls(shop.scale, None, known)
        note = None if known else "Took the times as minutes. If they are not, use --unit."
        clock = cls(shop.scale, _moment(start), known or "minutes", note)
        line = shop.line
        setups = sum(int(part.max()) for part in (line.setups, line.changeovers) if part is not None)
        try:
            clock.at(int(line.times.sum()) + shop.n_jobs * setups)
        except OverflowError:
            raise InputError(
                f"In {clock.unit}, the plan may run past the year 9999. Check --unit and --start."
            ) from None
        return clock

    def at(self, ticks: int) -> float | datetime:
        if self.start is None or self.unit is None:
            return in_units(ticks, self.scale)
        return self.start + timedelta(seconds=ticks * SECONDS[self.unit] / self.scale)


class Schedule(NamedTuple):
    """In ticks, a row per position and a column per machine."""

    starts: Ints
    ends: Ints
    setups: Ints


def schedule_of(solution: Solution) -> Schedule:
    line, order = solution.shop.line, solution.order
    ends = simulate(line, order)
    setups = np.zeros_like(ends)
    for position, (previous, job) in enumerate(zip([None, *order], order, strict=False)):
        setups[position] = line.preparation(previous, job)
    return Schedule(ends - line.times[order], ends, setups)


def operations(solution: Solution, clock: Clock) -> Iterator[Operation]:
    rows = zip(solution.sequence, *schedule_of(solution), strict=True)
    for position, (job, *ticks) in enumerate(rows, start=1):
        for machine, start, end, setup in zip(
            solution.shop.machine_names, *(row.tolist() for row in ticks), strict=True
        ):
            yield Operation(position, job, machine, clock.at(start), clock.at(end), in_units(setup, clock.scale))


def as_records(solution: Solution, clock: Clock) -> list[dict[str, Any]]:
    """For JSON: times as numbers, or in ISO 8601 if there is a start."""
    return [
        {key: value.isoformat() if isinstance(value, datetime) else value for key, value in operation._asdict().items()}
        for operation in operations(solution, clock)
    ]


def as_csv(solution: Solution, clock: Clock) -> str:
    def cell(value: Any) -> Cell:
        return format_time(value, clock=True) if solution.shop.clock and not isinstance(value, datetime) else value

    columns = len(Operation._fields) - (not solution.shop.has_setups)
    rows = ([*operation[:3], *map(cell, operation[3:columns])] for operation in operations(solution, clock))
    return csv_text([Operation._fields[:columns], *rows])


def job_table(solution: Solution, clock: Clock) -> Table:
    """When each job enters the line and leaves it."""

    def cell(ticks: int) -> Figure:
        moment = clock.at(ticks)
        text = f"{moment:%Y-%m-%d %H:%M:%S}" if isinstance(moment, datetime) else solution.shop.show(moment)
        return Figure(None, text)

    starts, ends, _ = schedule_of(solution)
    jobs = enumerate(zip(solution.sequence, starts[:, 0].tolist(), ends[:, -1].tolist(), strict=True), start=1)
    rows: list[list[Cell]] = [[position, job, cell(start), cell(end)] for position, (job, start, end) in jobs]
    return Table("timetable", "Timetable", ["#", "Job", "Start", "End"], rows)
