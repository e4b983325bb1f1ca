"""The timetable as a formatted workbook."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Any

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from nwexact.outputs.escaping import printable
from nwexact.outputs.spooling import spooled_workbook
from nwexact.outputs.timetable import Clock, operations
from nwexact.shop.solution import Solution
from nwexact.system.files import FilePath

HEADING = {
    "font": Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
    "fill": PatternFill("solid", fgColor="1F4E79"),
    "alignment": Alignment(horizontal="center", vertical="center", wrap_text=True),
}
LEADING = {"alignment": Alignment(horizontal="left", indent=1)}  # keeps a position clear of the name beside it


def _cell(sheet: Any, value: Any, style: dict[str, Any] | None = None) -> Any:
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, printable(value))
        cell.data_type = "s"  # or "=1+1" would be a formula, and "#N/A" an error
        cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
    elif isinstance(value, datetime):
        cell = WriteOnlyCell(sheet, value.replace(tzinfo=None))
        cell.number_format = "yyyy-mm-dd hh:mm:ss"
    elif isinstance(value, timedelta):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "[h]:mm:ss"
    elif style:
        cell = WriteOnlyCell(sheet, value)
    else:
        return value
    for name, setting in (style or {}).items():
        setattr(cell, name, setting)
    return cell


def _add_sheet(
    book: Any, title: str, columns: list[tuple[str, int]], rows: Iterable[Sequence[Any]], frozen: str
) -> Any:
    sheet = book.create_sheet(title)
    for number, (_, width) in enumerate(columns, start=1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.freeze_panes, sheet.print_title_rows = frozen, "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.append([_cell(sheet, heading, HEADING) for heading, _ in columns])
    for first, *rest in rows:
        sheet.append([_cell(sheet, first, LEADING), *(_cell(sheet, value) for value in rest)])
    return sheet


def _fill(book: Any, solution: Solution, clock: Clock) -> None:
    shop, every = solution.shop, list(operations(solution, clock))

    def shown(time: Any) -> Any:
        return timedelta(seconds=time) if shop.clock and not isinstance(time, datetime) else time

    def width_of(names: Sequence[str]) -> int:
        return min(50, max(12, *(len(name) + 2 for name in names)))

    wide, machines = 20 if clock.start else 13, shop.n_machines
    first = [("Position", 11), ("Job", width_of(shop.job_names))]
    columns = first + [(f"{machine} {edge}", wide) for machine in shop.machine_names for edge in ("start", "end")]
    jobs = (every[at : at + machines] for at in range(0, len(every), machines))
    rows = ([*own[0][:2], *(shown(time) for operation in own for time in operation[3:5])] for own in jobs)
    _add_sheet(book, "Timetable", columns, rows, frozen="C2")

    columns = [*first, ("Machine", width_of(shop.machine_names)), ("Start", wide), ("End", wide)]
    columns += [("Setup before", 15)] * shop.has_setups
    rows = ([*operation[:3], *map(shown, operation[3 : len(columns)])] for operation in every)
    _add_sheet(
        book, "Operations", columns, rows, "A2"
    ).auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(every) + 1}"

    facts = [("Read", str(shop)), *solution.facts().items(), *([("Unit", clock.unit)] if clock.unit else [])]
    notes = [("Note", note) for note in (*shop.notes, *solution.notes)]
    _add_sheet(book, "Summary", [("Plan", 24), (shop.name, 90)], facts + notes, "A2")


def save_workbook(solution: Solution, clock: Clock, path: FilePath) -> None:
    with spooled_workbook(path) as book:
        _fill(book, solution, clock)
