"""Read a column of moments: numbers, durations, clock times or dates."""

import contextlib
import datetime
import re
from typing import Any

from nwexact.errors import InputError
from nwexact.formats.dates.day_order import DayOrder
from nwexact.formats.dates.timeline import Timeline
from nwexact.formats.options import ReadOptions
from nwexact.formats.plans.times import DURATION, MINUTES_AND_SECONDS, TimeReader, refuse_faulty
from nwexact.formats.tables.grid import Grid
from nwexact.formats.vocabulary.calendar import (
    COMPACT_DATE,
    COMPACT_MOMENT,
    DAY,
    Written,
    clock_in,
    is_date,
    weekdays_named,
    written_date,
)
from nwexact.formats.vocabulary.cells import Row, is_dash, is_time, text_of
from nwexact.shop.units import clipped, shown

NO_MOMENT = re.compile(r"n/?a|tb[cd]|none|null|nan|nat|never|\+?inf|∞|00\.00\.0000|0000-00-00[ 0:]*", re.IGNORECASE)
ON_A_WEEKDAY = re.compile(r"([^\W\d]+)[.,]*(?: (.+))?")
AT_MIDNIGHT = re.compile(r"[ T](0?0:00[:.0]*Z?|12:00(:00)? AM)$")
PADDED_DECIMAL = re.compile(r"0\d\.\d\d")  # 05.01 is hardly a number
TIMESTAMP = re.compile(r"[1-3]\d{9}000")  # milliseconds since 1970, as pandas writes dates in JSON
CODED = (COMPACT_DATE, COMPACT_MOMENT, TIMESTAMP)
DAY_ZERO = datetime.date(1899, 12, 30)  # of a spreadsheet's day numbers
LONGEST_SECONDS = 1e13  # that a timedelta holds
NEAR_DAYS = 366
NEAR_YEARS = 3  # a year of two digits must be this close to the start's, or it may have been the day


def is_blank(cell: Any) -> bool:
    return cell is None or is_dash(cell) or NO_MOMENT.fullmatch(text_of(cell)) is not None


def _is_day_number(cell: Any, start: datetime.datetime | None) -> bool:
    """Whether the cell is what a spreadsheet stores for a date near the start."""
    whole = re.fullmatch(r"([0-9]{5})([.,][0-9]+)?", text_of(cell))
    return bool(start and whole and abs(int(whole[1]) - (start.date() - DAY_ZERO).days) <= NEAR_DAYS)


def number_reader(grid: Grid, column: int, options: ReadOptions, decimal_mark: str | None) -> TimeReader:
    reader = TimeReader(grid, [column], options)
    reader.mark = reader.mark or decimal_mark
    return reader


