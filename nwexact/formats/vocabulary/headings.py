"""What the heading of a column or row says that it holds."""

import functools
import re
import unicodedata
from typing import Any

from nwexact.formats.vocabulary.cells import text_of
from nwexact.formats.vocabulary.words import (
    LONGEST_HEADING,
    REMEMBERED_TEXTS,
    UNSPACED,
    any_of,
    folded,
    holding,
    unit_named,
    words,
)

JOB_DATA = ("due", "deadline", "release", "weight", "priority", "family")
LEFT_OUT = ("job", "total", "other", *JOB_DATA)

_JOB, _LABEL, _TIME = any_of("job"), any_of("label"), any_of("time")
_SETUP = rf"{any_of('setup')}s?(?: times?)?"
_WITH_A_UNIT = ("time", "setup", "total", "due", "deadline", "release")
_NOT_TIMES = ("due", "deadline", "release", "weight", "priority", "commercial")


def _qualified(key: str) -> str:
    return rf"((job|order|delivery|ship) )?{any_of(key)}( (date|time|day|by|level))?"


_ROLES = {
    "index": r"|index|unnamed \d+( level \d)?|level 0",
    "job": rf"{_JOB}s?( ?({_LABEL}|n))?|{_LABEL}( (d[aeo] )?{_JOB})?|{any_of('name')}",
    "quantity": rf"{any_of('quantity')}|(number|no|n) (of )?(lots|batches|jobs|runs)",
    "total": rf"(grand |sub ?|row |column )?{any_of('total', 'subtotal')}( time| duration)?",
    "machine": rf"{any_of('machine')}s?( ?{_LABEL})?",
    "step": rf"{any_of('step')}( ?{_LABEL})?",
    "time": rf"(processing |process |proc |run |cycle )?{_TIME}",
    "setup": _SETUP,
    "unit": any_of("unit"),
    "from": rf"{any_of('from')}( {_JOB}| {any_of('family')})?",
    "to": rf"{any_of('to')}( {_JOB}| {any_of('family')})?",
    **{role: _qualified(role) for role in JOB_DATA},
    "other": rf"{_qualified('commercial')}|{any_of('other')}",
    "doubtful": rf"{holding(*_NOT_TIMES, 'suspect')}|{any_of('doubtful')}",
    "unlikely": any_of("unlikely"),
}
_ANY_ROLE = re.compile("|".join(f"(?P<{role}>{pattern})" for role, pattern in _ROLES.items()))  # the first that fits
_SETUP_OF = re.compile(rf"{_SETUP}(?: on | for | |(?<=[{UNSPACED}]))(.+)|(.+?)(?: |(?=[{UNSPACED}])){_SETUP}")
_RUN_OF = re.compile(rf"(?:{_ROLES['time']}) (?P<before>.+)|(?P<after>.+?) (?:{_ROLES['time']})")
_TOTAL, _SUBTOTAL = re.compile(holding("total", "subtotal")), re.compile(holding("subtotal"))
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]+)[)\]]\W*")
_TRAILING = re.compile(rf"(.+?)(?:[\s_,:/-]+{any_of('in')})?[\s_,:/-]+([^\W\d_]+)\.?", re.IGNORECASE)
_PER_PIECE = re.compile(rf"^{any_of('in')} |\s*(/|\bper\b).*", re.IGNORECASE)
_COUNT_OR_TOTAL = words("count_or_total")
_MEASURE = re.compile(any_of("measure"))
_NAMES_TOO = ("second", "day", "week", "tag", "dag", "jam", "ore", "segundo", "seconde")  # "Coat second", "Fill jam"


def plain(heading: Any) -> str:
    """Lower case, without accents, punctuation or a unit in brackets.

    >>> plain("Order_No."), plain("Cook (min)")
    ('order no', 'cook')
    """
    return re.sub(r"(?<=\S)\s*(\(.*\)|\[.*\])$", "", folded(text_of(heading)))


def suffix_of(heading: Any) -> tuple[str, str]:
    """The name in a heading, and what stands where a unit would.

    >>> suffix_of("Mix [min/lot]"), suffix_of("bake_h"), suffix_of("Oven H")
    (('Mix', 'min'), ('bake', 'h'), ('Oven H', ''))
    """
    text = " ".join(unicodedata.normalize("NFKC", text_of(heading)[:LONGEST_HEADING]).split())
    if match := _BRACKETED.fullmatch(text):
        return match[1], _PER_PIECE.sub("", match[2].strip())
    if not (match := _TRAILING.fullmatch(text)):
        return text, ""
    name, word = match.groups()
    is_letter = len(word) == 1 and word.isupper()
    is_in_name = word.casefold() in _NAMES_TOO or re.search(r" \d\d+$", name)  # "Rest 24 h"
    return (text, "") if is_letter or is_in_name else (name, word)


def unit_in(heading: Any) -> str | None:
    """The unit of time that a heading states."""
    name, suffix = suffix_of(heading)
    is_unit_alone = len(plain(name)) > 2 and plain(name) not in _NAMES_TOO  # "Minutes"
    return unit_named(suffix) or (unit_named(name) if is_unit_alone else None)


def without_unit(heading: Any) -> str:
    name, suffix = suffix_of(heading)
    return name if name and unit_named(suffix) else text_of(heading)


def is_measure(word: str) -> bool:
    """Whether the word is a unit of something other than time."""
    return "°" in word or _MEASURE.fullmatch(folded(word).strip("()[] ")) is not None


def _role(text: str) -> str | None:
    return match.lastgroup if (match := _ANY_ROLE.fullmatch(text)) else None


@functools.lru_cache(maxsize=REMEMBERED_TEXTS)
def _role_of_text(heading: str) -> str | None:
    if not (text := plain(heading).strip("$").replace("{", "").replace("}", "")):  # LaTeX's $d_{j}$
        return None
    name = plain(without_unit(heading))
    return role if name != text and (role := _role(name)) in _WITH_A_UNIT else _role(text)


def role_of(heading: Any) -> str | None:
    """None for a name that says nothing, which is a machine's."""
    return "index" if heading is None else _role_of_text(text_of(heading)[:LONGEST_HEADING])


def setup_of(heading: Any) -> str | None:
    """The plain name of the machine in a heading such as "Setup Cook" or "Cook setup"."""
    match = _SETUP_OF.fullmatch(plain(without_unit(heading)))
    return (match[1] or match[2]) if match else None


def run_of(heading: Any) -> str:
    """The plain name of the machine in a heading such as "Cook", "Cook run" or "Time Cook"."""
    match = _RUN_OF.fullmatch(name := plain(without_unit(heading)))
    return (match["before"] or match["after"]) if match else name


def may_be_total(label: Any) -> bool:
    """True of "Bread total", and of "Dim sum" too."""
    return _TOTAL.fullmatch(folded(text_of(label))) is not None


def reads_as_total(label: Any) -> bool:
    """True of "Total" and "Bread subtotal", and not of "Dim sum"."""
    return role_of(label) == "total" or _SUBTOTAL.fullmatch(folded(text_of(label))) is not None


def is_count_or_total(label: Any) -> bool:
    return plain(label) in _COUNT_OR_TOTAL
