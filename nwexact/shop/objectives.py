"""The table of objectives. The judge in `validation` values each on its own."""

from typing import NamedTuple

from nwexact.errors import InputError


class Objective(NamedTuple):
    name: str
    label: str
    slope: int  # how much more each arc of the path weighs than the next; the last weighs 1


_ROWS = [
    Objective("tct", "total completion time", slope=1),
    Objective("makespan", "makespan", slope=0),
]
OBJECTIVES = {objective.name: objective for objective in _ROWS}


def find_objective(name: object) -> Objective:
    if not isinstance(name, str) or name not in OBJECTIVES:
        choices = (one.name if one.name == one.label else f"{one.name} ({one.label})" for one in _ROWS)
        raise InputError(f'There is no objective "{name}". Choose {" or ".join(choices)}.')
    return OBJECTIVES[name]
