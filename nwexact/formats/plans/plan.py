"""From a table to a plan, whichever way it is laid out."""

from nwexact.errors import InputError
from nwexact.formats.options import ReadOptions
from nwexact.formats.plans.job_rows import row_per_job
from nwexact.formats.plans.lots import Plan
from nwexact.formats.plans.operation_rows import operation_columns, row_per_operation
from nwexact.formats.plans.orientation import may_be_machines, transposed, why_rows_are_machines
from nwexact.formats.tables.grid import Sheet, Trace
from nwexact.formats.tables.table import find_grid
from nwexact.shop.units import listed

__all__ = ["Plan", "read_plan"]


def read_plan(sheet: Sheet, options: ReadOptions, unit: str | None = None) -> Plan:
    """Times that state a unit come out in `unit`, or else in the first machine's."""
    if (as_they_are := options.get("rows_are_jobs")) and options.get("transpose"):
        raise InputError("--transpose and --rows-are-jobs say the opposite. Drop one of them.")
    grid = find_grid(sheet, options.get("header"))
    if not as_they_are and (columns := operation_columns(grid, options)):
        sheet.trace = Trace(grid, grid.rows, "operation")
        if grid.lists:
            grid.notes.append(f"Left out {listed(list(grid.lists))}. With a row per operation, make each a column.")
            grid.lists = {}
        return row_per_operation(grid, *columns, options, unit)
    why = not as_they_are and why_rows_are_machines(grid, trust_labels=not options.get("job_column"))
    if why and not options.get("transpose"):
        grid.notes.append(f"Read a row per machine, since {why}. If the rows are jobs, use --rows-are-jobs.")
    if turned := why or options.get("transpose"):
        grid = transposed(grid)
    elif not as_they_are and may_be_machines(grid):
        grid.notes.append("Read a row per job. If the rows are machines, use --transpose.")
    sheet.trace = Trace(grid, grid.rows, "machine" if turned else "job")
    return row_per_job(grid, options, unit)
