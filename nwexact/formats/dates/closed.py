"""A table of holidays and maintenance."""

import datetime
import itertools
import os
import re
from typing import Any, NamedTuple

from nwexact.errors import InputError
from nwexact.formats.dates.cells import MomentReader, clock_in, is_blank
from nwexact.formats.dates.day_order import DayOrder
from nwexact.formats.dates.timeline import DAY, Timeline
from nwexact.formats.options import ReadOptions, choose
from nwexact.formats.plans.times import refuse_faulty
from nwexact.formats.sources import one_table
from nwexact.formats.tables.grid import SAMPLE_ROWS, Grid, Sheet
from nwexact.formats.tables.header import is_comment
from nwexact.formats.vocabulary.calendar import is_date
from nwexact.formats.vocabulary.cells import Row, is_dash, text_of
from nwexact.formats.vocabulary.headings import plain, role_of, without_unit
from nwexact.formats.vocabulary.words import any_of
from nwexact.shop.units import counted, shown
from nwexact.system.files import FilePath

_HEADINGS = {
    "from": re.compile(rf"(closed |date )?{any_of('from', 'begins')}( ?(date|time))?"),
    "to": re.compile(rf"(closed |date )?{any_of('to', 'ends')}( ?(date|time))?"),
    "date": re.compile(any_of("date")),
}
WHOLE_LINE = ("*", "all", "line", "whole line")


class Closed(NamedTuple):
    """In the plan's unit. `machine` is None for the whole line."""

    start: float
    end: float
    machine: int | None


def _kind(heading: Any) -> str | None:
    name = plain(without_unit(heading))
    kind = next((kind for kind, pattern in _HEADINGS.items() if pattern.fullmatch(name)), None)
    return kind or ("machine" if role_of(heading) in ("machine", "step") else None)


def _rejoined(rows: list[Row]) -> list[Row]:
    """A list of dates such as "5 Jan 2027" looks like a table with spaces between its cells."""
    joined = [Row(row.number, [" ".join(map(text_of, row.filled))]) for row in rows]
    is_list = all(len(row.filled) == 1 or is_date(one.cells[0]) for row, one in zip(rows, joined, strict=True))
    return joined if is_list and any(row.filled[1:] for row in rows) else rows


def _headed(rows: list[Row], place: str) -> tuple[list[Any], list[Row]]:
    """The header, and the rows below it. A bare list of days needs none."""
    for at, row in enumerate(rows[:SAMPLE_ROWS]):
        kinds = set(map(_kind, row.filled))
        if {"from", "to"} <= kinds or (
            "date" in kinds and not kinds & {"from", "to"} and not any(map(is_date, row.cells))
        ):
            return row.cells, rows[at + 1 :]
    if rows and all(len(row.filled) == 1 and is_date(row.cells[0]) for row in rows):
        return ["Date"], rows
    raise InputError(
        f"{place} is not a table of closed time. Give it the columns From and To, or Date for whole days, and "
        "perhaps Machine. For a sheet of a workbook, use --closed FILE:SHEET."
    )


def closed_table(file: FilePath, options: ReadOptions) -> Grid:
    reading: ReadOptions = {"encoding": options.get("encoding"), "skip_hidden": options.get("skip_hidden", False)}
    name, sheet = one_table(os.fspath(file), reading | {"header": True})
    sheet = sheet if isinstance(sheet, Sheet) else Sheet(name, [])
    headings, rows = _headed(_rejoined([row for row in sheet.rows if row.filled and not is_comment(row)]), sheet.place)
    kinds = [kind for kind in map(_kind, headings) if kind]
    for kind in (kind for kind in kinds if kinds.count(kind) > 1):
        raise InputError(
            f"{sheet.place} has two columns that mean {kind.capitalize()}. Keep one, with date and time in one cell."
        )
    rows = [Row(row.number, [row.at(column) for column in range(len(headings))]) for row in rows]
    notes = [f"{sheet.place}: {note}" for note in sheet.notes if not note.startswith("Left out the sheet")]
    return Grid(sheet.place, headings, rows, sheet.semicolons, notes)


class _Reader:
    def __init__(self, grid: Grid, timeline: Timeline) -> None:
        self.grid, self.timeline = grid, timeline
        self.columns = {kind: at for at, heading in enumerate(grid.headings or []) if (kind := _kind(heading))}
        order = DayOrder(itertools.chain.from_iterable(row.cells for row in grid.rows), timeline)
        timed = {kind: at for kind, at in self.columns.items() if kind != "machine"}
        self.readers = {kind: MomentReader(grid, at, timeline, order, kind == "to") for kind, at in timed.items()}

    def cell(self, row: Row, kind: str) -> Any:
        if kind not in self.columns:
            return None
        refuse_faulty(self.grid, row, self.columns[kind])
        return None if is_blank(cell := row.cells[self.columns[kind]]) else cell

    def what(self, row: Row, kind: str) -> str:
        return f"{self.grid.where(row, self.columns[kind])}: {shown(text_of(row.cells[self.columns[kind]]))}"

    def on_a_day(self, row: Row, kind: str) -> tuple[float, float]:
        """The day in the column `kind`: all of it, or the hours in From and To."""
        what = self.what(row, kind)
        dated = self.readers[kind].date_in(self.cell(row, kind), what)
        if dated is None or dated[0].time() != datetime.time() or dated[0].year == datetime.MAXYEAR:
            raise InputError(f"{what} is not a whole day. Write a date like 2027-01-04, or give both From and To.")
        hours = {"from": datetime.timedelta(), "to": DAY}
        for edge in hours if kind == "date" else ():
            if (cell := self.cell(row, edge)) is not None:
                if (clock := clock_in(cell)) is None:
                    raise InputError(
                        f"{self.what(row, edge)} is not a time of day. Beside a date, write it like 14:00."
                    )
                hours[edge] = clock
        hours["to"] += DAY * (hours["to"] <= hours["from"])
        start, end = (self.timeline.since_start(dated[0] + clock, f"{what} is a date") for clock in hours.values())
        return start, end

    def span(self, row: Row) -> tuple[float, float]:
        if self.cell(row, "date") is not None:
            return self.on_a_day(row, "date")
        if self.cell(row, "from") is None:
            first = self.columns.get("from", self.columns.get("date", 0))
            raise InputError(f"{self.grid.where(row, first)}: the cell is empty. Fill it in, or remove the row.")
        if row.cells[self.columns["to"]] is None or is_dash(row.cells[self.columns["to"]]):
            return self.on_a_day(row, "from")
        start, end = self.readers["from"].read(row) or 0.0, self.readers["to"].read(row)
        if end is not None and end < start:
            raise InputError(f"{self.what(row, 'to')} is before the span starts. Correct it, or swap the two.")
        return start, float("inf") if end is None else end

    def machine(self, row: Row, machines: list[str]) -> int | None:
        name = text_of(self.cell(row, "machine"))
        if not name or (name.casefold() in WHOLE_LINE and name not in machines):
            return None
        return choose(machines, name, f"{self.grid.place}, row {row.number}: the plan", "machine")


def closed_spans(grid: Grid, machines: list[str], timeline: Timeline) -> list[Closed]:
    reader = _Reader(grid, timeline) if grid.rows else None
    spans = [Closed(*reader.span(row), reader.machine(row, machines)) for row in grid.rows if reader]
    over = sum(span.end <= 0 for span in spans)
    for note in grid.notes:
        timeline.note(note)
    timeline.note(
        f"Read {counted(len(spans), 'closed span')} from {grid.place}"
        + (f", of which {over} ended before the start." if over else ".")
    )
    return spans
