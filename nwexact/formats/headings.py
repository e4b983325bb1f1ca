"""What the heading of a column or row says that it holds."""

import functools
import re
import unicodedata
from typing import Any

from nwexact.formats.cells import text_of
from nwexact.formats.words import LONGEST_HEADING, UNSPACED, any_of, folded, holding, unit_named

JOB_DATA = ("due", "deadline", "release", "weight", "priority", "family")
LEFT_OUT = ("job", "total", "other", *JOB_DATA)

_JOB, _LABEL, _TIME = any_of("job"), any_of("label"), any_of("time")
_SETUP = rf"{any_of('setup')}s?(?: times?)?"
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
    "from": rf"{any_of('from')}( {_JOB})?",
    "to": rf"{any_of('to')}( {_JOB})?",
    **{role: _qualified(role) for role in JOB_DATA},
    "other": rf"{_qualified('commercial')}|{any_of('other')}",
    "doubtful": rf"{holding(*_NOT_TIMES, 'suspect')}|{any_of('doubtful')}",
    "unlikely": any_of("unlikely"),
}
_PATTERNS = {role: re.compile(words) for role, words in _ROLES.items()}
_SETUP_OF = re.compile(rf"{_SETUP}(?: on | for | |(?<=[{UNSPACED}]))(.+)|(.+?)(?: |(?=[{UNSPACED}])){_SETUP}")
_RUN_OF = re.compile(rf"(?:{_ROLES['time']}) (?P<before>.+)|(?P<after>.+?) (?:{_ROLES['time']})")
_TOTAL, _SUBTOTAL = re.compile(holding("total", "subtotal")), re.compile(holding("subtotal"))
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]+)[)\]]\W*")
_TRAILING = re.compile(rf"(.+?)(?:[\s_,:/-]+{any_of('in')})?[\s_,:/-]+([^\W\d_]+)\.?", re.IGNORECASE)
_PER_PIECE = re.compile(rf"^{any_of('in')} |\s*(/|\bper\b).*", re.IGNORECASE)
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
    match = _TRAILING.fullmatch(text)
    if match and not (len(match[2]) == 1 and match[2].isupper()) and match[2].casefold() not in _NAMES_TOO:
        return match[1], match[2]
    return text, ""


def unit_in(heading: Any) -> str | None:
    """The unit of time that a heading states."""
    name, suffix = suffix_of(heading)
    is_unit_alone = len(plain(name)) > 2 and role_of(name) in ("time", None) and plain(name) not in _NAMES_TOO
    return unit_named(suffix) or (unit_named(name) if is_unit_alone else None)


def without_unit(heading: Any) -> str:
    name, suffix = suffix_of(heading)
    return name if name and unit_named(suffix) else text_of(heading)


def is_measure(word: str) -> bool:
    """Whether the word is a unit of something other than time."""
    return "°" in word or _MEASURE.fullmatch(folded(word).strip("()[] ")) is not None


@functools.lru_cache(maxsize=4096)
def _role(words: str) -> str | None:
    return next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(words)), None)


def role_of(heading: Any) -> str | None:
    """None for a name that says nothing, which is a machine's."""
    words = plain(heading).strip("$").replace("{", "").replace("}", "")  # LaTeX's $d_{j}$
    if heading is not None and not words:
        return None
    if (role := _role(plain(without_unit(heading)) or words)) in ("time", "setup", "total"):
        return role
    return _role(words)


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


def is_total(label: Any) -> bool:
    return role_of(label) == "total" or _SUBTOTAL.fullmatch(folded(text_of(label))) is not None
