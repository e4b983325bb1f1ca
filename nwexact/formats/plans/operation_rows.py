"""Tables with a row per operation: a job, a machine and a time."""

import itertools
import unicodedata
from collections import Counter

import numpy as np

from nwexact.errors import InputError
from nwexact.formats.options import ReadOptions, choose, names_in
from nwexact.formats.plans.columns import column_named, ignored, lot_columns
from nwexact.formats.plans.job_columns import clock_columns, job_columns, named_in, other_dates, recognised
from nwexact.formats.plans.lots import Plan, families_in, family_column, keep_jobs, quantity_in, repeated
from nwexact.formats.plans.times import TimeReader, refuse_faulty
from nwexact.formats.tables.grid import Grid
from nwexact.formats.tables.stated_units import is_unit_column, units_in_names
from nwexact.formats.vocabulary.cells import Row, is_dash, is_time, loosely, text_of
from nwexact.shop.limits import check_size
from nwexact.shop.units import clipped, listed

Operations = dict[str, dict[str, Row]]  # by job and machine


def _unnamed_time(grid: Grid, job: int, machine: int) -> int | None:
    """Where every job has a row for each machine, the one column of times that no heading explains."""
    jobs, machines = _job_names(grid, job), [text_of(cell) for cell in grid.column(machine)]
    pairs = len(set(zip(jobs, machines, strict=True)))
    if len(set(machines)) < 2 or not len(jobs) == pairs == len(set(jobs)) * len(set(machines)) > len(set(machines)):
        return None
    timed = [i for i in range(grid.width) if grid.role_of(i) is None and is_time(grid.rows[0].cells[i]) and i != job]
    return timed[0] if len(timed) == 1 else None


def operation_columns(grid: Grid, options: ReadOptions) -> tuple[int, int, int] | None:
    """The columns of the job, the machine and the time, if the table has a row per operation."""
    job = column_named(grid, str(name)) if (name := options.get("job_column")) else grid.first_with("job")
    machine, time = grid.first_with("machine", "step"), grid.first_with("time")
    if job is not None and machine is not None:
        time = _unnamed_time(grid, job, machine) if time is None else time
        if time is not None:
            return job, machine, time
    width = grid.width - is_unit_column(grid, grid.width - 1)
    first = int(grid.role_of(0) == "index" and width == 4)
    if width - first != 3:
        return None
    jobs, machines = ([text_of(cell) for cell in grid.column(first + index)] for index in (0, 1))
    named = machine == first + 1 or not any(is_time(name) or is_dash(name) for name in grid.column(first + 1))
    repeats = len(set(jobs)) < len(jobs) and len(set(machines)) < len(machines)
    return (first, first + 1, first + 2) if named and repeats else None


def _route(grid: Grid, operations: Operations, machine: int, options: ReadOptions) -> list[str]:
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
                f"{grid.place}: {clipped(job)} visits the machines as {listed(own)}, and another job as "
                f"{listed(route)}. A flow shop has one order for all jobs. "
                "If only the rows are shuffled, give it with --machines."
            )
    return route + [name for name in seen if name not in route]


def _job_names(grid: Grid, job: int) -> list[str]:
    """Each row's job. Of spellings that differ only in the kind of space or digit, the plain one is kept."""
    names = [text_of(cell) for cell in grid.column(job)]
    for index in range(1, len(names)):
        names[index] = names[index] or names[index - 1]  # a merged cell is blank below
    plain = {name: " ".join(unicodedata.normalize("NFKC", name).split()) for name in dict.fromkeys(names)}
    spellings = {key: key if key in plain else name for name, key in reversed(plain.items())}
    return [spellings[plain[name]] for name in names]


def _operations(grid: Grid, job: int, machine: int) -> Operations:
    operations: Operations = {}
    spellings: dict[str, str] = {}
    for row, name in zip(grid.rows, _job_names(grid, job), strict=True):
        refuse_faulty(grid, row, job)
        refuse_faulty(grid, row, machine, name)
        if not (station := text_of(row.cells[machine])) or not name:
            raise InputError(f"{grid.where(row, machine if name else job)}: the name is missing. Fill it in.")
        station = spellings.setdefault(loosely(station), station)
        if (earlier := operations.setdefault(name, {}).setdefault(station, row)) is not row:
            raise InputError(
                f"{grid.place}, row {row.number}: {clipped(name)} is on {clipped(station)} in row {earlier.number} "
                "too. A job passes a machine once. Give another lot, or another visit, a name of its own."
            )
    return operations


