"""Workbooks: xlsx, xls and ods."""

import io
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any

from nwexact.errors import InputError
from nwexact.formats.cells import is_time, rows_of, tidy
from nwexact.formats.grid import SAMPLE_ROWS, Sheet
from nwexact.formats.headings import role_of, setup_of
from nwexact.formats.options import choose
from nwexact.formats.text import too_large
from nwexact.shop.limits import MOST_FILE_BYTES
from nwexact.shop.units import listed

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
PATIENCE_SECONDS = 60


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, OLD_EXCEL))


def _unreadable(place: str) -> InputError:
    return InputError(
        f"{place} cannot be read as a workbook: it is damaged, has a password, or has a cell far outside its table. "
        "Copy the table into a new workbook, or save it as CSV."
    )


def _unpack(data: bytes, place: str) -> list[tuple[str, bool, list[list[Any]]]]:
    if data.startswith(ZIP):
        try:
            unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        except (zipfile.BadZipFile, ValueError, OSError, NotImplementedError):
            raise _unreadable(place) from None
        if unpacked > MOST_FILE_BYTES:
            raise too_large(place, " when unpacked")
    command = [sys.executable, "-P", str(Path(__file__).with_name("_unpack.py"))]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=PATIENCE_SECONDS, check=True)
    except subprocess.SubprocessError:
        raise _unreadable(place) from None
    return pickle.loads(done.stdout)


def _rows_with_times(cells: list[list[Any]]) -> int:
    filled = (row for row in cells if any(cell != "" for cell in row))
    return sum(any(is_time(tidy(cell)) for cell in row) for row, _ in zip(filled, range(SAMPLE_ROWS), strict=False))


def workbook_sheets(data: bytes, place: str, wanted: str | None) -> dict[str, Sheet]:
    """The sheet that is `wanted`, or else each visible sheet that may hold a plan."""
    found = _unpack(data, place)
    cells = {name: rows for name, _, rows in found}
    notes = []
    if wanted is not None:
        chosen = [list(cells)[choose(list(cells), wanted, place, "sheet")]]
    else:
        timed = {name: _rows_with_times(rows) for name, visible, rows in found if visible}
        plans = {name: rows for name, rows in timed.items() if role_of(name) != "setup" and not setup_of(name)} or timed
        chosen = [name for name, rows in plans.items() if rows >= min(2, max(plans.values())) > 0] or list(cells)[:1]
        if others := [name for name, rows in cells.items() if rows and name not in chosen]:
            cure = "--sheet, --setups FILE:SHEET or --changeovers FILE:SHEET"
            notes.append(f"Left out the sheet{'s' * (len(others) > 1)} {listed(others)}. To use one, give {cure}.")
    if not chosen:
        raise _unreadable(place)
    places = {name: f"{place}, sheet {name}" if len(cells) > 1 else place for name in chosen}
    return {name: Sheet(places[name], rows_of(cells[name]), notes=list(notes)) for name in chosen}
