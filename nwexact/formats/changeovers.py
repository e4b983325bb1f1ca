"""Read setup times and from-to tables, and match them to a plan by name."""

import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from heuristics.path import Floats
from nwexact.errors import InputError
from nwexact.formats.options import ReadOptions, choose
from nwexact.formats.plans.plan import Plan, read_plan
from nwexact.formats.plans.times import DURATION, TimeReader, refuse_faulty
from nwexact.formats.sources import one_table
from nwexact.formats.tables.grid import Grid, Sheet
from nwexact.formats.tables.stated_units import is_unit_column
from nwexact.formats.tables.table import find_grid
from nwexact.formats.vocabulary.cells import Row, is_dash, is_time, loosely, text_of
from nwexact.formats.vocabulary.headings import unit_in
from nwexact.shop.limits import check_changeovers
from nwexact.shop.units import clipped, counted, listed
from nwexact.system.files import FilePath

IDLE = ("start", "idle", "initial", "none")


def _names(names: list[str] | None, count: int) -> list[str]:
    return names or [str(number) for number in range(1, count + 1)]


def _open(file: FilePath, options: ReadOptions) -> tuple[str, Sheet | Plan]:
    return one_table(
        os.fspath(file), {"encoding": options.get("encoding"), "skip_hidden": options.get("skip_hidden", False)}
    )


def _unit_of(plan: Plan) -> str | None:
    return DURATION if plan.clock else plan.unit


def _agree_on_unit(plan: Plan, stated: str | None, place: str) -> list[str]:
    """Notes on what is assumed where only the plan, or only the other file, has a unit."""
    if (stated is None and plan.clock) or (stated == DURATION and plan.unit is None):
        raise InputError(
            f"{place} and the plan mix h:mm:ss with plain numbers. "
            "Write the times of both in one way, or give the numbers a unit, as in Time (min)."
        )
    if stated is None and plan.unit:
        return [f"Took its times as {plan.unit}, like the plan's. If they are not, add their unit, as in Time (min)."]
    if stated and plan.unit is None:
        plan.unit = stated
        return [
            f"Its times are in {stated}; took the plan's as such too. If they are not, add their unit, as in Bake (h)."
        ]
    return []


def _matched(wanted: list[str], offered: list[str] | None, count: int, place: str, noun: str) -> list[int]:
    """Where each of `wanted` is in a table: by name, or by position if the table has no names."""
    if offered is None:
        distinct = list(dict.fromkeys(wanted))
        if count != len(distinct):
            raise InputError(
                f"{place} has no names and {counted(count, noun)}; the plan has {len(distinct)}. Name them."
            )
        offered = distinct
    index = {loosely(name): at for at, name in enumerate(offered)} | {name: at for at, name in enumerate(offered)}
    if len(set(offered)) < len(offered):
        raise InputError(f"{place} lists a {noun} twice. Keep one entry for each.")
    if missing := [name for name in dict.fromkeys(wanted) if name not in index and loosely(name) not in index]:
        raise InputError(f"{place} has nothing for the {noun} {listed(missing)}. Check the names, or add it.")
    return [index[name if name in index else loosely(name)] for name in wanted]


def read_setups(file: FilePath, plan: Plan, options: ReadOptions) -> Floats:
    """A table laid out like a plan. Machines that it does not name need no setup."""
    place, table = _open(file, options)
    shared: ReadOptions = {"decimal": options.get("decimal"), "blank_as_zero": options.get("blank_as_zero", False)}
    given = table if isinstance(table, Plan) else read_plan(table, shared, _unit_of(plan))
    given.notes += _agree_on_unit(plan, _unit_of(given), place) if given.times.any() else []
    jobs, machines = _names(plan.products, len(plan.times)), _names(plan.machines, plan.times.shape[1])
    rows = _matched(jobs, given.products, len(given.times), place, "job")
    if given.machines is None:
        columns = _matched(machines, None, given.times.shape[1], place, "machine")
    else:
        columns = [choose(machines, name, f"{place}: the plan", "machine") for name in given.machines]
    setups = np.zeros_like(plan.times)
    setups[:, columns] = given.times[rows]
    plan.notes += [*(f"{place}: {note}" for note in given.notes), f"Read setup times from {place}."]
    return setups


Entry = tuple[str | None, str, str, Row, int]  # machine, from, to, and the cell


def _listed_entries(grid: Grid, machine: int | None, before: int, after: int) -> Iterator[Entry]:
    others = (index for index in range(grid.width) if index not in (machine, before, after))
    rest = [index for index in others if grid.role_of(index) != "index" and not is_unit_column(grid, index)]
    per_machine = machine is None and grid.first_with("time", "setup") is None and len(rest) > 1
    time = grid.first_with("time", "setup")
    if time is None and not per_machine and len(rest) != 1:
        raise InputError(f'{grid.place} needs one column of times. Call it "time".')
    for row in grid.rows:
        refuse_faulty(grid, row, before)
        refuse_faulty(grid, row, after)
        for column in rest if time is None else [time]:
            on = grid.name_of(column) if per_machine else None if machine is None else text_of(row.cells[machine])
            yield on, text_of(row.cells[before]), text_of(row.cells[after]), row, column


