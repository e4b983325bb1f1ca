"""The outcome of an experiment: each run's gap, and each method's statistics."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from statistics import fmean
from typing import Any, TypeVar

from nwexact.experiments.record import Record
from nwexact.experiments.references import Reference, reference_of
from nwexact.experiments.store import open_store
from nwexact.methods.table import METHODS
from nwexact.system.files import FilePath
from validation import gaps

FORMAT = 1
Item = TypeVar("Item")
Row = dict[str, Any]


def grouped(items: Iterable[Item], key: Callable[[Item], Hashable]) -> dict[Any, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def mean(values: Iterable[float | None]) -> float | None:
    """The mean of the values that exist."""
    present = [value for value in values if value is not None]
    return fmean(present) if present else None


def label(method: str) -> str:
    """A method's name as the paper prints it."""
    return METHODS[method].label if method in METHODS else method


def _instance_names(records: list[Record]) -> dict[tuple[str, str, str], str]:
    """A store can hold a file before and after a change, or under both objectives. Those are told apart."""
    identities = dict.fromkeys(record[:3] for record in records)
    uses = Counter(name for name, _, _ in identities)
    return {key: key[0] if uses[key[0]] == 1 else f"{key[0]} ({key[2]}, {key[1][:8]})" for key in identities}


def _method_names(records: list[Record]) -> dict[tuple[str, str], str]:
    """Runs of one method with different settings are never averaged together."""
    identities = dict.fromkeys((record.method, record.settings) for record in records if record.role == "method")
    uses, names = Counter(method for method, _ in identities), {}
    for method, settings in identities:
        told = ", ".join(f"{key.replace('_', ' ')} {value}" for key, value in json.loads(settings).items())
        names[method, settings] = method if uses[method] == 1 else f"{method} ({told})"
    return names


class Comparison:
    """What `compare` returns. Print it for the tables.

    A gap is 100 * (value - reference) / reference. A stochastic method's gap on an instance is its mean over seeds.
    """

    interrupted: bool
    """Whether Ctrl-C ended the experiment."""
    runs: list[Row]
    """A dict per run, as in `to_dict`."""

    def __init__(self, records: list[Record], interrupted: bool = False) -> None:
        self.interrupted, self._records = interrupted, records
        self._references: dict[str, Reference] = {}
        self.runs = []
        instances, methods = _instance_names(records), _method_names(records)
        for name, own in grouped(records, lambda record: instances[record[:3]]).items():
            if reference := reference_of(own):
                self._references[name] = reference
            for record in own:
                if record.role == "method":
                    self.runs.append(_run_row(name, methods[record.method, record.settings], record, reference))

    @classmethod
    def load(cls, store: FilePath) -> "Comparison":
        """Every run in a store."""
        with open_store(store) as opened:
            records = opened.records()
        rank = {name: index for index, name in enumerate(METHODS)}
        records.sort(key=lambda one: (one.jobs, one.machines, one.instance, rank.get(one.method, len(rank)), one.key))
        return cls(records)

    @cached_property
    def _by_method(self) -> dict[str, dict[str, list[Row]]]:
        """The runs that succeeded, by method and then by instance."""
        return {
            method: grouped((run for run in runs if run["error"] is None), lambda run: run["instance"])
            for method, runs in grouped(self.runs, lambda run: run["method"]).items()
        }

    def _means(self, method: str, field: str) -> dict[str, float]:
        """A field's mean over the seeds, for each instance that has it."""
        means = {name: mean(run[field] for run in runs) for name, runs in self._by_method[method].items()}
        return {name: value for name, value in means.items() if value is not None}

    @cached_property
    def summary(self) -> list[Row]:
        """A dict of statistics per method. `best` counts the instances on which no method has a lower mean gap."""
        own_gaps = {method: self._means(method, "gap_percent") for method in self._by_method}
        lowest = {name: min(own.get(name, float("inf")) for own in own_gaps.values()) for name in self._references}
        failures = Counter(run["method"] for run in self.runs if run["error"] is not None)
        rows = []
        for method, own in own_gaps.items():
            described = gaps.describe(list(own.values()))
            rows.append(
                {
                    "method": method,
                    "instances": len(self._by_method[method]),
                    "failed": failures[method],
                    "mean_gap_percent": described.mean,
                    "std_gap_percent": described.std,
                    "ci95_low": described.ci_low,
                    "ci95_high": described.ci_high,
                    "worst_gap_percent": described.worst,
                    "mean_bound_gap_percent": mean(self._means(method, "bound_gap_percent").values()),
                    "best": sum(gap <= lowest[name] + 1e-12 for name, gap in own.items()),
                    "mean_seconds": mean(self._means(method, "seconds").values()),
                }
            )
        return rows

    @cached_property
    def _tests(self) -> tuple[gaps.Friedman, list[gaps.Pair]]:
        """On the instances that every method solved; a method that solved none is left out."""
        own_gaps = {method: own for method in self._by_method if (own := self._means(method, "gap_percent"))}
        shared = [name for name in self._references if all(name in own for own in own_gaps.values())]
        paired = {method: [own[name] for name in shared] for method, own in own_gaps.items()} if shared else {}
        return gaps.friedman(paired), gaps.wilcoxon(paired)

    def to_dict(self) -> Row:
        """The document that `--json` prints."""
        friedman, pairs = self._tests
        return {
            "format": FORMAT,
            "runs": self.runs,
            "summary": self.summary,
            "references": dict(Counter(reference.kind for reference in self._references.values())),
            "friedman": friedman._asdict(),
            "wilcoxon": [pair._asdict() for pair in pairs],
            "interrupted": self.interrupted,
        }

    def save(self, folder: FilePath) -> None:
        """Write every table as CSV, Markdown and LaTeX, and the plots as PNG, into `folder`."""
        from nwexact.experiments.report import save_report

        save_report(self, folder)

    def __str__(self) -> str:
        from nwexact.experiments.report import main_tables

        return "\n".join(table.text() for table in main_tables(self)).rstrip()


def _run_row(instance: str, method: str, record: Record, reference: Reference | None) -> Row:
    value = record.value
    return {
        "instance": instance,
        "jobs": record.jobs,
        "machines": record.machines,
        "objective": record.objective,
        "method": method,
        "seed": record.seed,
        "value": value,
        "reference": reference and reference.value,
        "reference_kind": reference and reference.kind,
        "gap_percent": None if value is None or reference is None else gaps.gap(value, reference.value),
        "lower_bound": reference and reference.lower_bound,
        "bound_gap_percent": None if value is None or reference is None else gaps.gap(value, reference.lower_bound),
        "beats_best_known": bool(reference and reference.beaten and value is not None and value < reference.beaten),
        "seconds": record.seconds,
        "error": record.error,
    }
