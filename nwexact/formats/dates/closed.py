"""A table of holidays and maintenance."""

import datetime
import itertools
import os
import re
from typing import Any, NamedTuple

from nwexact.errors import InputError
from nwexact.formats.dates.cells import MomentReader, is_blank
from nwexact.formats.dates.day_order import DayOrder
from nwexact.formats.dates.timeline import Timeline
from nwexact.formats.options import ReadOptions, choose, for_another_file, names_in
from nwexact.formats.plans.times import refuse_faulty
from nwexact.formats.sources import one_table
from nwexact.formats.tables.grid import SAMPLE_ROWS, Grid, Sheet
from nwexact.formats.tables.header import is_comment
from nwexact.formats.vocabulary.calendar import DAY, are_dates_and_clocks, clock_in, is_date, with_clock
from nwexact.formats.vocabulary.cells import Row, is_dash, loosely, text_of
from nwexact.formats.vocabulary.headings import plain, role_of, says, without_unit
from nwexact.formats.vocabulary.words import WordPattern, any_of
from nwexact.shop.units import counted, listed, shown
from nwexact.system.files import FilePath

_WHEN = rf"(?:closed|down|{any_of('date', 'clock')})"
_HEADINGS = {
    "from": WordPattern(rf"({_WHEN}( {any_of('of')})? ?)?{any_of('from', 'begins')}( ?{_WHEN})?"),
    "to": WordPattern(rf"({_WHEN}( {any_of('of')})? ?)?{any_of('to', 'ends')}( ?{_WHEN})?"),
    "date": WordPattern(any_of("date")),
}
_KINDS_BY_ROLE = {"machine": "machine", "step": "machine", "time": "length"}


class Closed(NamedTuple):
    """In the plan's unit. `machine` is None for the whole line."""

    start: float
    end: float
    machine: int | None


def _kind(heading: Any) -> str | None:
    name = plain(without_unit(heading))
    kind = next((kind for kind, pattern in _HEADINGS.items() if pattern.fullmatch(name)), None)
    if says(heading, "equipment"):
        return "machine"
    return kind or _KINDS_BY_ROLE.get(role_of(heading) or "")


def _rejoined(rows: list[Row]) -> list[Row]:
    """A list of dates such as "5 Jan 2027" looks like a table with spaces between its cells."""
    joined = [Row(row.number, [" ".join(map(text_of, row.filled))]) for row in rows]
    is_list = all(len(row.filled) == 1 or is_date(one.cells[0]) for row, one in zip(rows, joined, strict=True))
    return joined if is_list and any(row.filled[1:] for row in rows) else rows


def _is_moment(cell: Any) -> bool:
    return is_date(cell) or clock_in(cell) is not None or re.match(r"\d", text_of(cell)) is not None


def _headed(rows: list[Row], place: str) -> tuple[list[Any], list[Row]]:
    """The header, and the rows below it. A bare list of days or of spans needs none."""
    for at, row in enumerate(rows[:SAMPLE_ROWS]):
        kinds = set(map(_kind, row.filled))
        has_spans = "from" in kinds and not kinds.isdisjoint({"to", "length"})
        has_days = "date" in kinds and kinds.isdisjoint({"from", "to"})
        if (has_spans or has_days) and not any(map(_is_moment, row.filled)):
            return row.cells, rows[at + 1 :]
    if rows and all(is_date(row.cells[0]) and not any(map(_is_moment, row.cells[2:])) for row in rows):
        others = [f"column {number}" for number in range(2, max(len(row.cells) for row in rows) + 1)]
        if any(is_date(row.at(1)) for row in rows):
            return ["From", "To", *others[1:]], rows
        if not any(_is_moment(row.at(1)) for row in rows):
            return ["Date", *others], rows
    raise InputError(
        f"{place} is not a table of closed time. Give it the columns From and To, or Date for whole days, and "
        "perhaps Machine. For a sheet of a workbook, use --closed FILE:SHEET."
    )


def _join_dates_and_clocks(grid: Grid) -> None:
    """Make one column of "Start date" and "Start time". The other loses its heading."""
    headings, first_of = grid.headings or [], dict[str, int]()
    for column, kind in enumerate(map(_kind, headings)):
        if kind is None or (first := first_of.setdefault(kind, column)) == column:
            continue
        dates, clocks = grid.column(first), grid.column(column)
        if kind == "date" and not any(map(is_date, clocks)):  # the name of the holiday, or of its weekday
            headings[column] = None
        elif kind in ("from", "to") and (are_dates_and_clocks(dates, clocks) or not any(clocks)):
            headings[column] = None
            for row in grid.rows:
                row.cells[first] = with_clock(row.cells[first], row.cells[column])
        elif kind == "date" and not any(map(is_date, dates)):
            headings[first], first_of[kind] = None, column
        else:
            raise InputError(f"{grid.place} has two columns that mean {kind.capitalize()}. Keep one.")


