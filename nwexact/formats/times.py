"""Read the times in a table's cells."""

import datetime
import re
from collections.abc import Iterable
from typing import Any

from nwexact.errors import InputError
from nwexact.formats.cells import CLOCK, GROUPING, ISO_DURATION, Row, is_time
from nwexact.formats.grid import Grid
from nwexact.shop.units import as_time, shown

EITHER_WAY = re.compile(r"\+?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)  # 1.234 and 1,234


def _decimal_mark(text: str) -> str | None:
    """The decimal mark that a number written like this must have."""
    marks = re.findall("[.,]", text)
    if not marks or EITHER_WAY.fullmatch(text):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]


class TimeReader:
    """Reads the times of one table, which must agree on a decimal mark and on being clock times or plain numbers."""

    def __init__(self, grid: Grid, cells: Iterable[Any], decimal: str | None) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f'--decimal is "{decimal}". Give . or , as the decimal mark.')
        texts = {cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell) and ":" not in cell}
        marks = {_decimal_mark(text) for text in texts if is_time(text)} - {None}
        self.mark = decimal or (marks.pop() if len(marks) == 1 else None)
        self.point_is_plain = not grid.semicolons and not marks  # with nothing to say otherwise, 1.234 is a decimal
        self.grid, self.forced = grid, decimal
        self.known: dict[str, float] = {}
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

    def read(self, row: Row, column: int, label: str) -> float:
        if isinstance(cell := row.cells[column], str) and cell in self.known:
            return self.known[cell]
        place = self.grid.where(row, column, label)
        value = self._value(cell, place)
        time, clock = as_time(value, place), isinstance(value, datetime.timedelta)
        if time and self.clock is None:
            self.clock = clock
        if time and clock != self.clock:
            raise InputError(f"{place}: {shown(cell)} mixes h:mm:ss with plain numbers. Write all times in one way.")
        if isinstance(cell, str):
            self.known[cell] = time
        return time
