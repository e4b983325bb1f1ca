"""The entries of a from-to table, whether it is a list or a matrix."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from nwexact.errors import InputError
from nwexact.formats.plans.times import refuse_faulty
from nwexact.formats.tables.grid import Grid, Sheet
from nwexact.formats.tables.stated_units import is_unit_column
from nwexact.formats.tables.table import find_grid
from nwexact.formats.vocabulary.cells import Row, is_never, is_time, loosely, text_of
from nwexact.formats.vocabulary.headings import role_of

CORNERS = ("from", "job", "family", "machine")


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


def from_to_grid(sheet: Sheet, names: Iterable[str]) -> Grid:
    """The table on a sheet. `names` are those of the plan's products and families."""
    return find_grid(replace(sheet, rows=_with_nevers(sheet.rows, set(map(loosely, names)))))


def listed_entries(grid: Grid, machine: int | None, before: int, after: int) -> Iterator[Entry]:
    others = (index for index in range(grid.width) if index not in (machine, before, after))
    rest = [index for index in others if grid.role_of(index) != "index" and not is_unit_column(grid, index)]
    per_machine = machine is None and grid.first_with("time", "setup") is None and len(rest) > 1
    time = grid.first_with("time", "setup")
    if time is None and not per_machine and len(rest) != 1:
        raise InputError(f'{grid.place} needs one column of times. Call it "time".')
    for row in grid.rows:
        refuse_faulty(grid, row, before)
        refuse_faulty(grid, row, after)
        for column in rest if time is None else [time]:
            on = grid.name_of(column) if per_machine else None if machine is None else text_of(row.cells[machine])
            yield Entry(on, text_of(row.cells[before]), text_of(row.cells[after]), row, column)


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
    for number, row in enumerate(grid.rows):
        before = text_of(row.cells[label]) if label is not None else afters[number]
        for after, column in zip(afters, columns, strict=True):
            yield Entry(None if machine is None else text_of(row.cells[machine]), before, after, row, column)
