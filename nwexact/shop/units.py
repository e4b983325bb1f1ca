"""Times as people write and read them."""

import datetime
import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction

from nwexact.errors import InputError

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
MILLISECONDS = {
    "seconds": 1000,
    "minutes": 60_000,
    "hours": 3_600_000,
    "days": 86_400_000,
    "weeks": 604_800_000,
    "milliseconds": 1,
}
LARGEST_TIME = 1e290  # still finite in any unit
BRIEF_DECIMALS = 3
LONGEST_VALUE, LONGEST_NAME = 40, 60  # in a message


def clipped(value: object, longest: int = LONGEST_NAME) -> str:
    """A user's text on one line, and short enough for a message."""
    text = " ".join(str(value).split())
    return text if len(text) <= longest else text[: longest - 3] + "..."


def shown(value: object) -> str:
    """A user's value inside a message."""
    return f'"{clipped(value, LONGEST_VALUE)}"'


def converted(time: float, unit: str, to: str) -> float:
    """The float nearest to the exact result, taking `time` as the decimal that was written.

    >>> converted(1.1, "hours", "minutes"), 1.1 * 3600, converted(1.1, "hours", "seconds")
    (66.0, 3960.0000000000005, 3960.0)
    """
    return float(Fraction(repr(time)) * MILLISECONDS[unit] / MILLISECONDS[to])


def as_time(value: object, place: str) -> float:
    """`value` as a time. A duration becomes seconds."""
    if isinstance(value, datetime.timedelta):
        number = value.total_seconds()
    elif isinstance(value, str) and NUMBER.fullmatch(value.strip()):
        number = float(value)
    elif isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        number = float(value) if value != value or abs(value) < LARGEST_TIME else math.inf  # type: ignore[operator]
    elif value is None or (isinstance(value, str) and not value.strip()):
        number = math.nan
    else:
        raise InputError(f"{place}: {shown(value)} is not a time. Write how long it takes, as a number.")
    if math.isnan(number):
        raise InputError(f"{place}: the time is missing. Fill it in, with 0 only if the job needs no time there.")
    if number < 0:
        raise InputError(f"{place}: {shown(value)} is negative. A time is 0 or more.")
    if number > LARGEST_TIME:
        raise InputError(f"{place}: {shown(value)} is too large for a time. Correct it.")
    return number


def in_units(ticks: int, scale: int) -> int | float:
    """Ticks as a number in the input's own unit.

    >>> in_units(10510, 10), in_units(2945, 10)
    (1051, 294.5)
    """
    return ticks // scale if ticks % scale == 0 else ticks / scale


def format_time(value: float, clock: bool = False) -> str:
    """A time for people: with thousands separators, or as h:mm:ss if the input was.

    >>> format_time(15674), format_time(2238.5), format_time(63060, clock=True)
    ('15,674', '2,238.5', '17:31:00')
    """
    if not clock:
        return f"{value:,}" if isinstance(value, int) else f"{value:,.15g}"
    seconds, milliseconds = divmod(round(value * 1000), 1000)
    fraction = f".{milliseconds:03}".rstrip("0").rstrip(".")
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}{fraction}"


def brief(figure: str) -> str:
    """A written number with an endless fraction cut short, as when 23 minutes are counted in hours.

    >>> brief("1,001.38333333333 hours"), brief("0.000125")
    ('1,001.383 hours', '0.000125')
    """
    endless = re.match(r"[\d,]+\.(0*)\d{7,}", figure)
    if not endless:
        return figure
    decimals = BRIEF_DECIMALS + len(endless[1]) * endless[0].startswith("0.")
    return format_time(round(float(endless[0].replace(",", "")), decimals)) + figure[endless.end() :]


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: list[str] | tuple[str, ...], at_most: int = 8) -> str:
    """Names for a message, with the middle of a long list left out."""
    return ", ".join(map(clipped, names if len(names) <= at_most else [*names[: at_most - 2], "...", names[-1]]))