def _check_complete(grid: Grid, operations: Operations, route: list[str], options: ReadOptions) -> None:
    absent = ((name, station) for name, own in operations.items() for station in route if station not in own)
    for name, station in itertools.islice(absent, 1):
        what = f"{clipped(name)} has no row for {clipped(station)}"
        if not options.get("blank_as_zero"):
            raise InputError(
                f"{grid.place}: {what}. Check the spelling of both, or add the row. "
                "If jobs need no time where they have no row, use --blank-as-zero."
            )
        if not options.get("machines") and all(len(own) < len(route) for own in operations.values()):
            raise InputError(f"{grid.place}: no job passes all machines. List them in order in --machines.")
        grid.notes.append(f"Took the operations without a row as 0: {what}.")


def _with_machine_units(grid: Grid, machine: int) -> None:
    """Machines named like "Bake (h)" give the table a column of units."""
    names = list(set(map(text_of, grid.column(machine))))
    units = dict(zip(names, units_in_names(names), strict=True))
    are_telling = all(units.values()) or len(set(units.values()) - {None}) > 1
    if are_telling and not any(is_unit_column(grid, index) for index in range(grid.width)):
        grid.rows = [Row(row.number, [*row.cells, units[text_of(row.cells[machine])]]) for row in grid.rows]
        grid.headings = grid.headings and [*grid.headings, "Unit"]


def row_per_operation(grid: Grid, job: int, machine: int, time: int, options: ReadOptions, unit: str | None) -> Plan:
    grid.taken_as = {job: "job", machine: "station", time: "time"}
    named, of_lots = named_in(grid, options), lot_columns(grid, options)
    left_out = ignored(grid, options, keep_jobs(grid, options, machine)) | {*named.values(), *of_lots.values()}
    setup, quantity = (None if (i := grid.first_with(role)) in left_out else i for role in ("setup", "quantity"))
    quantity = of_lots.get("quantity", quantity)
    others = {"setup": setup, "quantity": quantity, **named, **of_lots}
    grid.taken_as |= {index: role for role, index in others.items() if index is not None}
    _with_machine_units(grid, machine)
    operations = _operations(grid, job, machine)
    route = _route(grid, operations, machine, options)
    _check_complete(grid, operations, route, options)

    timed = [time] if setup is None else [time, setup]
    reader = TimeReader(grid, timed, options, unit)
    reader.take_unit_from((own[route[0]] for own in operations.values() if route[0] in own), time)
    times, *setups = (
        np.array(
            [[reader.read(own[s], i, name) if s in own else 0.0 for s in route] for name, own in operations.items()]
        )
        for i in timed
    )
    unused = set(range(grid.width)) - {job, machine, quantity, *timed, *reader.unit_columns.values()} - left_out
    grid.clocks = clock_columns(grid, named, sorted(unused))
    unused -= set(grid.clocks.values())
    family = of_lots.get("family", family_column(grid, sorted(unused), options))
    grid.recognised = known = recognised(grid, sorted(unused))
    if names := [
        grid.name_of(index)
        for index in sorted(unused - known.keys())
        if index != family and grid.role_of(index) not in ("step", "index")
    ]:
        grid.notes.append(f"Left out the column{'s' * (len(names) > 1)} {listed(names)}.")
    plan = Plan(times, list(operations), route, [*grid.notes, *reader.finish()], setups[0] if setups else None)
    plan.count_in(reader.stated_unit)
    jobs = [(name, own.values()) for name, own in operations.items()]
    if family is not None:
        grid.taken_as[family] = "family"
        plan.families = families_in(grid, family, jobs)
    plan.job_columns, plan.other_dates = job_columns(grid, named, jobs, reader.mark), other_dates(grid)
    if quantity is None:
        return plan
    quantities: list[int] = []
    for name, own in operations.items():
        rows = [row for row in own.values() if row.cells[quantity] is not None] or list(own.values())
        stated = Counter(quantity_in(grid, row, quantity, name) for row in rows)
        if len(stated) > 1:
            raise InputError(f"{grid.place}: the rows of {clipped(name)} give different quantities. Make them agree.")
        quantities += stated
    return repeated(plan, quantities, grid.place)
