"""From a file to its bytes, and from bytes to text."""

import codecs
import os
import re
import sys
import unicodedata
from typing import NamedTuple

from nwexact.errors import InputError
from nwexact.formats.vocabulary.headings import role_of, unit_in
from nwexact.shop.limits import MOST_FILE_BYTES
from nwexact.shop.units import shown

MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp850", "cp866", "mac_roman"]
CODE_PAGES += ["koi8_r", "cp932", "gb18030", "big5", "cp949", "euc_jp"]
CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
SAMPLE_BYTES = 200_000
HEADING_LINES, HEADING_BYTES = 5, 500
COMMON_SHARE = 0.8  # of the characters in Chinese names, those among the 3,755 most used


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


def _reads_as_western(text: str) -> bool:
    """Western words have a few accented letters among plain ones. Other code pages give runs, or odd signs."""
    if re.search(r"[^\x00-\x7f]{3}|\ufffd", text):
        return False
    for before, sign, after in re.findall(r"(?=([A-Za-z]?)([^\x00-\x7f])([A-Za-z]?))", text):
        inside_a_word = before and after and unicodedata.category(sign)[0] != "L" and sign not in "\u2019\u2013\xa0\xb4"
        if inside_a_word or (before.islower() and sign.isupper()) or sign in "\u0192\u201a\u201e\u2020\u02c6":
            return False
    return True


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _reads_as_chinese(sample: bytes) -> bool:
    """Common GBK characters start with B0 to D7. Korean stops at C8, and Japanese has its kana at A4 and A5."""
    pairs = re.findall(rb"[\x81-\xfe].", sample)
    firsts = [pair[0] for pair in pairs if pair[0] not in (0xA1, 0xA3)]  # less the punctuation
    common = [pair[0] for pair in pairs if 0xB0 <= pair[0] <= 0xD7 and pair[1] > 0xA0]
    if not common or len(common) < COMMON_SHARE * len(firsts) or {0xA4, 0xA5} & set(firsts):
        return False
    has_accented_words = re.search(rb"[a-z][\xc0-\xff][a-z]|[\xc0-\xff][a-z]{2}", sample)
    has_only_letters = not re.search(rb"[\xa1-\xbf]", sample)  # as Cyrillic capitals are
    return max(common) > 0xC8 and not has_accented_words and not has_only_letters


def _known_headings(sample: bytes, encoding: str) -> int:
    lines = (line[:HEADING_BYTES].decode(encoding, errors="replace") for line in sample.splitlines()[:HEADING_LINES])
    cells = [cell for line in lines for cell in re.split('[,;\t|"]', line) if len(cell) > 1 and not cell.isascii()]
    return sum(role_of(cell) not in (None, "doubtful") or bool(unit_in(cell)) for cell in cells)


def _guess(data: bytes) -> str:
    """The encoding of text that has no mark and is not UTF-8. Detectors often mistake short files."""
    sample = b"\n".join(line for line in data[:SAMPLE_BYTES].splitlines() if not line.isascii())
    known = {page: _known_headings(sample, page) for page in CODE_PAGES if _decodes(data, page)}
    pages = [page for page, count in known.items() if count == max(known.values())]
    if len(pages) < 2:
        return pages[0] if pages else "latin-1"
    western = sample.decode("cp1252", errors="replace")
    if "gb18030" in pages and _reads_as_chinese(sample):
        return "gb18030"
    if "cp1252" in pages and _reads_as_western(western):
        return "cp1252"
    from charset_normalizer import from_bytes

    names = re.sub(rb"[,;\t|][-\d.,;:\t| ]*([,;\t|]|$)", b" ", sample, flags=re.MULTILINE)
    match = from_bytes(names, cp_isolation=pages).best()
    return match.encoding if match else pages[0]


def _decode_unmarked(data: bytes) -> tuple[str, str]:
    """The text, and what it was taken to be."""
    text, stray = data.decode("utf-8", errors="surrogateescape"), re.compile("[\udc80-\udcff]")
    sample = text[:SAMPLE_BYTES]
    if 3 * len(stray.findall(sample)) < len(re.findall(r"[^\x00-\x7f]", sample)):
        mended = stray.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", errors="replace"), text)
        return mended, "UTF-8 with stray cp1252 bytes"
    encoding = _guess(data)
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
