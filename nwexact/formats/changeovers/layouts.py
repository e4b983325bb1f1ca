"""The entries of a from-to table, whether it is a list or a matrix."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from nwexact.errors import InputError
from nwexact.formats.files.documents import outer_keys_note
from nwexact.formats.plans.times import refuse_faulty
from nwexact.formats.tables.grid import Grid, Sheet
from nwexact.formats.tables.stated_units import is_unit_column
from nwexact.formats.tables.table import find_grid
from nwexact.formats.vocabulary.cells import Row, is_never, is_time, is_word, loosely, text_of
from nwexact.formats.vocabulary.headings import corner_parts, role_of

LIST_WIDTH = 3  # from, to and time
CORNERS = ("from", "job", "family", "machine")
OUTER_KEYS = {  # what a plan's note means here, where --transpose is no cure
    outer_keys_note(by_column): f"Read the outer keys as {role}. If they are not, give records with from, to and time."
    for by_column, role in ((True, "To, as pandas writes them"), (False, "From"))
}


class Entry(NamedTuple):
    machine: str | None
    before: str
    after: str
    row: Row
    column: int


@dataclass(frozen=True)
class _Never:
    """A word that stands where a time would. Like any cell that is not text, it counts as one."""

    text: str

    def __str__(self) -> str:
        return self.text


def _with_nevers(rows: Iterable[Row], names: set[str]) -> Iterator[Row]:
    """Mark "x" and "never" below the header, lest a row that is full of them be taken for one."""
    margin = None  # the column in which the table starts
    for row in rows:
        if len(filled := row.filled) < 2:
            yield row
            continue
        first = row.cells.index(filled[0])
        is_header = role_of(filled[0]) in CORNERS or (not row.n_times and (margin is None or first > margin))
        margin = first if margin is None else min(margin, first)
        cells = list(row.cells)
        for at in [] if is_header else [at for at, cell in enumerate(cells) if is_never(cell)]:
            is_name = loosely(cells[at]) in names and (at == first or not row.n_times)  # a product may be called X
            cells[at] = cells[at] if is_name else _Never(cells[at])
        yield row._replace(cells=cells)


def _head_a_list(grid: Grid, names: set[str]) -> None:
    """Two columns of names before the times are From and To, whatever their headings, and without any."""
    if grid.width < LIST_WIDTH or {grid.role_of(0), grid.role_of(1)} & {"machine", "to"}:
        return
    befores, afters = ({loosely(text_of(cell)) for cell in grid.column(index)} for index in (0, 1))
    are_names = all(is_word(cell) for cell in grid.column(1)) and befores & names and afters & names
    if are_names and loosely(grid.name_of(1)) not in names and (grid.headings or grid.width == LIST_WIDTH):
        grid.headings = ["From", "To", *(grid.headings or [None, None, "Time"])[2:]]
        grid.notes.append("Took the first column as From, and the second as To.")


def from_to_grid(sheet: Sheet, names: Iterable[str]) -> Grid:
    """The table on a sheet. `names` are those of the plan's products and families."""
    known = set(map(loosely, names))
    grid = find_grid(replace(sheet, rows=_with_nevers(sheet.rows, known)))
    if grid.width > 2 and [role_of(cell) for cell in grid.column(0) if cell is not None] == ["from"]:
        grid.rows = [Row(row.number, row.cells[1:]) for row in grid.rows]  # a label down the side of a matrix
        grid.headings, grid.units = grid.headings and grid.headings[1:], {i - 1: u for i, u in grid.units.items()}
    _head_a_list(grid, known)
    grid.notes[:] = [OUTER_KEYS.get(note, note) for note in grid.notes]
    return grid


def listed_entries(grid: Grid, machine: int | None, before: int, after: int) -> Iterator[Entry]:
    others = (index for index in range(grid.width) if index not in (machine, before, after))
    rest = [i for i in others if grid.role_of(i) not in ("index", "other") and not is_unit_column(grid, i)]
    grid.notes.append("Read changeovers.")
    per_machine = machine is None and grid.first_with("time", "setup") is None and len(rest) > 1
    time = grid.first_with("time", "setup")
    if time is None and not per_machine and len(rest) != 1:
        raise InputError(f'{grid.place} needs one column of times. Call it "time", and write never to forbid a pair.')
    for row in grid.rows:
        refuse_faulty(grid, row, before)
        refuse_faulty(grid, row, after)
        for column in rest if time is None else [time]:
            on = grid.name_of(column) if per_machine else None if machine is None else text_of(row.cells[machine])
            yield Entry(on, text_of(row.cells[before]), text_of(row.cells[after]), row, column)


def _has_rows_of_to(corner: str) -> bool:
    """A backslash stands for the corner's diagonal, with the rows' title on its left. A slash is written either way."""
    return "\\" in corner and list(map(role_of, corner_parts(corner))) == ["to", "from"]


def matrix_entries(grid: Grid, machine: int | None, products: list[str]) -> Iterator[Entry]:
    """Rows are the job before, and columns the job after. Names that are missing follow the plan's order."""
    columns = [index for index in range(grid.width) if index != machine and not is_unit_column(grid, index)]
    named = grid.headings is not None and (
        grid.role_of(columns[0]) is not None or grid.name_of(columns[0]) not in products
    )
    named |= not any(map(is_time, grid.column(columns[0])[1:] or [0])) and grid.rows[0].cells[columns[0]] in products
    label = columns.pop(0) if named else None
    if (label is None and len(grid.rows) != len(products)) or (not grid.headings and len(columns) != len(products)):
        raise InputError(f"{grid.place} does not fit the plan's {len(products)} products. Name its rows and columns.")
    afters = [grid.name_of(column) for column in columns] if grid.headings else products
    is_turned = label is not None and _has_rows_of_to(grid.name_of(label))
    grid.notes.append(f"Read changeovers, from each {'column to each row' if is_turned else 'row to each column'}.")
    for number, row in enumerate(grid.rows):
        before = text_of(row.cells[label]) if label is not None else afters[number]
        for after, column in zip(afters, columns, strict=True):
            on = None if machine is None else text_of(row.cells[machine])
            yield Entry(on, after, before, row, column) if is_turned else Entry(on, before, after, row, column)