def _matrix_entries(grid: Grid, machine: int | None, products: list[str]) -> Iterator[Entry]:
    """Rows are the job before, and columns the job after. Names that are missing follow the plan's order."""
    columns = [index for index in range(grid.width) if index != machine and not is_unit_column(grid, index)]
    named = grid.headings is not None and (
        grid.role_of(columns[0]) is not None or grid.name_of(columns[0]) not in products
    )
    named |= not any(map(is_time, grid.column(columns[0])[1:] or [0])) and grid.rows[0].cells[columns[0]] in products
    label = columns.pop(0) if named else None
    if (label is None and len(grid.rows) != len(products)) or (not grid.headings and len(columns) != len(products)):
        raise InputError(f"{grid.place} does not fit the plan's {len(products)} products. Name its rows and columns.")
    afters = [grid.name_of(column) for column in columns] if grid.headings else products
    for number, row in enumerate(grid.rows):
        before = text_of(row.cells[label]) if label is not None else afters[number]
        for after, column in zip(afters, columns, strict=True):
            yield None if machine is None else text_of(row.cells[machine]), before, after, row, column


def _is_unused(cell: Any) -> bool:
    return is_dash(cell) or text_of(cell).casefold() in ("", "x")


def _read_tables(file: FilePath, plan: Plan, products: list[str], options: ReadOptions) -> dict[str | None, Floats]:
    """A from-to table for each machine that the file names, or under None for the whole line."""
    place, sheet = _open(file, options)
    if isinstance(sheet, Plan):
        raise InputError(f"{place} is not a from-to table. Give a row and a column for each product.")
    grid = find_grid(sheet)
    machine, before, after = (grid.first_with(role) for role in ("machine", "from", "to"))
    is_list = before is not None and after is not None
    entries = list(
        _listed_entries(grid, machine, before or 0, after or 0) if is_list else _matrix_entries(grid, machine, products)
    )
    reader = TimeReader(grid, sorted({column for *_, column in entries}), options, _unit_of(plan))
    if not is_list:  # the headings are products, and the corner may hold the unit
        reader.column_units = {column: unit for column, unit in reader.column_units.items() if column in grid.units}
        grid.unit = unit_in(grid.name_of(int(machine == 0))) or grid.unit
    index: dict[str, Any] = dict.fromkeys(IDLE, len(products))
    index |= {spelling(name): at for spelling in (loosely, str) for at, name in enumerate(products)}
    tables: dict[str | None, Floats] = {}
    unknown: dict[str, None] = {}
    for on, one, other, row, column in entries:
        tail, head = (index.get(name, index.get(loosely(name))) for name in (one, other))
        if tail is None or head is None:
            unknown[one if tail is None else other] = None
        elif head < len(products) and not (tail == head and _is_unused(row.cells[column])):
            check_changeovers(len(tables) + (on not in tables), len(products), place)
            table = (
                tables[on]
                if on in tables
                else tables.setdefault(on, np.full((len(products) + 1, len(products)), np.nan))
            )
            if not np.isnan(table[tail, head]):
                pair = f"{clipped(one)} to {clipped(other)}"
                raise InputError(f"{grid.where(row, column)}: {pair} is given twice. Keep one of them.")
            table[tail, head] = reader.read(row, column, one)
    notes = [*grid.notes, *reader.finish(), *(_agree_on_unit(plan, reader.stated_unit, place) if reader.met else [])]

    between = ~np.eye(len(products), dtype=np.bool_)
    absent = [np.argwhere(np.isnan(table[:-1]) & between) for table in tables.values()]
    if len(products) > 1 and (not tables or (not is_list and any(map(len, absent)))):
        tail, head = next((pairs[0] for pairs in absent if len(pairs)), (0, 1))
        raise InputError(
            f"{place} has no changeover from {clipped(products[tail])} to {clipped(products[head])}. "
            "Check the names, or add it."
        )
    notes.append("Read changeovers" + (", from each row to each column." if not is_list else "."))
    if unknown:
        notes.append(f"Left out {listed(list(unknown))}, which the plan does not have.")
    if unlisted := sum(map(len, absent)):
        notes.append(f"Took {counted(unlisted, 'pair')} that it does not list as 0.")
    plan.notes += [f"{place}: {note}" for note in notes]
    return {on: np.nan_to_num(table) for on, table in tables.items()}


def read_changeovers(
    files: FilePath | Mapping[str, FilePath], plan: Plan, options: ReadOptions
) -> tuple[Floats, list[int]]:
    """The tables as `Instance` takes them, and each job's row in them."""
    jobs, machines = _names(plan.products, len(plan.times)), _names(plan.machines, plan.times.shape[1])
    products = {name: row for row, name in enumerate(dict.fromkeys(jobs))}
    tables: dict[str | None, Floats] = {}
    for machine, file in files.items() if isinstance(files, Mapping) else [(None, files)]:
        for on, table in _read_tables(file, plan, list(products), options).items():
            if machine is None or on is None or loosely(on) == loosely(machine):
                tables[on if machine is None else machine] = table
    if None in tables:
        return tables[None], [products[name] for name in jobs]
    check_changeovers(len(machines), len(products), "The changeovers")
    stacked = np.zeros((len(machines), len(products) + 1, len(products)))
    for on, table in tables.items():
        stacked[choose(machines, str(on), "The plan", "machine")] = table
    return stacked, [products[name] for name in jobs]