def closed_table(file: FilePath, options: ReadOptions) -> Grid:
    name, sheet = one_table(os.fspath(file), for_another_file(options) | {"header": True})
    sheet = sheet if isinstance(sheet, Sheet) else Sheet(name, [])
    headings, rows = _headed(_rejoined([row for row in sheet.rows if row.filled and not is_comment(row)]), sheet.place)
    rows = [Row(row.number, [row.at(column) for column in range(len(headings))]) for row in rows]
    notes = [f"{sheet.place}: {note}" for note in sheet.notes if not note.startswith("Left out the sheet")]
    grid = Grid(sheet.place, list(headings), rows, sheet.semicolons, notes)
    _join_dates_and_clocks(grid)
    return grid


class _Reader:
    def __init__(self, grid: Grid, machines: list[str], timeline: Timeline) -> None:
        self.grid, self.machines, self.timeline = grid, machines, timeline
        self.columns = {kind: at for at, heading in enumerate(grid.headings or []) if (kind := _kind(heading))}
        others = [at for at, heading in enumerate(grid.headings or []) if heading and not _kind(heading)]
        if "machine" not in self.columns and (naming := list(filter(self.names_a_machine, others))):
            self.columns["machine"] = naming[0]
        if left_out := [grid.name_of(at) for at in others if at not in self.columns.values()]:
            timeline.note(f"{grid.place}: Left out {listed(left_out)}.")
        order = DayOrder(itertools.chain.from_iterable(row.cells for row in grid.rows), timeline)
        timed = {kind: at for kind, at in self.columns.items() if kind != "machine"}
        self.readers = {kind: MomentReader(grid, at, timeline, order, kind == "to") for kind, at in timed.items()}

    def names_a_machine(self, column: int) -> bool:
        names = {loosely(without_unit(name)) for name in self.machines if not name.isdecimal()}
        return any(loosely(without_unit(cell)) in names for cell in self.grid.column(column))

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
            cure = "give both From and To" if kind == "from" else "for hours that come every week use --shifts"
            raise InputError(f"{what} is not a whole day. Write a date like 2027-01-04, or {cure}.")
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

    def for_a_length(self, row: Row) -> tuple[float, float]:
        if self.cell(row, "from") is None:
            raise InputError(
                f"{self.what(row, 'length')} does not say when the span starts and ends. "
                "Give the columns From and To, or for whole days remove this one."
            )
        is_on_a_day = self.cell(row, "date") is not None
        start = self.on_a_day(row, "date")[0] if is_on_a_day else self.readers["from"].read(row) or 0.0
        return start, start + self.readers["length"].length(row)

    def until_a_time_of_day(self, row: Row) -> datetime.timedelta | None:
        """How long a span lasts that starts with a date, and ends at a time of day without one."""
        dated = self.readers["from"].date_in(self.cell(row, "from"), self.what(row, "from"))
        if dated is None or (clock := clock_in(self.cell(row, "to"))) is None:
            return None
        midnight = dated[0].replace(hour=0, minute=0, second=0, microsecond=0)
        return (midnight + clock - dated[0]) % DAY or DAY

    def span(self, row: Row) -> tuple[float, float]:
        if self.cell(row, "to") is None and self.cell(row, "length") is not None:
            return self.for_a_length(row)
        if self.cell(row, "date") is not None:
            return self.on_a_day(row, "date")
        if self.cell(row, "from") is None:
            first = self.columns.get("from", self.columns.get("date", 0))
            raise InputError(f"{self.grid.where(row, first)}: the cell is empty. Fill it in, or remove the row.")
        if (to := row.at(self.columns.get("to", -1))) is None or is_dash(to):
            return self.on_a_day(row, "from")
        start = self.readers["from"].read(row) or 0.0
        if (length := self.until_a_time_of_day(row)) is not None:
            return start, start + self.timeline.length(length)
        end = self.readers["to"].read(row)
        if end is not None and end < start:
            raise InputError(f"{self.what(row, 'to')} is before the span starts. Correct it, or swap the two.")
        return start, float("inf") if end is None else end

    def closed_machines(self, row: Row) -> list[int | None]:
        """None stands for the whole line."""
        text = text_of(self.cell(row, "machine"))
        if not text or ((text == "*" or says(text, "whole_line")) and text not in self.machines):
            return [None]
        names = [text] if loosely(text) in map(loosely, self.machines) else names_in(text.replace(";", ","))
        place = f"{self.grid.place}, row {row.number}: the plan"
        return [choose(self.machines, name, place, "machine") for name in names]


def closed_spans(grid: Grid, machines: list[str], timeline: Timeline) -> list[Closed]:
    spans: list[Closed] = []
    if grid.rows:
        reader = _Reader(grid, machines, timeline)
        spans = [Closed(*reader.span(row), machine) for row in grid.rows for machine in reader.closed_machines(row)]
    over = sum(span.end <= 0 for span in spans)
    for note in grid.notes:
        timeline.note(note)
    timeline.note(
        f"Read {counted(len(spans), 'closed span')} from {grid.place}"
        + (f", of which {over} ended before the start." if over else ".")
    )
    return spans
