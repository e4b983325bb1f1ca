"""Cells of a table, and the times that they hold."""

import datetime
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from nwexact.errors import InputError
from nwexact.units import NUMBER, as_time, shown

GROUPING = "[ '\u2019\xa0\u202f]"
LOCAL_NUMBER = re.compile(rf"[+-]?(\d*,\d+([eE][+-]?\d+)?|\d{{1,3}}(([.,]|{GROUPING})\d{{3}})+([.,]\d+)?)", re.ASCII)
EITHER_WAY = re.compile(r"\+?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)  # 1.234 and 1,234
CLOCK = re.compile(r"(?:(\d{1,5}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?", re.ASCII)
ISO_DURATION = re.compile(r"P(?:(\d{1,5})D)?T(?=\d)(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?", re.ASCII)
SPREADSHEET_EPOCH = datetime.datetime(1899, 12, 31)


class Row(NamedTuple):
    """`number` counts from 1, as in the user's editor. An empty cell is None."""

    number: int
    cells: list[Any]

    @property
    def filled(self) -> list[Any]:
        return [cell for cell in self.cells if cell is not None]


def tidy(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell.strip(" \t\n\xa0\u200b\u202f\u3000") or None
    if isinstance(cell, datetime.time):
        return datetime.timedelta(
            hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond
        )
    if isinstance(cell, datetime.date) and cell.year <= 1900:  # a duration of a day or more, formatted as a clock time
        return datetime.datetime(*cell.timetuple()[:6]) - SPREADSHEET_EPOCH
    return None if isinstance(cell, float) and cell != cell else cell


def rows_of(grid: Iterable[Iterable[Any]], first: int = 1) -> Iterable[Row]:
    return (Row(number, [tidy(cell) for cell in cells]) for number, cells in enumerate(grid, start=first))


def text_of(cell: Any) -> str:
    """A cell as a name. A workbook holds the order number 4711 as 4711.0."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell)


def is_time(cell: Any) -> bool:
    """Whether the cell is meant as a number or a duration."""
    if isinstance(cell, str):
        return any(form.fullmatch(cell) for form in (NUMBER, LOCAL_NUMBER, CLOCK, ISO_DURATION))
    return cell is not None and not isinstance(cell, bool | datetime.date | list | dict)


def _decimal_mark(text: str) -> str | None:
    """The decimal mark that a number written like this must have."""
    marks = re.findall("[.,]", text)
    if not marks or EITHER_WAY.fullmatch(text):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]


class TimeReader:
    """Reads the times of one table, which must agree on a decimal mark and on being clock times or plain numbers."""

    def __init__(self, cells: Iterable[Any], decimal: str | None, semicolons: bool) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f'--decimal is "{decimal}". Give . or , as the decimal mark.')
        texts = {cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell) and ":" not in cell}
        marks = {_decimal_mark(text) for text in texts if is_time(text)} - {None}
        self.mark = decimal or (marks.pop() if len(marks) == 1 else None)
        self.point_is_plain = not semicolons and not marks  # with nothing to say otherwise, 1.234 is a decimal
        self.forced = decimal
        self.clock: bool | None = None
        self.notes: dict[str, None] = {}

    def _number(self, text: str, place: str) -> str:
        mark = _decimal_mark(text)
        if EITHER_WAY.fullmatch(text):
            mark = self.mark or ("." if "." in text and self.point_is_plain else None)
            if mark is None:
                raise InputError(
                    f"{place}: {shown(text)} may be a decimal or have a thousands separator. "
                    "Name the decimal mark: --decimal . or --decimal ,"
                )
        elif mark and self.forced and mark != self.forced:
            raise InputError(f"{place}: {shown(text)} does not fit --decimal {self.forced}. Correct one of them.")
        return re.sub(GROUPING + (r"|\." if mark == "," else "|,"), "", text).replace(",", ".")

    def _value(self, cell: Any, place: str) -> Any:
        if isinstance(cell, datetime.date):
            raise InputError(f"{place}: {shown(cell)} is a date, not a time. Format the cell as a number or duration.")
        if isinstance(cell, datetime.timedelta):
            return datetime.timedelta(seconds=round(cell.total_seconds(), 3))
        if not isinstance(cell, str) or cell.isdigit():
            return cell
        if match := CLOCK.fullmatch(cell) or ISO_DURATION.fullmatch(cell):
            days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.groups())
            if cell.count(":") == 1:
                self.notes["Read times with one colon as h:mm. Write 0:mm:ss for minutes and seconds."] = None
            return datetime.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        return self._number(cell, place) if is_time(cell) else cell

    def read(self, cell: Any, place: str) -> float:
        value = self._value(cell, place)
        time, clock = as_time(value, place), isinstance(value, datetime.timedelta)
        if time and self.clock is None:
            self.clock = clock
        if time and clock != self.clock:
            raise InputError(f"{place}: {shown(cell)} mixes h:mm:ss with plain numbers. Write all times in one way.")
        return time
