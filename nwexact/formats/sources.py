"""Open a file as the tables that it holds. A new format is one reader and one branch here."""

import os
import re
from pathlib import Path

from nwexact.errors import InputError
from nwexact.formats.arrays import plan_of
from nwexact.formats.benchmark import is_benchmark, read_benchmark
from nwexact.formats.delimited import delimited_rows
from nwexact.formats.grid import Sheet
from nwexact.formats.options import ReadOptions, choose
from nwexact.formats.plan import Plan
from nwexact.formats.structured import array_of, is_array, is_json, json_sheet
from nwexact.formats.text import decode, read_bytes
from nwexact.formats.workbook import is_workbook, workbook_sheets
from nwexact.shop.units import listed


def split_source(source: str) -> tuple[str, str | None]:
    """The file, and the part of it that follows a colon."""
    file, colon, part = source.rpartition(":")
    return (file, part) if colon and not os.path.exists(source) and os.path.exists(file) else (source, None)


def tables_in(source: str, options: ReadOptions) -> dict[str, Sheet | Plan]:
    """Each table under its name, which is the file's, or FILE:PART where the file has several."""
    file, part = split_source(source)
    place, data = "standard input" if file == "-" else Path(file).name, read_bytes(file)
    sheet, transpose = options.get("sheet"), options.get("transpose", False)
    if is_workbook(data):
        sheets = workbook_sheets(data, place, part if sheet is None else str(sheet))
        return {place if one.place == place else f"{place}:{name}": one for name, one in sheets.items()}
    if sheet is not None:
        raise InputError(f"{place} is not a workbook, so it has no sheets. Drop --sheet.")

    found: list[tuple[str | None, Sheet | Plan]]
    if is_array(data):
        array = array_of(data, place)
        found = [(None, plan_of(array.T if transpose else array, place))]
    else:
        text, notes = decode(data, place, options.get("encoding"))
        text = re.sub(r"(?m)^```\w*$", "", text)  # the fence round a pasted table
        if is_json(text):
            found = [(None, json_sheet(text, place))]
        elif options.get("header") is None and is_benchmark(text):
            found = list(read_benchmark(text, place, transpose))
        else:
            rows, semicolons = delimited_rows(text, place)
            found = [(None, Sheet(place, rows, semicolons=semicolons))]
        for _, table in found:
            table.notes[:0] = notes
    names = [name or str(number) for number, (name, _) in enumerate(found, start=1)]
    names = [name if names.count(name) == 1 else str(number) for number, name in enumerate(names, start=1)]
    chosen = range(len(found)) if part is None else [choose(names, part, place, "instance")]
    return {place if len(found) == 1 else f"{place}:{names[index]}": found[index][1] for index in chosen}


def one_table(source: str, options: ReadOptions) -> tuple[str, Sheet | Plan]:
    tables = tables_in(source, options)
    if len(tables) > 1:
        parts = [name.rpartition(":")[2] for name in tables]
        sheets = " or with --sheet" * isinstance(next(iter(tables.values())), Sheet)
        raise InputError(
            f"{source} holds {len(parts)} instances ({listed(parts)}). Name one, as in {source}:{parts[0]}{sheets}."
        )
    return next(iter(tables.items()))
