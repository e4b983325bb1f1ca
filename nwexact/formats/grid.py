"""Find the table among a sheet's rows: drop titles, comments and empty margins, and tell the header from the data."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from nwexact.errors import InputError
from nwexact.formats.cells import Merged, Row, is_time, text_of
from nwexact.formats.headings import plain, role_of
from nwexact.shop.limits import MOST_JOBS, MOST_MACHINES
from nwexact.shop.units import counted, shown

SAMPLE_ROWS = 60
MOST_ROWS = MOST_JOBS + 100  # with room for titles and totals
MOST_CELLS = 2 * MOST_ROWS * (MOST_MACHINES + 10)
UNITS = re.compile(r"[(\[]?(s|secs?|seconds?|m|mins?|minutes?|h|hrs?|hours?|days?|h+ mm( ss)?|pcs)[)\]]?")
NO_VALUE = re.compile(r"n ?a|#n a|nan|null|none|tbd|x|\?+|")


@dataclass
class Sheet:
    """Rows as a reader found them. `header` is known for some sources; `semicolons` hints at a decimal comma."""

    place: str
    rows: Iterable[Row]
    header: bool | None = None
    semicolons: bool = False
    notes: list[str] = field(default_factory=list)
    merged: list[Merged] = field(default_factory=list)


@dataclass
class Grid:
    """Rows of equal length. `headings` is None where the table has no header."""

    place: str
    headings: list[Any] | None
    rows: list[Row]
    semicolons: bool
    notes: list[str]

    @property
    def width(self) -> int:
        return len(self.rows[0].cells)

    def column(self, index: int) -> list[Any]:
        return [row.cells[index] for row in self.rows]

    def name_of(self, index: int) -> str:
        return text_of(self.headings[index]) if self.headings and self.headings[index] is not None else str(index + 1)

    def role_of(self, index: int) -> str | None:
        return role_of(self.headings[index]) if self.headings else None

    def first_with(self, *roles: str) -> int | None:
        return next((index for role in roles for index in range(self.width) if self.role_of(index) == role), None)

    def where(self, row: Row, column: int, label: str = "") -> str:
        return f"{self.place}, row {row.number}{f' ({label})' if label else ''}, column {self.name_of(column)}"

    def transposed(self) -> "Grid":
        lines = ([self.headings] if self.headings else []) + [row.cells for row in self.rows]
        rows = [Row(number, list(cells)) for number, cells in enumerate(zip(*lines, strict=True), start=1)]
        named = len(rows) > 1 and (self.role_of(0) is not None or not any(map(is_time, self.column(0))))
        headings = rows.pop(0).cells if named else None
        if headings and self.headings:
            headings[0] = "Job"
        return Grid(f"{self.place} (transposed)", headings, rows, self.semicolons, self.notes)


def _times_in(row: Row) -> int:
    return sum(map(is_time, row.cells))


def _is_comment(row: Row) -> bool:
    return isinstance(first := row.filled[0], str) and (
        first.startswith(("# ", "//")) or (first.startswith("#") and len(row.filled) == 1)
    )


def _is_rule(row: Row) -> bool:
    return all(isinstance(cell, str) and re.fullmatch(r"[-=:+]{3,}", cell) for cell in row.filled)


def _usual(counts: Iterable[int]) -> int:
    return max(Counter(counts).items(), key=lambda pair: (pair[1], pair[0]))[0]


def _counts_up(cells: list[Any], first: int) -> bool:
    return [text_of(cell) for cell in cells] == [str(first + offset) for offset in range(len(cells))]


def _heads_numbered_columns(row: Row, below: list[Row], notes: list[str]) -> bool:
    """Whether a row with numbers in it is the header, as in "Job,1,2,3" and in what pandas writes."""
    if not below:
        return False
    corner = next(index for index, cell in enumerate(below[0].cells) if cell is not None)
    first, rest = [*row.cells, *[None] * (corner + 1)][corner], Row(0, row.cells[corner + 1 :]).filled
    numbered = _counts_up(rest, 0) or _counts_up(rest, 1)
    if role_of(first) in ("job", "machine", "from"):  # but "Part" above "Lot" could be two jobs
        return numbered or any(is_time(other.cells[corner]) for other in below[:1]) or plain(first) in ("job", "order")
    if first is None:
        return numbered or rest == [other.filled[0] for other in below]
    if len(row.filled) > 1 and _counts_up(row.filled, 0):
        notes.append(f"Read row {row.number} as a header, since it counts 0, 1, ... If it is a job, use --no-header.")
        return True
    return False


def _find_header(rows: list[Row], wanted: bool | None, notes: list[str]) -> tuple[int | None, int]:
    """The index of the header, if there is one, and of the first row of data."""
    timed = [row for row in rows[:SAMPLE_ROWS] if _times_in(row) and not _is_comment(row)]
    if not timed:
        return (0, 1) if len(rows) > 1 and len(rows[0].filled) > 1 else (None, len(rows))
    width, times = _usual(len(row.filled) for row in timed), _usual(map(_times_in, timed))
    reach = _usual(max(index for index, cell in enumerate(row.cells) if cell is not None) for row in timed)
    full = rows.index(next(row for row in timed if _times_in(row) >= times))

    def could_head(row: Row) -> bool:
        words = [plain(cell) for cell in row.filled]
        fits = len(words) >= max(1, times - 1, width - 2) and (len(words) > 1 or width == 1 or row.cells[0] is None)
        fits &= len(words) == width if _is_comment(row) else len(row.cells) >= reach
        blank = (
            all(UNITS.fullmatch(word) or NO_VALUE.fullmatch(word) for word in words[1:]) and len(set(words[1:])) == 1
        )
        return fits and not _times_in(row) and not (blank and len(words) > 2)

    candidates = [index for index in range(full) if could_head(rows[index])]
    telling = [
        index for index in candidates if "job" in map(role_of, rows[index].filled) and not _is_comment(rows[index])
    ]
    first = next(i for i, row in enumerate(rows) if i == full or (row in timed and 2 * len(row.filled) > width + 1))
    if wanted is False:
        return None, first
    if candidates:
        header = (telling or candidates[::-1])[0]
        return header, header + 1
    if wanted or _heads_numbered_columns(rows[first], rows[first + 1 :], notes):
        return first, first + 1
    return None, first


def _gather(sheet: Sheet) -> list[Row]:
    """The rows that hold anything, stopping early at a table too large to be within the limits."""
    rows, cells, per_operation = list[Row](), 0, None
    for row in sheet.rows:
        if not any(cell is not None for cell in row.cells) or _is_rule(row):
            continue
        rows.append(row)
        cells += len(row.cells)
        if len(rows) == MOST_ROWS:
            roles = {role_of(cell) for head in rows[:SAMPLE_ROWS] for cell in head.filled[:10]}
            per_operation = bool(roles & {"machine", "step", "to"})
        widest = MOST_ROWS if len(rows) < MOST_MACHINES + 100 else 2 * MOST_MACHINES + 100  # rows may be machines
        if per_operation is False or cells > MOST_CELLS or (len(row.cells) > widest and len(row.filled) > widest):
            raise InputError(
                f"{sheet.place} is over the limit of {MOST_JOBS:,} jobs and {MOST_MACHINES:,} machines. Split the plan."
            )
    return rows


def _is_aside(row: Row, width: int, below_data: bool) -> bool:
    """A comment, a row of units, or a footnote. A lone short name may be a job with no times, and so is an error."""
    if _is_comment(row):
        return True
    if _times_in(row):
        return False
    words = [plain(cell) for cell in (row.filled if row.cells[0] is None else row.filled[1:]) if plain(cell)]
    are_units = bool(words) and all(map(UNITS.fullmatch, words))
    return are_units or (len(row.filled) == 1 and width > 1 and below_data)


def find_grid(sheet: Sheet, header: bool | None = None) -> Grid:
    rows, notes = _gather(sheet), list(sheet.notes)
    if sheet.header is not None and header in (None, sheet.header) and rows:
        head, first = (0, 1) if sheet.header else (None, 0)
    else:
        head, first = _find_header(rows, header, notes)
    above, data = rows[: first if head is None else head], rows[first:]
    width = max((len(row.filled) for row in data[:SAMPLE_ROWS]), default=0)
    last = max((index for index, row in enumerate(data) if len(row.filled) > 1), default=len(data))
    apart = last + 1 < len(data) and (
        data[last + 1].number > data[last].number + 1 or ":" in text_of(data[last + 1].filled[0])
    )
    aside = [row for index, row in enumerate(data) if _is_aside(row, width, apart and index > last)]
    if left_out := above + aside:
        which = f"row {left_out[0].number}" + (f" and {counted(len(left_out) - 1, 'other')}" if left_out[1:] else "")
        notes.append(f"Left out {which}, as a title or comment: {shown(' '.join(map(text_of, left_out[0].filled)))}.")
    skipped = {row.number for row in aside}
    if not (data := [row for row in data if row.number not in skipped]):
        raise InputError(f"{sheet.place} holds no times. Give a row per job and a column per machine.")

    table = data if head is None else [rows[head], *data]
    if head is not None and _is_comment(rows[head]):  # as NumPy writes a header
        table[0] = Row(0, [cell.lstrip("#/ ") if isinstance(cell, str) else cell for cell in rows[head].cells])
    if head is not None and all(
        len(row.cells) == len(table[0].cells) + 1 and row.cells[-1] is not None for row in data
    ):
        if any(map(is_time, (row.cells[0] for row in data))) or role_of(table[0].cells[0]) == "job":
            raise InputError(
                f"{sheet.place}, row {data[0].number}: more cells than the header has. Name every column; "
                "if a comma is your decimal mark, separate the cells by semicolons."
            )
        table[0] = Row(0, [None, *table[0].cells])  # no heading above the names
    columns = [
        cells for cells in itertools.zip_longest(*(row.cells for row in table)) if any(c is not None for c in cells)
    ]
    table = [Row(row.number, list(cells)) for row, cells in zip(table, zip(*columns, strict=True), strict=True)]
    headings = None if head is None else table.pop(0).cells
    return Grid(sheet.place, headings, table, sheet.semicolons, notes)