class MomentReader:
    """Reads one column. A date alone stands for the end of its day if `day_ends`, and else for its start."""

    def __init__(
        self, grid: Grid, column: int, timeline: Timeline, order: DayOrder, day_ends: bool, mark: str | None = None
    ) -> None:
        self.grid, self.column, self.timeline, self.order, self.day_ends = grid, column, timeline, order, day_ends
        self.name = clipped(grid.name_of(column))
        self.numbers = number_reader(grid, column, timeline.options, mark)
        self.unit = self.numbers.column_units.get(column)
        cells = [cell for cell in grid.column(column) if not is_blank(cell)]
        self.has_hours = any(isinstance(cell, datetime.datetime) and cell.time() != datetime.time() for cell in cells)
        self.are_midnights = all(AT_MIDNIGHT.search(text_of(cell)) for cell in cells)
        self.are_coded = any(all(form.fullmatch(text_of(cell)) for cell in cells) for form in CODED)
        self.may_be_day_numbers = all(_is_day_number(cell, timeline.given_start) for cell in cells)
        on_weekdays = (ON_A_WEEKDAY.fullmatch(cell) for cell in cells if isinstance(cell, str) and not is_date(cell))
        self.weekdays = weekdays_named(match[1] for match in on_weekdays if match)
        with_colon = [
            cell for cell in cells if isinstance(cell, datetime.timedelta) or (is_time(cell) and ":" in str(cell))
        ]
        self.are_durations = bool(
            self.unit or MINUTES_AND_SECONDS.search(self.name) or any(clock_in(cell) is None for cell in with_colon)
        )

    def _year(self, written: Written, what: str) -> int:
        start = self.timeline.take_start(f"{what} is a date")
        if written.year is None:
            self.timeline.note(f"Took the dates without a year in {self.name} as those nearest to the start.")
            return start.year + round((start.month - written.month + (start.day - written.day) / 31) / 12)
        if written.year < 100 and abs(2000 + written.year - start.year) > NEAR_YEARS:
            raise InputError(f"{what} would be in {2000 + written.year}. Write the year in full, as in 2027-01-04.")
        return written.year + 2000 * (written.year < 100)

    def date_in(self, cell: Any, what: str) -> tuple[datetime.datetime, bool] | None:
        """The date in a cell, and whether it comes with a time of day."""
        if isinstance(cell, datetime.datetime):
            return datetime.datetime.combine(cell.date(), cell.timetz()), self.has_hours
        if isinstance(cell, datetime.date):
            return datetime.datetime.combine(cell, datetime.time()), False
        text = text_of(cell)
        if self.are_coded and not self.unit:
            self.timeline.note(f"Read the numbers in {self.name} as dates. If they are not, add their unit to it.")
            if TIMESTAMP.fullmatch(text):
                moment = datetime.datetime(1970, 1, 1) + datetime.timedelta(milliseconds=int(text))
                return moment, moment.time() != datetime.time()
        elif is_time(text):
            return None
        if not (written := written_date(text)):
            return None
        written = self.order.settled(written, what)
        year = self._year(written, what)
        with contextlib.suppress(ValueError, OverflowError):
            day = datetime.datetime(year, written.month, written.day, tzinfo=written.zone)
            return day + (written.clock or datetime.timedelta()), written.clock is not None
        raise InputError(f"{what} is not a day of the calendar. Correct it.")

    def _dated(self, moment: datetime.datetime, has_clock: bool, what: str) -> float:
        if not has_clock:
            edge = "end" if self.day_ends else "start"
            self.timeline.note(f"Took a date without a time in {self.name} as the {edge} of that day.")
        elif self.day_ends and self.are_midnights:
            self.timeline.note(f"Every time in {self.name} is 00:00, the start of its day. For the end, drop the time.")
        if moment.year == datetime.MAXYEAR and self.day_ends:  # business software's way to say never
            return float("inf")
        return self.timeline.since_start(moment + DAY * (self.day_ends and not has_clock), f"{what} is a date")

    def _on_the_clock(self, clock: datetime.timedelta, what: str) -> float:
        start = self.timeline.take_start(f"{what} is a time of day")
        self.timeline.note(
            f"Read the times of day in {self.name} as their first occurrence from the start on. "
            "For another day, add the date; for a time since the start, write it like 90 min."
        )
        wait = datetime.datetime.combine(start.date(), datetime.time()) + clock - start
        return self.timeline.length(wait + DAY * (wait < datetime.timedelta(0)))

    def _on_a_weekday(self, weekday: int, clock: datetime.timedelta | None, what: str) -> float:
        start = self.timeline.take_start(f"{what} is a weekday")
        self.timeline.note(f"Read the weekdays in {self.name} as the first such days from the start's day on.")
        day = datetime.datetime.combine(start.date(), datetime.time()) + DAY * ((weekday - start.weekday()) % 7)
        return self._dated(day + (clock or datetime.timedelta()), clock is not None, what)

    def _plain(self, number: float, what: str) -> float:
        if self.timeline.has_clock_times and number:
            raise InputError(
                f"{what} has no unit, and the plan's times are durations. Add it to the heading, as in Due (min)."
            )
        if self.may_be_day_numbers:
            raise InputError(
                f"{what} may be a spreadsheet's number for a date. Format the column as dates, or if it holds times "
                "since the start, add their unit to the heading, as in Due (min)."
            )
        return number

    def _counted(self, cell: Any, place: str, what: str) -> float:
        """A moment may lie before the start."""
        if isinstance(cell, str):
            sign, size = (-1, cell[1:]) if cell.startswith("-") else (1, cell)
        else:
            sign, size = (1 if cell == abs(cell) else -1), abs(cell)
        number, unit = self.numbers.value(size, self.column, place)
        if unit == DURATION:
            cure = "" if self.are_durations or ":" not in str(cell) else " If they are times of day, give --start."
            self.timeline.note(f"Read the durations in {self.name} as time since the start.{cure}")
            return sign * self.timeline.length(datetime.timedelta(seconds=min(number, LONGEST_SECONDS)))
        unit = unit or self.unit
        return sign * (self.timeline.amount(number, unit, what) if unit else self._plain(number, what))

    def length(self, row: Row) -> float:
        """A cell that says how long something lasts, in the plan's unit."""
        place = self.grid.where(row, self.column)
        number, unit = self.numbers.value(cell := row.cells[self.column], self.column, place)
        if unit == DURATION:
            return self.timeline.length(datetime.timedelta(seconds=min(number, LONGEST_SECONDS)))
        if not (unit := unit or self.unit):
            raise InputError(f"{place}: {shown(cell)} has no unit. Add it to the heading, as in Duration (h).")
        return self.timeline.amount(number, unit, f"{place}: {shown(cell)}")

    def read(self, row: Row, label: str = "") -> float | None:
        """In the plan's unit from time 0, or None for a blank."""
        refuse_faulty(self.grid, row, self.column, label)
        if is_blank(cell := row.cells[self.column]):
            return None
        place = self.grid.where(row, self.column, label)
        what = f"{place}: {shown(cell)}"
        if dated := self.date_in(cell, what):
            return self._dated(*dated, what)
        named = ON_A_WEEKDAY.fullmatch(text_of(cell))
        if named and named[1] in self.weekdays and (named[2] is None or clock_in(named[2]) is not None):
            return self._on_a_weekday(self.weekdays[named[1]], clock_in(named[2]), what)
        if self.timeline.given_start and not self.unit and PADDED_DECIMAL.fullmatch(text_of(cell)):
            raise InputError(f"{what} may be a date or a time of day. Write it like 2027-01-05 or 05:30.")
        may_be_clock = not is_time(cell) or (self.timeline.given_start and not self.are_durations)
        if may_be_clock and (clock := clock_in(cell)) is not None:
            return self._on_the_clock(clock, what)
        if is_time(cell.removeprefix("-") if isinstance(cell, str) else cell):
            return self._counted(cell, place, what)
        raise InputError(
            f"{what} is not a date or a time. Write it like 2027-01-04 14:00 or as a number, or leave it blank."
        )
