"""Working hours, such as "Mon-Fri 06:00-22:00", and the closed time that they leave."""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

import numpy as np

from heuristics.path import Floats
from nwexact.errors import InputError
from nwexact.formats.dates.timeline import MILLISECOND, Timeline
from nwexact.formats.vocabulary.calendar import DAY, may_be_weekday, time_of_day, weekdays_named
from nwexact.formats.vocabulary.words import UNSPACED, WordPattern, any_of, unaccented
from nwexact.shop.terms import joined_spans
from nwexact.shop.units import MILLISECONDS, shown

DAY_LENGTH, WEEK_LENGTH = MILLISECONDS["days"], MILLISECONDS["weeks"]
MOST_SPANS = 500_000
A_MONDAY = datetime(2024, 1, 1)
EVERY_DAY = range(7)

GROUPS_OF_DAYS = {"every_day": EVERY_DAY, "working_days": range(5), "weekend": range(5, 7)}

_TO = rf"\s*(?:[-\u2010-\u2015~\u301c]|(?<=\s){any_of('through')}(?=\s)|(?=[{UNSPACED}]){any_of('through')}|t/m|s/d)\s*"
_CLOCK, _WORD = r"\d[\d:.h]*(?: ?[ap]\.?m\b\.?)?", rf"(?:(?!(?=[{UNSPACED}]){any_of('through')})[^\W\d])+"
_MAY_BE_AFTERNOON = re.compile(r"[1-9]([:.]\d\d)?")
_GROUP = "|".join(f"(?P<{key}>{any_of(key)})" for key in GROUPS_OF_DAYS)
_ITEM = WordPattern(
    rf"(?:(?P<opens>{_CLOCK}){_TO}(?P<closes>{_CLOCK})|(?:{_GROUP})\b|(?P<first>{_WORD})\.?(?:{_TO}(?P<last>{_WORD}))?)"
    rf"(?:[\s.,:&+/]|(?:and|{any_of('date_filler')})\b)*"
)
_ACROSS_DAYS = WordPattern(rf"(?P<first>{_WORD})\.? (?P<opens>{_CLOCK}){_TO}(?P<last>{_WORD})\.? (?P<closes>{_CLOCK})")


def _unreadable(part: str, piece: str) -> InputError:
    return InputError(
        f"--shifts {shown(part)}: cannot read {shown(piece)}. "
        'Write days and hours like "Mon-Fri 06:00-14:00,14:00-22:00; Sat 06:00-12:00".'
    )


def _items(part: str) -> list[re.Match[str]]:
    """The days and the hours in one part of the shifts, with days before the hours that they have."""
    text, items = unaccented(part), list[re.Match[str]]()
    if across := _ACROSS_DAYS.fullmatch(text):
        return [across]
    while (at := items[-1].end() if items else 0) < len(text):
        if not (item := _ITEM.match(text, at)):
            raise _unreadable(part, text[at:])
        items.append(item)
    return items[::-1] if items and items[0]["opens"] and not items[-1]["opens"] else items


def _days(item: re.Match[str], weekdays: dict[str, int], part: str) -> Sequence[int]:
    if not item["first"]:
        return next(days for key, days in GROUPS_OF_DAYS.items() if item[key])
    first, last = weekdays[item["first"]], weekdays[item["last"] or item["first"]]
    return [(first + later) % 7 for later in range((last - first) % 7 + 1)]


