"""Tables that come with a structure: JSON, pandas DataFrames and NumPy's .npy files."""

import io
import json
import re
from typing import Any

import numpy as np

from nwexact.errors import InputError
from nwexact.formats.cells import rows_of
from nwexact.formats.grid import MOST_ROWS, Sheet
from nwexact.formats.headings import role_of
from nwexact.shop.limits import check_size
from nwexact.shop.units import listed

TIMES_KEYS = ("times", "processing_times", "durations", "data")


def is_json(text: str) -> bool:
    return re.match(r'\s*(\{\s*["}]|\[\s*([\[{\]"]|-?\d+[\s,\]]|$)|\{\s*$)', text[:1000]) is not None


def _parse(text: str, place: str) -> Any:
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [json.loads(line) for line in text.splitlines() if line.strip()]  # a record on each line
    except (ValueError, RecursionError) as error:
        raise InputError(f"{place} is not valid JSON: {error}. Correct it there, or save the file again.") from None


def _all(values: Any, kind: type) -> bool:
    return bool(values) and all(isinstance(value, kind) for value in values)


def _from_records(records: list[dict[str, Any]], machines: Any, place: str) -> list[list[Any]]:
    """A header and rows. A record's list or dict of times is spread over columns."""
    flat = []
    for record in records:
        cells: dict[str, Any] = {}
        for key, value in record.items():
            if key in TIMES_KEYS and isinstance(value, list):
                named = isinstance(machines, list) and len(machines) == len(value)
                value = dict(zip(map(str, machines if named else range(1, len(value) + 1)), value, strict=True))
            cells.update(value if key in TIMES_KEYS and isinstance(value, dict) else {key: value})
        flat.append(cells)
    headings = list(dict.fromkeys(key for cells in flat for key in cells))
    check_size(0, len(headings) // 2, place)
    return [headings, *([cells.get(key) for key in headings] for cells in flat)]


def _from_matrix(document: dict[str, Any], rows: list[list[Any]], place: str) -> Sheet:
    def names(keys: tuple[str, ...], count: int) -> list[Any] | None:
        given = next((document[key] for key in keys if key in document), None)
        if isinstance(given, list | int) and (given if isinstance(given, int) else len(given)) != count:
            raise InputError(f'{place}: "{keys[0]}" does not fit the size of the times. Give a row per job.')
        return given if isinstance(given, list) else None

    jobs = names(("jobs", "job_names", "index"), len(rows))
    machines = names(("machines", "machine_names", "columns"), len(rows[0]))
    headings = machines or list(range(1, len(rows[0]) + 1))
    if jobs is not None and jobs != list(range(len(jobs))):
        corner = "index" if "index" in document else "Job"
        headings, rows = [corner, *headings], [[job, *row] for job, row in zip(jobs, rows, strict=True)]
    known = {"name", "jobs", "job_names", "index", "machines", "machine_names", "columns", *TIMES_KEYS}
    others = [key for key in document if key not in known]
    notes = [f"Left out {listed(others)}. Give changeovers with --setups or --changeovers."] if others else []
    return Sheet(place, rows_of([headings, *rows], first=0), header=True, notes=notes)


def _from_nested(document: dict[str, Any], place: str) -> Sheet:
    """A dict of dicts or of lists, which pandas writes by column and people by job."""
    listing = _all(document.values(), list)
    inner = [dict(enumerate(value, start=1)) if listing else value for value in document.values()]
    outer_keys, inner_keys = list(document), list(dict.fromkeys(key for cells in inner for key in cells))
    check_size(max(len(outer_keys), len(inner_keys)) // 1000, min(len(outer_keys), len(inner_keys)) // 2, place)
    grid = [
        [None, *inner_keys],
        *([key, *map(cells.get, inner_keys)] for key, cells in zip(document, inner, strict=True)),
    ]

    def are_columns(keys: list[Any]) -> bool:
        return "job" in map(role_of, keys)

    def are_rows(keys: list[Any]) -> bool:
        return keys == [str(number) for number in range(len(keys))]

    notes = []
    if are_columns(outer_keys) != are_columns(inner_keys):
        by_column = are_columns(outer_keys)
    elif are_rows(outer_keys) or are_rows(inner_keys):
        by_column = are_rows(inner_keys)
    else:
        by_column = len(inner_keys) >= len(outer_keys)
        notes.append(f"Read the outer keys as {'machines' if by_column else 'jobs'}. If they are not, use --transpose.")
    return Sheet(place, rows_of(zip(*grid, strict=True) if by_column else grid, first=0), header=True, notes=notes)


def json_sheet(text: str, place: str) -> Sheet:
    document = _parse(text, place)
    if isinstance(document, list) and _all(document, list):
        has_text = any(isinstance(cell, str) for cell in document[0])
        return Sheet(place, rows_of(document), header=None if has_text else False)
    if isinstance(document, list) and _all(document, dict):
        return Sheet(place, rows_of(_from_records(document, None, place), first=0), header=True)
    if isinstance(document, dict):
        for key in (*TIMES_KEYS, "jobs", "operations"):
            if isinstance(rows := document.get(key), list) and _all(rows, list):
                return _from_matrix(document, rows, place)
            if isinstance(rows, list) and _all(rows, dict):
                return Sheet(place, rows_of(_from_records(rows, document.get("machines"), place), first=0), header=True)
        if _all(document.values(), dict) or _all(document.values(), list):
            return _from_nested(document, place)
    raise InputError(f'{place} holds no table of times. Write it like {{"times": [[3, 2], [1, 5]]}}, a row per job.')


def is_frame(table: Any) -> bool:
    return hasattr(table, "columns") and hasattr(table, "itertuples")


def frame_sheet(frame: Any, place: str) -> Sheet:
    """The index names the jobs, unless it only counts the rows."""
    labelled = frame.index.name is not None or type(frame.index).__name__ != "RangeIndex"
    headings = ["index"] * labelled + [str(column) for column in frame.columns]
    if "machine" not in map(role_of, headings) and "step" not in map(role_of, headings):
        check_size(len(frame) if len(frame) > MOST_ROWS else 0, len(headings) // 2, place)
    exact = frame.astype({column: str for column, kind in frame.dtypes.items() if kind == np.float32})
    rows = exact.astype(object).where(frame.notna(), None).itertuples(index=labelled, name=None)
    return Sheet(place, rows_of([headings, *rows], first=0), header=True)


def is_array(data: bytes) -> bool:
    return data.startswith(b"\x93NUMPY")


def array_of(data: bytes, place: str) -> Any:
    """The array in a .npy file, as a view of `data`: a false size in its header allocates nothing."""
    file, npy = io.BytesIO(data), np.lib.format
    try:
        read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
        shape, by_column, kind = read_header(file)
        return np.frombuffer(data, kind, offset=file.tell()).reshape(shape, order="F" if by_column else "C")
    except Exception:  # NumPy's header parser raises many kinds
        raise InputError(f"{place} is not a whole .npy file of numbers. Save it again with numpy.save.") from None
