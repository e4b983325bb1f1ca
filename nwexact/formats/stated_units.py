"""Where a table says what its times count: in a title, in headings, in a row of units or in a column of them."""

import re
from collections.abc import Sequence

from nwexact.formats.cells import Row, is_dash, text_of
from nwexact.formats.grid import Grid
from nwexact.formats.headings import role_of, suffix_of, unit_in
from nwexact.formats.words import any_of, folded, unit_named

_IN_A_TITLE = re.compile(rf"(?:[(\[]|\b(?:{any_of('in', 'unit')}|units) )(\w+)(?:[)\],;]|$)")
_ABOUT_TIMES = re.compile(rf"\b(?:{any_of('time', 'setup', 'unit')}s?|all|zeiten)\b")


def unit_in_titles(rows: list[Row]) -> str | None:
    """The unit in a title such as "Changeovers (min)" or "All times in hours"."""
    units = set()
    for row in rows:
        title = folded(" ".join(map(text_of, row.filled)))
        words = _IN_A_TITLE.findall(title)
        telling = _ABOUT_TIMES.search(title)
        units |= {
            unit_named(word)
            for word in words
            if telling or (len(word) > 1 and unit_named(word) in ("seconds", "minutes", "hours"))
        }
    units.discard(None)
    return units.pop() if len(units) == 1 else None


def column_units(grid: Grid, columns: Sequence[int]) -> dict[int, str]:
    """The units of those of `columns` that have one."""
    headings = {column: grid.name_of(column) for column in columns} if grid.headings else {}
    suffixes = {column: suffix_of(heading)[1] for column, heading in headings.items()}
    letters = {suffix for suffix in suffixes.values() if len(suffix) == 1 and suffix.isascii() and suffix.isalpha()}
    has_word = any(len(suffix) > 1 and unit_named(suffix) for suffix in suffixes.values())
    are_capitals = all(map(str.isupper, letters)) and letters != {"H"} and not has_word
    labels = letters if are_capitals or not all(map(unit_named, letters)) else set()  # "Oven (C)", "Oven (D)"
    units = {column: unit_in(heading) for column, heading in headings.items() if suffixes[column] not in labels}
    for column in columns:
        units[column] = unit_named(grid.units.get(column, "").partition("/")[0]) or units.get(column)
    return {column: unit for column, unit in units.items() if unit}


def is_unit_column(grid: Grid, column: int) -> bool:
    """Under any other heading than "Unit", S and M may be sizes, and "Day" a shift."""
    is_headed = grid.role_of(column) == "unit" or role_of(suffix_of(grid.name_of(column))[1] or "?") == "unit"
    first = next((text_of(row.cells[column]) for row in grid.rows if row.cells[column] is not None), "")
    if not is_headed and (
        column == 0 or grid.role_of(column) not in (None, "index", "doubtful") or not unit_named(first)
    ):
        return False
    words = {text_of(cell) for cell in grid.column(column) if cell is not None and not is_dash(cell)}
    if is_headed:
        return any(map(unit_named, words))
    units = {unit_named(word) if len(word) > 1 or word.islower() else None for word in words}
    return None not in units and not units <= {"days", "weeks"}


def unit_columns(grid: Grid, columns: Sequence[int]) -> dict[int, int]:
    """For each of `columns`, the column that gives its unit row by row: the next such, or the only one."""
    found = [index for index in range(grid.width) if index not in columns and is_unit_column(grid, index)]
    stated = column_units(grid, columns) if found else {}
    if found and found[0] < min(columns):  # units stand before their times
        nearest = {column: max(index for index in found if index < column) for column in columns}
    else:
        nearest = {column: next((i for i in found if i > column), found[-1]) for column in columns if found}
    return {column: index for column, index in nearest.items() if column not in stated or index == column + 1}
