"""Dates and times of day as people write them.

General date parsers guess the order of day and month, and swap the two where a guess fails. Here both readings are
kept, for the file as a whole to decide.
"""

import datetime
import functools
import re
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

from nwexact.formats.vocabulary.cells import is_time, text_of
from nwexact.formats.vocabulary.words import REMEMBERED_TEXTS, folded, words

LONGEST_DATE = 80  # in characters
MONTHS, WEEKDAYS = words("months"), words("weekdays")

_HALF = r"(?: ?(?P<half>[ap])\.?m\b\.?)?"
_CLOCK = re.compile(rf"(?P<hour>\d\d?)(?:[:.h](?P<minute>[0-5]\d)?(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?)?{_HALF}")
_ZONE = r"(?: ?(?P<zone>z|utc|gmt|[+-]\d\d(?::?[0-5]\d)?))?"
_ENDS_IN_A_CLOCK = re.compile(rf"(?P<day>.*?),?(?: at | um | |(?<=\d)t)(?P<clock>{_CLOCK.pattern})(?: ?uhr| h)?{_ZONE}")
_FIRST_WORD = re.compile(r"([^\W\d]+)\.?,? (.*)")
_YEAR_FIRST = re.compile(r"(\d{4})[-./] ?(\d\d?)[-./] ?(\d\d?)\.?")
_YEAR_LAST = re.compile(r"(\d\d?)[-./] ?(\d\d?)(?:[-./] ?(\d{4}|\d\d)|\.)?")
_EASTERN = re.compile(r"(?:(\d{4}) ?年 ?)?(\d\d?) ?月 ?(\d\d?) ?[日号]? ?(?:\(.{1,3}\))?")
_EASTERN_CLOCK = re.compile(r"(上午|午前|下午|午後)? ?(\d\d?)[:时時点](?:(\d\d?)分?)?(?::?(\d\d)秒?)?$")
_FILLERS = ("st", "nd", "rd", "th", "er", "of", "de", "r", "г")  # noqa: RUF001 - Russian for "year"


class Written(NamedTuple):
    """A date as it stands. If it is `either_way`, `day` and `month` are only its first and its second number."""

    year: int | None
    month: int
    day: int
    either_way: bool = False
    clock: datetime.timedelta | None = None
    zone: datetime.timezone | None = None


def _named(word: str, names: Sequence[str], count: int) -> int | None:
    """Which of `count` things, from 0, has a name that starts so. `names` lists them for each language in turn."""
    found = {index % count for index, name in enumerate(names) if name.startswith(word)}
    return found.pop() if len(found) == 1 else None


def weekday_named(word: str) -> int | None:
    """From 0 for Monday."""
    return _named(folded(word), WEEKDAYS, 7) if len(word) > 1 else None


def time_of_day(text: str) -> datetime.timedelta | None:
    """
    >>> [str(time_of_day(text)) for text in ("6", "2:30 PM", "12 am", "14h30", "24:00", "25:00")]
    ['6:00:00', '14:30:00', '0:00:00', '14:30:00', '1 day, 0:00:00', 'None']
    """
    if not (match := _CLOCK.fullmatch(text.casefold().strip())) or (match["half"] and int(match["hour"]) > 12):
        return None
    hour = int(match["hour"]) % 12 + 12 * (match["half"] == "p") if match["half"] else int(match["hour"])
    seconds = float((match["second"] or "0").replace(",", "."))
    clock = datetime.timedelta(hours=hour, minutes=int(match["minute"] or 0), seconds=seconds)
    return clock if clock <= datetime.timedelta(days=1) else None


def _with_month_name(text: str) -> Written | None:
    numbers = re.findall(r"\d+", text)
    names = [word for word in re.findall(r"[^\W\d]+", folded(text)) if word not in _FILLERS]
    if len(names) != 1 or len(names[0]) < 3 or (month := _named(names[0], MONTHS, 12)) is None:
        return None
    if len(numbers) == 2 and len(numbers[0]) == 4:
        numbers.reverse()
    has_year = len(numbers) == 2 and len(numbers[1]) in (2, 4)
    if len(numbers) != 1 + has_year or len(numbers[0]) > 2:
        return None
    return Written(int(numbers[1]) if has_year else None, month + 1, int(numbers[0]))


def _day(text: str) -> Written | None:
    if (opening := _FIRST_WORD.fullmatch(text)) and weekday_named(opening[1]) is not None:
        text = opening[2]
    if match := _YEAR_FIRST.fullmatch(text) or _EASTERN.fullmatch(text):
        return Written(int(match[1]) if match[1] else None, int(match[2]), int(match[3]))
    if match := _YEAR_LAST.fullmatch(text):
        return Written(int(match[3]) if match[3] else None, int(match[2]), int(match[1]), either_way=True)
    return _with_month_name(text)


def _zone(text: str | None) -> datetime.timezone | None:
    if text is None:
        return None
    digits = re.sub(r"\D", "", text).ljust(4, "0")
    offset = datetime.timedelta(hours=int(digits[:2]) % 24, minutes=int(digits[2:]))
    return datetime.timezone(-offset if text.startswith("-") else offset)


def _western_clock(match: re.Match[str]) -> str:
    half = {None: "", "上午": " am", "午前": " am"}.get(match[1], " pm")
    return f" {match[2]}:{int(match[3] or 0):02}:{match[4] or '00'}{half}"


@functools.lru_cache(maxsize=REMEMBERED_TEXTS)
def written_date(text: str) -> Written | None:
    """None for a text that is not shaped like a date. Whether that day exists is not checked.

    >>> written_date("Mon, 4 Jan 2027")[:4], written_date("2027年1月4日")[:4], written_date("04/01/2027")[:4]
    ((2027, 1, 4, False), (2027, 1, 4, False), (2027, 1, 4, True))
    """
    if len(text) > LONGEST_DATE:
        return None
    text = unicodedata.normalize("NFKC", text).casefold()
    text = " ".join((_EASTERN_CLOCK.sub(_western_clock, text) if "月" in text or "午" in text else text).split())
    if day := _day(text):
        return day
    if not (match := _ENDS_IN_A_CLOCK.fullmatch(text)) or match["clock"].isdigit():
        return None
    day, clock = _day(match["day"]), time_of_day(match["clock"])
    return None if day is None or clock is None else day._replace(clock=clock, zone=_zone(match["zone"]))


def is_date(cell: Any) -> bool:
    return isinstance(cell, datetime.date) or (not is_time(cell) and written_date(text_of(cell)) is not None)
