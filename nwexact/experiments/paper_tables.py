"""Tables 1 and 2 of the paper, beside the figures that it published."""

import csv
import functools
from collections.abc import Iterator, Sequence
from importlib import resources
from typing import Any

from nwexact.experiments.analysis import Row, grouped, label, mean
from nwexact.experiments.grid import EXISTING, PROPOSED, UNTABULATED
from nwexact.experiments.record import Record
from nwexact.outputs.tables import Cell, Table, figure
from validation.gaps import describe, gap

STATISTICS = {"avg": ".3f", "std": ".3f", "cnt": ".3g", "v": ".1f"}
WITH_V = ("ph1", "ph2", "ph3", "ph4")
PARTS = [
    ("table1", "Table 1: the existing heuristics", EXISTING),
    ("table2", "Table 2: the proposed heuristics", PROPOSED),
    ("ph2", "PH2, which the paper leaves out because PH4 does as well", UNTABULATED),
]


@functools.cache
def _published() -> dict[tuple[int, int, str], Row]:
    """Allahverdi and Aldowaisan's figures. They do not say which of their two distributions these are for."""
    with resources.files("nwexact.experiments").joinpath("published.csv").open() as file:
        return {
            (int(row["jobs"]), int(row["machines"]), row["method"]): {
                name: float(row[name]) if row[name] else None for name in STATISTICS
            }
            for row in csv.DictReader(file)
        }


def _errors(records: list[Record]) -> Iterator[tuple[str, float, float, float | None]]:
    """Each method's error, share of best results and V on one instance. The nine tabulated methods define "best"."""
    runs = grouped(records, lambda record: record.method)
    if set(EXISTING + PROPOSED) <= runs.keys():
        best = min(record.value or 0 for method in EXISTING + PROPOSED for record in runs[method])
        for method, own in runs.items():
            error = mean(gap(record.value or 0, best) for record in own) or 0.0
            share = mean((record.value or 0) <= best for record in own) or 0.0
            yield method, error, share, mean(record.v for record in own) if method in WITH_V else None


def cells(records: Sequence[Record]) -> list[Row]:
    """Avg, Std, Cnt and V for each distribution, size and method, with the published figures where they exist."""
    rows = []
    solved = (record for record in records if record.distribution and record.role == "method" and not record.error)
    for (distribution, jobs, machines), cell in grouped(solved, lambda r: (r.distribution, r.jobs, r.machines)).items():
        errors = [error for own in grouped(cell, lambda record: record[:3]).values() for error in _errors(own)]
        for method, own in grouped(errors, lambda error: error[0]).items():
            _, gaps, shares, rounds = zip(*own, strict=True)
            described = describe(gaps)
            where = {"distribution": distribution, "jobs": jobs, "machines": machines, "method": method}
            ours = {"avg": described.mean, "std": described.std, "cnt": sum(shares), "v": mean(rounds)}
            published = _published().get((jobs, machines, label(method)))
            rows.append({**where, "replicates": len(own), **ours, "published": published})
    return rows


def _beside(rows: list[Row]) -> list[Cell]:
    """Each statistic's mean over `rows`, ours and then the paper's."""
    figures: list[Cell] = []
    for name, form in STATISTICS.items():
        theirs: Any = (row["published"] and row["published"][name] for row in rows)
        figures += [figure(mean(row[name] for row in rows), form), figure(mean(theirs), form)]
    return figures


def paper_tables(records: Sequence[Record]) -> list[Table]:
    columns = [heading for name in STATISTICS for heading in (name.capitalize(), f"Paper {name.capitalize()}")]
    note = "Errors are percentages above the best of the nine tabulated methods. The paper's Cnt is out of 30."
    tables = []
    for distribution, rows in grouped(cells(records), lambda row: row["distribution"]).items():
        suffix = "u" + distribution.removeprefix("U(1,").removesuffix(")")
        for name, title, methods in PARTS:
            body: list[list[Cell]] = [
                [row["jobs"], row["machines"], label(row["method"]), *_beside([row])]
                for row in rows
                if row["method"] in methods
            ]
            tables.append(Table(f"{name}_{suffix}", f"{title}, {distribution}", ["n", "m", "Method", *columns], body))
        by_method = grouped(rows, lambda row: row["method"])
        body = [[label(method), *_beside(own)] for method, own in by_method.items()]
        tables.append(
            Table(f"means_{suffix}", f"Means over the cells, {distribution}", ["Method", *columns], body, [note])
        )
    return tables
