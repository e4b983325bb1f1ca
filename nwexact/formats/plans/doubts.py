"""Columns of numbers that may not be machines, by their heading or by their content."""

import re
import statistics
from collections.abc import Sequence

from nwexact.errors import InputError
from nwexact.formats.plans.totals import size_of
from nwexact.formats.tables.grid import Grid
from nwexact.formats.tables.header import SAMPLE_ROWS
from nwexact.formats.tables.stated_units import column_units
from nwexact.formats.vocabulary.cells import Measured, text_of
from nwexact.formats.vocabulary.headings import is_amount, is_measure, says, suffix_of
from nwexact.shop.units import LONGEST_VALUE, clipped, listed

CODE_DIGITS = 8  # a date as 20270104, or the shortest bar code
BAR_CODE_DIGITS = 12  # which a spreadsheet may round to one value for all rows
WHOLE = re.compile(r"[0-9]+|[0-9][.,][0-9]+E\+[0-9]+")
AFTER_WORDS = re.compile(r"\D+[ _](°[CF]|[%€$£]|kg|lbs|pcs|mm|cm|ml)")
CODE_FACTOR = 1000  # how many times the other columns' times a code must be
LARGE_FACTOR = 50
FEWEST_COUNTED = 5  # rows, before 1, 2, 3, ... is unlikely to be times
MOST_NAMED = 12


def job_labels(grid: Grid) -> set[str]:
    """What --ignore would take for a job, and not for a column."""
    return {text_of(cell) for index in {0, grid.first_with("job") or 0} for cell in grid.column(index)}


def ignore_option(grid: Grid, columns: Sequence[int]) -> str | None:
    """The option that leaves out these columns and nothing else, if there is a short one."""
    names = [grid.name_of(index) for index in range(grid.width)]
    jobs, words = job_labels(grid), []
    for column in columns:
        name, number = names[column], str(column + 1)
        can_be_typed = len(name) <= LONGEST_VALUE and not re.search('[,"$`!\\\\\n]', name) and names.count(name) == 1
        if can_be_typed and name not in jobs:
            words.append(name)
        elif number not in jobs and number not in names:
            words.append(number)
    return f'--ignore "{",".join(words)}"' if len(words) == len(columns) <= MOST_NAMED else None


def _last_part(name: str) -> str:
    """What may be a column's measure. After a number, as in "Cut 5 mm", it is part of a machine's name."""
    if name.endswith((")", "]", "\uff09")):
        return suffix_of(name)[1]
    return match[1] if (match := AFTER_WORDS.fullmatch(name)) else ""


def _by_heading(grid: Grid, column: int) -> bool:
    role, name = grid.role_of(column), grid.name_of(column)
    if is_measure(_last_part(name)) or is_measure(grid.units.get(column, "")) or says(name, "numbering"):
        return True
    return role in ("doubtful", "setup", "quantity") or (role == "step" and not re.search(r"\d", name))


def _holds_amounts(grid: Grid, column: int) -> bool:
    """Percentages, prices or weights, as written or as a workbook shows them."""
    cells = [cell for row in grid.rows[:SAMPLE_ROWS] if (cell := row.cells[column]) is not None]
    return 2 * sum(isinstance(cell, Measured) or is_amount(text_of(cell)) for cell in cells) > len(cells)


def _typical(grid: Grid, column: int) -> float:
    sizes = [size for row in grid.rows[:SAMPLE_ROWS] if (size := size_of(row.cells[column])) > 0]
    return statistics.median_low(sizes) if sizes else 0.0


def doubts(grid: Grid, columns: list[int]) -> tuple[list[int], dict[int, str]]:
    """The columns that need the user's word, and those that are only unlikely, with the reason."""
    strong, weak = list[int](), dict[int, str]()
    stated = {*column_units(grid, columns)}
    typical = {column: _typical(grid, column) for column in columns}
    ranked = sorted(size for size in typical.values() if size)
    amounts = {column for column in columns if _holds_amounts(grid, column)}
    if len(amounts) == len(columns):  # a format that was laid over the whole table tells nothing
        amounts.clear()
    for column in columns:
        others = ranked[(len(ranked) - 2) // 2] if len(ranked) > 1 and column not in stated else float("inf")
        texts = [text_of(cell) for cell in grid.column(column)[:SAMPLE_ROWS] if cell is not None]
        are_whole = bool(texts) and all(map(WHOLE.fullmatch, texts))
        digits = CODE_DIGITS if len(set(texts)) > 1 else BAR_CODE_DIGITS
        is_code = are_whole and all(len(text) >= digits or size_of(text) >= 10 ** (digits - 1) for text in texts)
        if column in amounts or _by_heading(grid, column) or (is_code and typical[column] > CODE_FACTOR * others):
            strong.append(column)
        elif grid.role_of(column) == "unlikely" or (columns[1:] and says(grid.name_of(column), "summary")):
            weak[column] = "by its name"
        elif are_whole and typical[column] > LARGE_FACTOR * others:
            weak[column] = "far larger than the others"
        elif column and len(texts) >= FEWEST_COUNTED and texts == [str(at + 1) for at in range(len(texts))]:
            weak[column] = "counts the rows"
    return strong, weak


def check_machines(grid: Grid, columns: list[int]) -> None:
    """Name all doubts at once: in an error, or in a note if each column may well be a machine."""
    strong, weak = doubts(grid, columns)
    unlikely = listed([f"{clipped(grid.name_of(column), 30)} ({why})" for column, why in weak.items()])
    choose = "list all the machines, in order, in --machines"
    if strong:
        names = listed([f'"{clipped(grid.name_of(column), 30)}"' for column in strong], MOST_NAMED)
        option = ignore_option(grid, sorted([*strong, *weak]))
        subject = f"the columns {names} may not be machines" if strong[1:] else f"column {names} may not be a machine"
        also = f" In doubt too: {unlikely}." if weak else ""
        them = "them all" if weak or strong[1:] else "it"
        cure = f"Leave {them} out with {option}, or {choose}" if option else choose.capitalize()
        raise InputError(f"{grid.place}: {subject}.{also} {cure}.")
    if weak:
        option = ignore_option(grid, list(weak))
        grid.notes.append(
            f"Read as machines, but in doubt: {unlikely}. If they are not, {f'use {option}' if option else choose}."
        )
