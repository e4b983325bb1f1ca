"""What ties a plan to the calendar: when the line starts, and what its times count."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time

from nwexact.errors import InputError

CHOICES = ("seconds", "minutes", "hours", "days")  # for --unit; a sheet may state others
SHORT = {"s": "seconds", "sec": "seconds", "secs": "seconds", "min": "minutes", "mins": "minutes", "h": "hours"}
SHORT |= {"hr": "hours", "hrs": "hours", "d": "days"}
USUAL_UNIT = "minutes"
UNIT_ASSUMED = f"Took the times as {USUAL_UNIT}. If they are not, use --unit."


def _unit_named(word: str) -> str | None:
    word = word.strip().lower()
    return next((unit for unit in (SHORT.get(word), word, word + "s") if unit in CHOICES), None)


def bare_name(machine: str) -> str:
    """A machine's name without the unit of its column, which says nothing beside a time of day.

    >>> bare_name("Bake (h)"), bare_name("Oven (D)")
    ('Bake', 'Oven (D)')
    """
    match = re.fullmatch(r"(.*\S)\s*[(\[]([a-z]+)[)\]]", machine)
    return match[1] if match and _unit_named(match[2]) else machine


def known_unit(given: str | None, stated: str | None, clock: bool, machines: Iterable[str]) -> str | None:
    """What the times count: seconds if they are durations, else as the user has `given`, else as the plan `stated`."""
    if given is not None and _unit_named(str(given)) is None:
        raise InputError(f'There is no unit "{given}". Choose from {", ".join(CHOICES)}.')
    bracketed = (re.search(r"[(\[](\w+)[)\]]$", name) for name in machines)
    in_names = {_unit_named(match[1]) for match in bracketed if match} - {None}
    own = stated or (in_names.pop() if len(in_names) == 1 else None)
    return "seconds" if clock else _unit_named(given) if given else own


def start_moment(start: datetime | date | str) -> datetime:
    """A time of day alone is today's."""
    if isinstance(start, datetime):
        return start
    text = re.sub(r"(^|[ T])(\d:)", r"\g<1>0\2", str(start).strip())
    try:
        only_time = re.match(r"\d\d:", text)
        return datetime.combine(date.today(), time.fromisoformat(text)) if only_time else datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f'The start is "{start}". Write it like "2027-01-04 06:00", or 06:00 for today.') from None