def _clocks(item: re.Match[str], part: str) -> tuple[timedelta, timedelta]:
    opens, closes = (time_of_day(re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", item[end])) for end in ("opens", "closes"))
    if opens is None or closes is None:
        raise _unreadable(part, item[0].strip())
    return opens, closes


def _hours(item: re.Match[str], part: str) -> tuple[timedelta, timedelta]:
    """A shift that does not end after it opens ends on the next day."""
    opens, closes = _clocks(item, part)
    if closes <= opens <= DAY / 2 and _MAY_BE_AFTERNOON.fullmatch(item["closes"]):
        raise InputError(
            f"--shifts {shown(part)}: {shown(item['closes'])} may be in the afternoon. "
            "Write the hours like 08:00-17:00, or with am and pm."
        )
    return opens, closes + DAY * (closes <= opens)


def _across_days(item: re.Match[str], weekdays: dict[str, int], part: str) -> tuple[timedelta, timedelta]:
    """One stretch, as in "Mon 06:00 - Fri 22:00"."""
    opens, closes = _clocks(item, part)
    opens, closes = opens + weekdays[item["first"]] * DAY, closes + weekdays[item["last"]] * DAY
    return opens, closes + len(EVERY_DAY) * DAY * (closes <= opens)


def _names_in(items: list[re.Match[str]]) -> set[str]:
    return {name for item in items for name in item.group("first", "last") if name}


def _weekdays(items: list[re.Match[str]], part: str) -> dict[str, int]:
    for item in items:
        if not all(map(may_be_weekday, _names_in([item]))):
            raise _unreadable(part, item[0].strip())
    if (names := _names_in(items)) and not weekdays_named(names):
        raise InputError(
            f"--shifts {shown(part)}: the days are in doubt. Write them in full and in one language, or like Mon-Fri."
        )
    return weekdays_named(names)


def _shifts_in(part: str, names: set[str]) -> Iterator[tuple[timedelta, timedelta]]:
    """From Monday 00:00. Days without hours are worked whole. The `names` of all parts may tell the language."""
    items, days, has_hours = _items(part), list[int](), False
    weekdays = weekdays_named(names) or _weekdays(items, part)
    for item in items:
        if item["first"] and item["opens"]:  # only a stretch across days has both
            yield _across_days(item, weekdays, part)
        elif not item["opens"]:
            days, has_hours = [*([] if has_hours else days), *_days(item, weekdays, part)], False
        else:
            (opens, closes), has_hours = _hours(item, part), True
            yield from ((day * DAY + opens, day * DAY + closes) for day in days or EVERY_DAY)
    if not has_hours:
        yield from ((day * DAY, (day + 1) * DAY) for day in days)


def weekly_stretches(shifts: str | Sequence[str]) -> Floats:
    """The stretches of work that open in one week, in milliseconds from Monday 00:00. Empty if work never stops."""
    texts = [shifts] if isinstance(shifts, str) else map(str, shifts)
    parts = [part.strip() for text in texts for part in re.split(r"[;\n]", text)]
    names = _names_in([item for part in parts for item in _items(part)])
    week = np.array([[edge // MILLISECOND for edge in shift] for part in parts for shift in _shifts_in(part, names)])
    if not len(week):
        raise _unreadable(";".join(parts), ";".join(parts))
    around = joined_spans(np.concatenate([week + later * WEEK_LENGTH for later in range(4)]), "--shifts")
    return around[(around[:, 0] >= 2 * WEEK_LENGTH) & (around[:, 0] < 3 * WEEK_LENGTH)] - 2 * WEEK_LENGTH


def _cycle(stretches: Floats) -> tuple[Floats, int]:
    """The stretches of one day if every day is alike, or else of the week; and how long that is."""
    daily = stretches[stretches[:, 0] < DAY_LENGTH]
    is_daily = np.array_equal(stretches, np.concatenate([daily + day * DAY_LENGTH for day in EVERY_DAY]))
    return (daily, DAY_LENGTH) if is_daily else (stretches, WEEK_LENGTH)


def _cycles_needed(stretches: Floats, period: int, needs: Floats) -> float:
    """How many cycles any order takes at most, once only the shifts hold it up.

    A stretch takes at least as many jobs as it would if each needed the most. If that is none, each job still fits
    within one more cycle, if it fits at all.
    """
    per_cycle = ((stretches[:, 1] - stretches[:, 0]) // max(needs.max(), 1)).sum()
    return len(needs) / per_cycle if per_cycle else len(needs) + needs.sum() / period


def off_shift(shifts: str | Sequence[str], timeline: Timeline, needs: Floats, settled: float) -> Floats:
    """The closed spans up to a horizon that no order can pass, and then one that never ends.

    `needs` has each job's time with its longest setup. From `settled` on, no release or other closed time is to come.
    """
    stretches = weekly_stretches(shifts)
    start = timeline.take_start("--shifts goes by the calendar")
    unit = MILLISECONDS[timeline.take_unit()]
    if not len(stretches):
        return np.zeros((0, 2))
    stretches, period = _cycle(stretches)
    into_cycle = round((start - A_MONDAY) / MILLISECOND) % period
    cycles = (into_cycle + settled * unit) / period + _cycles_needed(stretches, period, needs * unit)
    if not cycles * len(stretches) < MOST_SPANS:
        raise InputError(
            f"--shifts: the plan may run for {cycles * period / WEEK_LENGTH:,.0f} weeks, too many to lay out. "
            'Check --unit and the latest dates, and write "never" for a changeover that must not happen.'
        )
    openings = np.arange(-1, math.ceil(cycles) + 1)[:, None] * period - into_cycle
    edges = np.concatenate([[-math.inf], (openings + stretches.ravel()).ravel(), [math.inf]])
    return np.maximum(edges.reshape(-1, 2) / unit, 0)
