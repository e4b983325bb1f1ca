"""Turn a click on a column's role into the options that say the same."""

from dataclasses import replace

from nwexact.errors import InputError
from nwexact.formats.plans.layout import LEFT_OUT, Layout
from nwexact.shop.units import shown
from nwexact.web.choices import Choices

SINGLE = {"job": "job_column"} | {role: role for role in ("quantity", "family", "due", "weight", "release", "deadline")}
LISTS = ("machines", "ignore")


def roles_offered(layout: Layout, column: int) -> list[str]:
    """With a row per operation, no column is a machine, and the three that make the layout keep their roles."""
    roles = ["job", "machine", *list(SINGLE)[1:], LEFT_OUT]
    if layout.kind != "operation":
        return roles
    return [] if layout.columns[column].role in ("job", "station", "time") else [r for r in roles if r != "machine"]


def with_role(choices: Choices, layout: Layout, column: int, role: str) -> Choices:
    if not 0 <= column < len(layout.columns) or role not in roles_offered(layout, column):
        raise InputError(f"That column cannot have the role {shown(role)}. Choose one from its list.")
    word = layout.columns[column].word
    options = {name: value for name, value in choices.options.items() if name not in SINGLE.values() or value != word}
    options |= {name: [other for other in options.get(name, ()) if other != word] for name in LISTS}
    if role == "machine":
        options["machines"] = [one.word for one in layout.columns if one.role == "machine" or one.word == word]
    elif role == LEFT_OUT:
        options["ignore"].append(word)
    else:
        options[SINGLE[role]] = word
    options = {name: value for name, value in options.items() if value != []}
    return replace(choices, options=options, settled=choices.settled | {column})


def without_roles(choices: Choices) -> Choices:
    """Leave every column to the reader again."""
    options = {name: value for name, value in choices.options.items() if name not in (*SINGLE.values(), *LISTS)}
    return replace(choices, options=options, settled=frozenset())
