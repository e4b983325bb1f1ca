"""What the names in a from-to table stand for: products, families, the idle line or any product."""

from collections.abc import Mapping

from nwexact.errors import InputError
from nwexact.formats.changeovers.catalogue import NOBODY, Catalogue
from nwexact.formats.changeovers.layouts import Entry
from nwexact.formats.plans.lots import Families
from nwexact.formats.tables.grid import Grid
from nwexact.formats.vocabulary.cells import loosely
from nwexact.formats.vocabulary.headings import plain
from nwexact.formats.vocabulary.words import WordPattern, holding, words
from nwexact.shop.units import clipped, listed

IDLE = ("start", "idle", "initial", "none")
ANYTHING = ("*", *words("anything"))
ABOUT_FAMILIES = WordPattern(holding("family"))


def names_families(grid: Grid, entries: list[Entry], is_list: bool, catalogue: Catalogue) -> bool:
    """Whether a table is between families. One between products may hold a name that is a family's by chance."""
    products, families = set(map(loosely, catalogue.products)), set(map(loosely, catalogue.families))
    names = set(map(loosely, {name for entry in entries for name in (entry.before, entry.after)}))
    only_families = (families - products - set(IDLE)) & names
    before = grid.first_with("from")
    if before is not None and ABOUT_FAMILIES.fullmatch(plain(grid.name_of(before))):
        return bool(families & names)
    if not products <= names:
        return bool(only_families) or (not is_list and bool(families) and families <= names)
    pairs = ({loosely(entry.before), loosely(entry.after)} for entry in entries)
    return is_list and bool(only_families) and any(pair <= only_families | set(ANYTHING) for pair in pairs)


def _spellings(keys: Mapping[str, int]) -> dict[str, int]:
    return {spelling(name): key for spelling in (loosely, str) for name, key in keys.items()}


def keys_by_name(entries: list[Entry], catalogue: Catalogue, by_family: bool) -> dict[str, int | None]:
    """The key of each name in the table, or None if the plan has nothing by that name."""
    rest = dict.fromkeys(IDLE, catalogue.idle) | dict.fromkeys(ANYTHING, catalogue.anything)
    rest |= _spellings(catalogue.products)
    families = _spellings(catalogue.families) if by_family else {}
    names = dict.fromkeys(name for entry in entries for name in (entry.before, entry.after))
    return {name: families.get(loosely(name), rest.get(name, rest.get(loosely(name)))) for name in names}


def family_notes(families: Families, catalogue: Catalogue, keys: Mapping[str, int | None], place: str) -> list[str]:
    """How a table between families was matched. Only now does a fault in the plan's column matter."""
    if families.fault:
        raise InputError(families.fault)
    column = clipped(families.heading)
    if catalogue.torn:
        raise InputError(
            f"{place} is between families, but the plan's column {column} puts {clipped(catalogue.torn[0])} in two. "
            "Give all its lots one family, or give them different names."
        )
    notes = [f"Matched its families to the plan's column {column}. Two lots of one product need no changeover."]
    products = set(map(loosely, catalogue.products))
    if both := [name for name, key in keys.items() if loosely(name) in products and (key or 0) > catalogue.idle]:
        notes.append(f"Took {listed(both)} as the family, not the product of that name.")
    if loose := [name for name, key in catalogue.products.items() if catalogue.family_of[key] == NOBODY]:
        notes.append(f"The plan gives no family for {listed(loose)}.")
    return notes
