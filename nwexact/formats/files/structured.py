"""Tables that come with a structure: pandas DataFrames and NumPy's .npy files."""

import io
from typing import Any

import numpy as np

from nwexact.errors import InputError
from nwexact.formats.tables.grid import MOST_ROWS, Sheet
from nwexact.formats.vocabulary.cells import rows_of
from nwexact.formats.vocabulary.headings import role_of
from nwexact.shop.limits import check_size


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
