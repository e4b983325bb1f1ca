"""What the page can ask of the desk. A request names one of `ACTIONS`, and gives its keywords as JSON."""

import inspect
import itertools
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from nwexact.errors import InputError
from nwexact.shop.units import shown
from nwexact.web.choices import Extra
from nwexact.web.desk import Desk
from nwexact.web.roles import with_role, without_roles
from nwexact.web.samples import example

RESHAPING = ("transpose", "rows_are_jobs", "header", "skip_hidden", "encoding")  # after which columns are others


def upload(desk: Desk, kind: str, name: str, content: bytes, is_pasted: bool) -> None:
    """A file that comes again, mended, takes its own place, so that what was said about it still holds."""
    taken = {source.name for source in desk.choices.sources} if is_pasted and kind != "plan" else set()
    name = next(one for number in itertools.count(1) if (one := f"{number}-" * (number > 1) + name) not in taken)
    source = desk.uploads.add(name, content, is_on_disk=not is_pasted)
    if kind != "plan":
        earlier = [one.source for one in desk.choices.extras if one.kind == kind and one.source.is_copy_of(source)]
        is_mended = bool(earlier) and Path(earlier[0].path).read_bytes() != content
        choices = desk.choices.renewed(source)
        desk.choose(choices if is_mended else choices.with_extra(Extra(kind, source)))
    elif desk.has_plan and desk.choices.plan.is_copy_of(source):
        desk.choose(desk.choices.renewed(source))
    else:
        desk.open_plan(source)


def open_example(desk: Desk, name: str) -> None:
    desk.open(example(name, desk.uploads))


def choose_sheet(desk: Desk, part: int) -> None:
    desk.choose(replace(without_roles(desk.choices), plan=desk.choices.plan.with_part(part), pins=()))


def choose_settings(desk: Desk, settings: dict) -> None:
    choices = desk.choices if settings.keys().isdisjoint(RESHAPING) else without_roles(desk.choices)
    for name, value in settings.items():
        choices = choices.with_setting(name, value)
    desk.choose(choices)


def choose_role(desk: Desk, column: int, role: str) -> None:
    if desk.read.layout is None:
        raise InputError("This plan has no columns to choose from.")
    desk.choose(with_role(desk.choices, desk.read.layout, column, role))


def forget_roles(desk: Desk) -> None:
    desk.choose(without_roles(desk.choices))


def show_all_rows(desk: Desk) -> None:
    desk.shows_all_rows = True


def add_sheet(desk: Desk, kind: str, part: int) -> None:
    desk.choose(desk.choices.with_extra(Extra(kind, desk.choices.plan.with_part(part))))


def change_extra(desk: Desk, index: int, part: int | None = None, machine: str | None = None) -> None:
    """A `machine` of "" is the whole line."""
    if not 0 <= index < len(desk.choices.extras):
        raise InputError("That table has been removed. Add it again.")
    extra = desk.choices.extras[index]
    if part is not None:
        extra = extra._replace(source=extra.source.with_part(part))
    if machine is not None and extra.kind == "changeovers":
        extra = extra._replace(machine=machine or None)
    desk.choose(desk.choices.with_changed_extra(index, extra))


def remove_extra(desk: Desk, index: int) -> None:
    desk.choose(desk.choices.with_changed_extra(index, None))


def unpin(desk: Desk) -> None:
    desk.choose(replace(desk.choices, pins=()))


def move(desk: Desk, row: int, position: int) -> None:
    desk.outcome.show(desk.outcome.moved(row, position))


def undo(desk: Desk) -> None:
    desk.outcome.undo()


def back_to_best(desk: Desk) -> None:
    desk.outcome.show(desk.outcome.best)


_READING = (open_example, choose_sheet, choose_settings, choose_role, forget_roles, show_all_rows)
_OTHERS = (add_sheet, change_extra, remove_extra, Desk.solve, Desk.stop, unpin, move, undo, back_to_best)
ACTIONS: dict[str, Callable[..., None]] = {action.__name__: action for action in (*_READING, *_OTHERS)}


def call(function: Callable[..., Any], desk: Desk, keywords: object) -> Any:
    """Call `function` with what a request gave, if that fits its annotations."""
    signature = inspect.signature(function)
    try:
        _, *given = signature.bind(desk, **keywords).arguments.items()  # type: ignore[arg-type]
    except TypeError:
        raise InputError("The request does not fit this version of nwexact. Reload the page.") from None
    for name, value in given:
        if not isinstance(value, signature.parameters[name].annotation):
            raise InputError(f"The request has {shown(value)} for {name}. Reload the page.")
    return function(desk, **dict(given))
