"""What a user can say about a file where the file itself does not."""

import csv
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import TypedDict

from nwexact.errors import InputError
from nwexact.formats.vocabulary.cells import loosely
from nwexact.formats.vocabulary.headings import without_unit
from nwexact.shop.units import listed, shown
from nwexact.system.files import FilePath


class ReadOptions(TypedDict, total=False):
    """The keywords of `read`. Each is also an option of the commands, and `docs/formats.md` describes them."""

    transpose: bool
    sheet: str | int | None
    encoding: str | None
    decimal: str | None
    header: bool | None
    job_column: str | int | None
    machines: Sequence[str] | None
    ignore: Sequence[str] | None
    skip_hidden: bool
    blank_as_zero: bool
    setups: FilePath | None
    changeovers: FilePath | Mapping[str, FilePath] | None
    weight: str | int | None
    due: str | int | None
    release: str | int | None
    deadline: str | int | None
    start: datetime | str | None
    unit: str | None
    dates: str | None
    shifts: str | Sequence[str] | None
    closed: FilePath | None


def names_in(given: str | Sequence[object] | None) -> list[str]:
    """A list of names, or one text with commas between them and quotes round those that hold one."""
    if isinstance(given, str):
        given = next(csv.reader([" ".join(given.splitlines())], skipinitialspace=True), [])
    return [str(name).strip() for name in given or []]


def choose(names: Sequence[str], wanted: str, place: str, noun: str) -> int:
    """The index of the one of `names` that `wanted` means: a name, with or without its unit, or a number from 1."""
    for spelling in (str, loosely):
        if spelling(wanted) in (spelt := [spelling(name) for name in names]):
            return spelt.index(spelling(wanted))
    if re.fullmatch(r"[0-9]{1,9}", wanted) and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    bare = [loosely(without_unit(name)) for name in names]
    if bare.count(name := loosely(without_unit(wanted))) == 1:
        return bare.index(name)
    raise InputError(
        f"{place} has no {noun} {shown(wanted)}. Choose from {listed(list(names), 12)}, or give its number."
    )
