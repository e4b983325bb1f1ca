"""Run as a script: a workbook on standard input, its sheets pickled on standard output.

The reader is native code that holds a sheet as a full rectangle. A damaged file, or one stray cell a million rows
down, can make it abort, so it gets a process of its own with a cap on memory.
"""

import contextlib
import io
import pickle
import sys

MEMORY_BYTES = 1_500_000_000


def main() -> None:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets: list[tuple[str, bool, list, int]] = []
    for about in book.sheets_metadata:
        sheet = book.get_sheet_by_name(about.name)
        top, left = sheet.start or (0, 0)
        sheets.append((about.name, about.visible == SheetVisibleEnum.Visible, [[]] * top + sheet.to_python(), left))
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    main()
