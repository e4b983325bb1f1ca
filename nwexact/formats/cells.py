"""Cells of a table, and the times that they hold."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from nwexact.shop.units import NUMBER

GROUPING = "[ '\u2019\xa0\u202f]"
LOCAL_NUMBER = re.compile(rf"[+-]?(\d*,\d+([eE][+-]?\d+)?|\d{{1,3}}(([.,]|{GROUPING})\d{{3}})+([.,]\d+)?)", re.ASCII)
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


class Merged(NamedTuple):
    """Merged cells, ends included; only the first holds the value. Rows are `Row.number`, columns index `Row.cells`."""

    first_row: int
    last_row: int
    first_column: int
    last_column: int


@dataclass(frozen=True)
class Faulty:
    """A cell whose value cannot be known, such as an error or a formula that was never calculated."""

    text: str  # as the user sees it: "#N/A", "=B2*2"
    why: str  # a whole sentence or two, with the cure

    def __str__(self) -> str:
        return self.text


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


def loosely(name: str) -> str:
    """What two spellings of one name share: all but case, the kind of space, and how accents are encoded."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_time(cell: Any) -> bool:
    """Whether the cell is meant as a number or a duration."""
    if isinstance(cell, str):
        return any(form.fullmatch(cell) for form in (NUMBER, LOCAL_NUMBER, CLOCK, ISO_DURATION))
    return cell is not None and not isinstance(cell, bool | datetime.date | list | dict)
