"""Read instances: by Taillard's names, or from files in any layout that `docs/formats.md` lists."""

import csv
import os
import re
from pathlib import Path
from typing import Unpack

from nwexact.errors import InputError
from nwexact.files import FilePath
from nwexact.formats.benchmark import is_benchmark, read_benchmark
from nwexact.formats.options import ReadOptions
from nwexact.formats.text import decode, read_bytes
from nwexact.instance import Instance
from nwexact.units import as_time, listed
from validation.taillard import INSTANCES, taillard

TAILLARD = re.compile(r"ta(\d{1,3})(?:-(?:ta)?(\d{1,3}))?", re.IGNORECASE)


def read(source: FilePath, **options: Unpack[ReadOptions]) -> Instance:
    """One instance: a file, `FILE:NAME` or `FILE:3` for one of several in a file, or `ta001` to `ta120`.

    >>> read("ta031")
    <Instance ta031: 50 jobs on 5 machines>
    """
    if os.path.isdir(source):
        raise InputError(f"{source} is a folder. Name one file in it, or use compare for all of them.")
    instances = read_all(source, **options)
    if len(instances) > 1:
        names = [instance.name for instance in instances]
        short = listed([name.rpartition(":")[2] for name in names])
        example = f"{source}:{names[0].rpartition(':')[2]}" if os.path.exists(source) else names[0]
        raise InputError(f"{source} holds {len(names)} instances ({short}). Name one, as in {example}.")
    return instances[0]


def read_all(source: FilePath, **options: Unpack[ReadOptions]) -> list[Instance]:
    """Every instance in a file, a folder, or a range such as `ta001-ta030`."""
    if unknown := options.keys() - ReadOptions.__annotations__.keys():
        raise TypeError(f"read() got an unexpected keyword argument {min(unknown)!r}")
    source = os.fspath(source)
    if os.path.isdir(source):
        return [instance for file in _files_in(source) for instance in _read_file(str(file), None, options)]
    if not os.path.exists(source) and (match := TAILLARD.fullmatch(source)):
        return _taillard_range(source, int(match[1]), int(match[2] or match[1]))
    return _read_file(*split_source(source), options)


def split_source(source: str) -> tuple[str, str | None]:
    """The file, and the part of it that follows a colon."""
    file, colon, part = source.rpartition(":")
    return (file, part) if colon and not os.path.exists(source) and os.path.exists(file) else (source, None)


def _taillard_range(source: str, first: int, last: int) -> list[Instance]:
    if not 1 <= first <= last <= len(INSTANCES):
        raise InputError(f"There is no {source}. Taillard's instances run from ta001 to ta120.")
    return [Instance(taillard(name), name=name) for name in list(INSTANCES)[first - 1 : last]]


def _files_in(folder: str) -> list[Path]:
    """A folder's files, less hidden ones, lock files, notes and stores."""
    aside = re.compile(
        r"^[.~]|^readme|^licen[cs]e|\.(md|py|png|svg|pdf|db|sqlite3?)$|-(wal|shm|journal)$", re.IGNORECASE
    )
    files = sorted(file for file in Path(folder).iterdir() if file.is_file() and not aside.search(file.name))
    if not files:
        raise InputError(f"{folder} holds no instance files. Give a folder that does.")
    return files


def _read_file(file: str, part: str | None, options: ReadOptions) -> list[Instance]:
    place = "standard input" if file == "-" else os.path.basename(file)
    text, notes = decode(read_bytes(file), place, options.get("encoding"))
    if is_benchmark(text):
        found = read_benchmark(text, place, options.get("transpose", False))
    else:
        header, *rows = [row for row in csv.reader(text.splitlines()) if row] or [[]]
        times = [
            [
                as_time(cell, f"{place}, row {number} ({row[0]}), column {machine}")
                for machine, cell in zip(header[1:], row[1:], strict=False)
            ]
            for number, row in enumerate(rows, start=2)
        ]
        found = [(None, Instance(times, name=place, job_names=[row[0] for row in rows], machine_names=header[1:]))]
    names = [name or str(number) for number, (name, _) in enumerate(found, start=1)]
    instances = [instance for _, instance in found]
    for name, instance in zip(names, instances, strict=True):
        instance.name = place if len(found) == 1 else f"{place}:{name}"
        instance.notes = (*notes, *instance.notes)
    return instances if part is None else [instances[choose(names, part, place, "instance")]]


def choose(names: list[str], wanted: str, place: str, noun: str) -> int:
    """The index of the one of `names` that `wanted` means: a name, or a number from 1."""
    for spelling in (str, str.casefold):
        if spelling(wanted) in (spelt := [spelling(name) for name in names]):
            return spelt.index(spelling(wanted))
    if re.fullmatch(r"[0-9]{1,9}", wanted) and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise InputError(f'{place} has no {noun} "{wanted}". Choose from {listed(names, 12)}, or give its number.')
