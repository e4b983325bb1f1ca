"""From a file to its bytes, and from bytes to text."""

import codecs
import os
import re
import sys
from typing import NamedTuple

from nwexact.errors import InputError
from nwexact.formats.vocabulary.code_pages import guess_code_page
from nwexact.shop.limits import MOST_FILE_BYTES
from nwexact.shop.units import shown

MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
SAMPLE_BYTES = 200_000


class Decoded(NamedTuple):
    text: str
    notes: tuple[str, ...] = ()


def too_large(place: str, how: str = "") -> InputError:
    return InputError(
        f"{place} is over the limit of {MOST_FILE_BYTES >> 20} MB{how}. Save only the times in a new file."
    )


def read_bytes(path: str) -> bytes:
    """The contents of a file, or of standard input for "-"."""
    try:
        if path == "-":
            data = sys.stdin.buffer.read(MOST_FILE_BYTES + 1)
        elif os.path.getsize(path) > MOST_FILE_BYTES:
            raise too_large(path)
        else:
            with open(path, "rb") as file:
                data = file.read(MOST_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Give a file that you may read.") from None
    if len(data) > MOST_FILE_BYTES:
        raise too_large(path)
    return data


def _decode_unmarked(data: bytes) -> tuple[str, str]:
    """The text, and what it was taken to be."""
    text, stray = data.decode("utf-8", errors="surrogateescape"), re.compile("[\udc80-\udcff]")
    sample = text[:SAMPLE_BYTES]
    if 3 * len(stray.findall(sample)) < len(re.findall(r"[^\x00-\x7f]", sample)):
        mended = stray.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", errors="replace"), text)
        return mended, "UTF-8 with stray cp1252 bytes"
    encoding = guess_code_page(data)
    return data.decode(encoding), encoding


def _unicode_form(data: bytes) -> str:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 4:  # digits in UTF-16 without a mark
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def decode(data: bytes, place: str, encoding: str | None = None) -> Decoded:
    """The text, with every line end as a line feed."""
    notes: tuple[str, ...] = ()
    chosen = encoding or _unicode_form(data)
    try:
        try:
            text = data.decode(chosen)
        except UnicodeDecodeError:
            if encoding or chosen != "utf-8":
                raise
            text, chosen = _decode_unmarked(data.removeprefix(codecs.BOM_UTF8))
            notes = (f"The file is not plain UTF-8, and was read as {chosen}. If names look wrong, use --encoding.",)
    except LookupError:
        raise InputError(f"There is no text encoding {shown(encoding)}. Try utf-8, utf-16 or cp1252.") from None
    except UnicodeError:
        raise InputError(
            f"{place} is cut short or is not {chosen} text. Save it as UTF-8, or use --encoding."
        ) from None
    text = text.replace("\ufeff", "").rstrip("\x1a\0").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if control := CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{place}, line {line}: this is not text. Give a CSV, text, JSON, xlsx, xls or ods file.")
    return Decoded(text, notes)
