"""What the fast reader does not tell about an xls file: errors, long durations, hidden and merged cells."""

import io
from typing import Any

from nwexact.formats.workbooks.page import Page
from nwexact.formats.workbooks.stored import duration_in, error_cell


def inspect_xls(data: bytes, pages: list[Page], place: str) -> None:
    import xlrd  # type: ignore[import-untyped]

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    sheets = {sheet.name: sheet for sheet in book.sheets()}
    for page in pages:
        if (sheet := sheets.get(page.name)) is None:  # a chart
            continue
        page.hidden_rows = [range(at, at + 1) for at, row in sheet.rowinfo_map.items() if row.hidden]
        page.hidden_columns = [range(at, at + 1) for at, column in sheet.colinfo_map.items() if column.hidden]
        page.merged = [(range(top, bottom), range(left, right)) for top, bottom, left, right in sheet.merged_cells]
        cells: dict[tuple[int, int], Any] = {}
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    cells[row, column] = error_cell(xlrd.error_text_from_code.get(sheet.cell_value(row, column), ""))
                elif kind == xlrd.XL_CELL_DATE:
                    shown_as = book.format_map[book.xf_list[sheet.cell_xf_index(row, column)].format_key].format_str
                    if (duration := duration_in(sheet.cell_value(row, column), shown_as or "")) is not None:
                        cells[row, column] = duration
        page.put(cells, place)
