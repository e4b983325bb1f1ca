"""Decide what each column of a plan is. Whatever is left out is named in a note."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from nwexact.errors import InputError
from nwexact.formats.cells import is_time, text_of
from nwexact.formats.grid import NO_VALUE, Grid
from nwexact.formats.headings import plain, setup_of
from nwexact.formats.options import ReadOptions, choose, names_in
from nwexact.shop.units import listed, shown


@dataclass
class Columns:
    job: int | None = None
    quantity: int | None = None
    machines: list[int] = field(default_factory=list)
    setups: dict[int, int] = field(default_factory=dict)  # a machine's column, and the column of its setups


def column_named(grid: Grid, name: str) -> int:
    return choose([grid.name_of(index) for index in range(grid.width)], name, grid.place, "column")


def _is_text(grid: Grid, column: int) -> bool:
    cells = grid.column(column)
    return 2 * sum(cell is not None and not is_time(cell) for cell in cells) > sum(cell is not None for cell in cells)


def _is_remarks(grid: Grid, column: int) -> bool:
    """Words or dates throughout, and so not times with a slip or a unit in them."""
    if is_time(grid.rows[0].cells[column]):
        return False
    texts = [text_of(cell) for cell in grid.column(column) if cell is not None]
    dated = all(re.match(r"\d{1,4}[-./]\d\d?[-./]\d", text) for text in texts)
    worded = not any(is_time(text) or text[0].isdigit() or NO_VALUE.fullmatch(plain(text)) for text in texts)
    return bool(texts) and (dated or (worded and len(grid.rows) > 2))


def _numbers_the_jobs(grid: Grid) -> bool:
    """Whether the first column, under no telling heading, holds order numbers or counts the rows."""
    texts = [text_of(cell) for cell in grid.column(0)]
    if grid.width < 2 or len(set(texts)) < max(3, len(texts)) or not all(re.fullmatch("[0-9]{1,15}", t) for t in texts):
        return False
    if grid.headings and len({re.sub(r"\d+", "", grid.name_of(index)) for index in (0, 1)}) == 1:  # M1, M2
        return False
    numbers = sorted(map(int, texts))
    counting = list(map(int, texts)) == list(range(numbers[0], numbers[0] + len(texts)))
    longest = max(len(re.split("[.,:]", text_of(cell))[0]) for row in grid.rows for cell in row.cells[1:])
    if (counting and len(texts) >= 5) or len(str(numbers[0])) == len(str(numbers[-1])) >= max(4, longest + 2):
        grid.notes.append(f"Read column {grid.name_of(0)} as job numbers. If it is a machine, list it in --machines.")
        return True
    if counting or len(str(numbers[0])) > longest:
        grid.notes.append(f"Read column {grid.name_of(0)} as a machine. If it numbers the jobs, use --job-column 1.")
    return False


def _job_column(grid: Grid, free: list[int]) -> int | None:
    titled = [index for index in free if grid.role_of(index) == "job"]
    if titled and (any(_is_text(grid, index) for index in titled) or 0 not in free or not _is_text(grid, 0)):
        return max(titled, key=lambda index: len(set(map(text_of, grid.column(index)))))
    indexed = 0 in free and grid.role_of(0) == "index"
    for index in free[: 1 + indexed][::-1]:
        if index <= indexed and _is_text(grid, index):
            return index
    return 0 if indexed or (0 in free and grid.role_of(0) is None and _numbers_the_jobs(grid)) else None


def _is_machine(grid: Grid, column: int) -> bool:
    role, name = grid.role_of(column), grid.name_of(column)
    if role in ("job", "total", "other") or (role == "index" and column == 0) or _is_remarks(grid, column):
        return False
    if role == "index":
        row = next(row for row in grid.rows if row.cells[column] is not None)
        raise InputError(
            f"{grid.where(row, column)}: {shown(row.cells[column])} has no heading above it. "
            f"Remove the cell, name the column, or use --ignore {name}."
        )
    if role in ("doubtful", "setup", "quantity", "step") and (role != "step" or not re.search(r"\d", name)):
        raise InputError(
            f'{grid.place}: column "{name}" may not be a machine. Leave it out with --ignore "{name}", '
            "or list it with the other machines in --machines."
        )
    return True


def ignored(grid: Grid, options: ReadOptions, others: Sequence[str] = ()) -> set[int]:
    """The columns that the user leaves out. Names among `others` are not columns."""
    return {column_named(grid, name) for name in names_in(options.get("ignore")) if name not in others}


def assign(grid: Grid, options: ReadOptions) -> Columns:
    found = Columns(machines=[column_named(grid, name) for name in names_in(options.get("machines"))])
    if len(set(found.machines)) < len(found.machines):
        raise InputError("--machines names a column twice. List each machine once, in the order of the line.")
    spoken_for = ignored(grid, options, [text_of(cell) for cell in grid.column(0)]) | set(found.machines)
    free = [index for index in range(grid.width) if index not in spoken_for]
    found.job = column_named(grid, str(job)) if (job := options.get("job_column")) else _job_column(grid, free)
    free = [index for index in free if index != found.job]
    found.quantity = next((index for index in free if grid.role_of(index) == "quantity"), None)
    free = [index for index in free if index != found.quantity]

    by_name = {plain(grid.name_of(index)): index for index in found.machines or free}
    for index in list(free) if grid.headings else []:
        if (machine := setup_of(grid.name_of(index))) is not None:
            if machine not in by_name:
                raise InputError(
                    f'{grid.place}: column "{grid.name_of(index)}" looks like setups, but there is no machine '
                    f'"{machine}". Rename it, use --ignore, or list it in --machines.'
                )
            found.setups[by_name[machine]] = index
            free.remove(index)
    found.machines = found.machines or [index for index in free if _is_machine(grid, index)]
    if not found.machines:
        raise InputError(
            f"{grid.place} has no column of times. Add a column per machine, or name them with --machines."
        )

    unused = [index for index in free if index not in found.machines and grid.role_of(index) != "index"]
    for total, why in ((True, "as a total"), (False, "as not a machine. To choose the machines, use --machines")):
        if names := [grid.name_of(index) for index in unused if (grid.role_of(index) == "total") == total]:
            grid.notes.append(f"Left out the column{'s' * (len(names) > 1)} {listed(names)}, {why}.")
    return found
