"""The table of objectives. The judge in `validation` values each on its own."""

from typing import NamedTuple

from nwexact.errors import InputError


class Objective(NamedTuple):
    """Each job adds how long after its due date it ends, or after time 0 if it is not `dated`."""

    name: str
    label: str
    slope: int | None = (
        None  # how much more each arc of the path weighs than the next, where that alone gives the value
    )
    weighted: bool = False
    dated: bool = False
    counts_jobs: bool = False  # a late job adds 1, however late it is
    last_only: bool = False


_ROWS = [
    Objective("tct", "total completion time", slope=1),
    Objective("makespan", "makespan", slope=0, last_only=True),
    Objective("wct", "weighted completion time", weighted=True),
    Objective("tardiness", "weighted tardiness", weighted=True, dated=True),
    Objective("late", "weight of late jobs", weighted=True, dated=True, counts_jobs=True),
]
OBJECTIVES = {objective.name: objective for objective in _ROWS}


def find_objective(name: object) -> Objective:
    if not isinstance(name, str) or name not in OBJECTIVES:
        choices = (one.name if one.name == one.label else f"{one.name} ({one.label})" for one in _ROWS)
        raise InputError(f'There is no objective "{name}". Choose from {", ".join(choices)}.')
    return OBJECTIVES[name]
