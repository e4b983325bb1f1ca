"""From a table to a plan: a row per job, or a row per operation."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from heuristics.path import Floats
from nwexact.errors import InputError
from nwexact.formats.cells import Row, is_time, loosely, text_of
from nwexact.formats.columns import assign, column_named, ignored
from nwexact.formats.grid import Grid, Sheet, find_grid
from nwexact.formats.headings import role_of
from nwexact.formats.options import ReadOptions, choose, names_in
from nwexact.formats.times import TimeReader
from nwexact.shop.limits import check_size
from nwexact.shop.units import counted, listed, shown


@dataclass
class Plan:
    """A row per job. `products` are the names in the file, which several lots may share."""

    times: Floats
    products: list[str] | None
    machines: list[str] | None
    notes: list[str]
    setups: Floats | None = None
    clock: bool = False
    unit: str | None = None  # "seconds", "minutes", "hours" or "days", where the file says so
    changeovers: Floats | None = None  # that the plan's own file holds: [machine, job before, job after]
    files: tuple[str, ...] = ()  # that it was read from


def _quantity(grid: Grid, row: Row, column: int, job: str) -> int:
    text = text_of(row.cells[column])
    if not (whole := re.fullmatch(r"([0-9]{1,18})([.,]00?)?", text)):
        raise InputError(
            f"{grid.where(row, column, job)}: {shown(text)} is not a number of lots. "
            "Write a whole number, or --ignore the column."
        )
    return int(whole[1])


def _repeated(plan: Plan, quantities: list[int], place: str) -> Plan:
    if not any(quantities):
        raise InputError(f"{place}: every quantity is 0. Give at least one job.")
    check_size(sum(quantities), plan.times.shape[1], f"{place}, with its quantities")
    names = plan.products or [str(row + 1) for row in range(len(quantities))]
    rows = np.repeat(np.arange(len(quantities)), quantities)
    plan.notes.append(f"The quantities make {counted(len(rows), 'job')} of {counted(len(names), 'product')}.")
    if none := [name for name, quantity in zip(names, quantities, strict=True) if quantity == 0]:
        plan.notes.append(f"Left out {listed(none)}, with a quantity of 0.")
    plan.times, plan.products = plan.times[rows], [names[row] for row in rows]
    plan.setups = None if plan.setups is None else plan.setups[rows]
    return plan


def _without_totals(grid: Grid, options: ReadOptions) -> None:
    """Drop the rows whose first text says that they are totals, and those that the user leaves out."""
    unwanted, kept, totals = names_in(options.get("ignore")), [], []
    for row in grid.rows:
        label = next((cell for cell in row.cells[:3] if cell is not None and not is_time(cell)), None)
        if label is not None and role_of(label) == "total":
            totals.append(text_of(label))
        elif text_of(row.cells[0]) not in unwanted:
            kept.append(row)
    if not kept:
        raise InputError(f"{grid.place} holds no jobs, only totals or rows that were left out. Add a row per job.")
    if totals:
        grid.notes.append(f"Left out the row{'s' * (len(totals) > 1)} {listed(totals)}, as a total.")
    grid.rows = kept


def _ends_in_a_sum(table: Floats) -> bool:
    return len(table) > 2 and bool(table[-1].all()) and np.allclose(table[:-1].sum(axis=0), table[-1], rtol=1e-9)


def _row_per_job(grid: Grid, options: ReadOptions) -> Plan:
    _without_totals(grid, options)
    columns = assign(grid, options)
    check_size(len(grid.rows), len(columns.machines), grid.place)
    timed = [*columns.machines, *columns.setups.values()]
    reader = TimeReader(grid, (row.cells[i] for row in grid.rows for i in timed), options.get("decimal"))
    names = [text_of(cell) for cell in grid.column(columns.job)] if columns.job is not None else [""] * len(grid.rows)
    rows = list(zip(grid.rows, names, strict=True))
    table = np.array([[reader.read(row, i, name) for i in timed] for row, name in rows])
    times = table[:, : len(columns.machines)]

    if _ends_in_a_sum(times) and columns.job is not None and not names[-1]:
        grid.notes.append(f"Left out row {rows.pop()[0].number}, which has no name and is the total of the rows above.")
        table, times = table[:-1], times[:-1]
    elif _ends_in_a_sum(times) and times.size > 4:
        grid.notes.append(f"Row {rows[-1][0].number} is the sum of the rows above. If it is a total, name it Total.")
    if _ends_in_a_sum(times.T) and times.size > 6 and not options.get("machines"):
        last = grid.name_of(columns.machines[-1])
        grid.notes.append(f'Column {last} is the sum of the others. If it is a total, use --ignore "{last}".')

    products = None if columns.job is None else [name or f"row {row.number}" for row, name in rows]
    machines = [grid.name_of(index) for index in columns.machines] if grid.headings else None
    plan = Plan(times, products, machines, [*grid.notes, *reader.notes], clock=bool(reader.clock))
    if columns.setups:
        plan.setups = np.zeros_like(times)
        plan.setups[:, [columns.machines.index(machine) for machine in columns.setups]] = table[:, times.shape[1] :]
        plan.notes.append(f"Read setup times from {listed([grid.name_of(i) for i in columns.setups.values()])}.")
    if (column := columns.quantity) is None:
        return plan
    quantities = [_quantity(grid, row, column, name) for row, name in rows]
    return _repeated(plan, quantities, grid.place)


def _operation_columns(grid: Grid, options: ReadOptions) -> tuple[int, int, int] | None:
    """The columns of the job, the machine and the time, if the table has a row per operation."""
    job = column_named(grid, str(name)) if (name := options.get("job_column")) else grid.first_with("job")
    machine, time = grid.first_with("machine", "step"), grid.first_with("time")
    if job is not None and machine is not None and time is not None:
        return job, machine, time
    first = int(grid.role_of(0) == "index" and grid.width == 4)
    if grid.width - first != 3:
        return None
    jobs, machines = ([text_of(cell) for cell in grid.column(first + index)] for index in (0, 1))
    named = machine == first + 1 or not any(map(is_time, machines))
    repeats = len(set(jobs)) < len(jobs) and len(set(machines)) < len(machines)
    return (first, first + 1, first + 2) if named and repeats else None


def _route(grid: Grid, operations: dict[str, dict[str, Row]], machine: int, options: ReadOptions) -> list[str]:
    """The order of the machines: the user's, or that of a step column, or that of each job's rows."""
    seen = list(dict.fromkeys(name for own in operations.values() for name in own))
    check_size(len(operations), len(seen), grid.place)
    if wanted := names_in(options.get("machines")):
        route = [seen[choose(seen, name, grid.place, "machine")] for name in wanted]
        if unused := [name for name in seen if name not in route]:
            grid.notes.append(f"Left out the operations on {listed(unused)}.")
        return route
    step = next((i for i in range(grid.width) if i != machine and grid.role_of(i) == "step"), None)
    numbered = step is not None and all(text_of(cell).isdecimal() for cell in grid.column(step))
    routes = {
        job: sorted(
            own, key=lambda name: int(text_of(own[name].cells[step])[:18]) if numbered and step is not None else 0
        )
        for job, own in operations.items()
    }
    route = max(routes.values(), key=len)
    for job, own in routes.items():
        if len(own) == len(seen) and own != route:
            raise InputError(
                f"{grid.place}: {job} visits the machines as {listed(own)}, and another job as {listed(route)}. "
                "A flow shop has one order for all jobs. If only the rows are shuffled, give it with --machines."
            )
    return route + [name for name in seen if name not in route]


def _row_per_operation(grid: Grid, job: int, machine: int, time: int, options: ReadOptions) -> Plan:
    _without_totals(grid, options)
    operations: dict[str, dict[str, Row]] = {}
    name, spellings = "", dict[str, str]()
    for row in grid.rows:
        name, station = text_of(row.cells[job]) or name, text_of(row.cells[machine])  # a merged cell is blank below
        if not name or not station:
            raise InputError(f"{grid.where(row, machine if name else job)}: the name is missing. Fill it in.")
        station = spellings.setdefault(loosely(station), station)
        if (earlier := operations.setdefault(name, {}).setdefault(station, row)) is not row:
            raise InputError(
                f"{grid.place}, row {row.number}: {name} is on {station} in row {earlier.number} too. "
                "Keep one row for each job and machine."
            )
    route = _route(grid, operations, machine, options)
    for (name, own), station in itertools.product(operations.items(), route):
        if station not in own:
            raise InputError(
                f"{grid.place}: {name} has no row for {station}. Add one, with 0 if it needs no time there."
            )

    left_out = ignored(grid, options, list(operations))
    setup, quantity = (None if (i := grid.first_with(role)) in left_out else i for role in ("setup", "quantity"))
    timed = [time] if setup is None else [time, setup]
    reader = TimeReader(grid, (row.cells[i] for row in grid.rows for i in timed), options.get("decimal"))
    times, *setups = (
        np.array([[reader.read(own[s], i, name) for s in route] for name, own in operations.items()]) for i in timed
    )
    unused = set(range(grid.width)) - {job, machine, quantity, *timed} - left_out
    if names := [grid.name_of(index) for index in sorted(unused) if grid.role_of(index) not in ("step", "index")]:
        grid.notes.append(f"Left out the column{'s' * (len(names) > 1)} {listed(names)}.")
    plan = Plan(
        times, list(operations), route, [*grid.notes, *reader.notes], setups[0] if setups else None, bool(reader.clock)
    )
    if quantity is None:
        return plan
    quantities: list[int] = []
    for name, own in operations.items():
        rows = [row for row in own.values() if row.cells[quantity] is not None] or list(own.values())
        stated = Counter(_quantity(grid, row, quantity, name) for row in rows)
        if len(stated) > 1:
            raise InputError(f"{grid.place}: the rows of {name} give different quantities. Make them agree.")
        quantities += stated
    return _repeated(plan, quantities, grid.place)


def read_plan(sheet: Sheet, options: ReadOptions) -> Plan:
    grid = find_grid(sheet, options.get("header"))
    if columns := _operation_columns(grid, options):
        return _row_per_operation(grid, *columns, options)
    by_machine = grid.role_of(0) in ("machine", "step") and grid.width > 1 and grid.first_with("job") is None
    if by_machine and not options.get("transpose"):
        grid.notes.append(f"Read a row per machine, since the first heading is {grid.name_of(0)}.")
    return _row_per_job(grid.transposed() if by_machine or options.get("transpose") else grid, options)
