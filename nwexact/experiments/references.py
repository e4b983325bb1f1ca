"""What each instance's runs are measured against."""

from collections.abc import Sequence
from typing import NamedTuple

from nwexact.experiments.record import Record
from validation.best_known import by_fingerprint

PROVED, BEST_KNOWN, BEST_HERE = "proved optimum", "best known value", "best in this run"


class Reference(NamedTuple):
    value: float
    kind: str
    lower_bound: float
    beaten: float | None = None  # the value in the best-known table, if a run was below it


def reference_of(records: Sequence[Record]) -> Reference | None:
    """The reference for the runs on one instance, or None if they all failed."""
    values = [record.value for record in records if record.value is not None]
    if not values:
        return None
    best, bound = min(values), max(record.lower_bound or 0 for record in records)
    searched = any(record.role == "reference" and record.error is None for record in records)
    kind, beaten = BEST_KNOWN if searched else BEST_HERE, None
    if records[0].objective == "tct" and (known := by_fingerprint().get(records[0].fingerprint)):
        kind, beaten = (BEST_HERE, known.value) if best < known.value else (BEST_KNOWN, None)
        best, bound = min(best, known.value), max(bound, known.lower_bound)
    return Reference(best, PROVED if bound == best else kind, bound, beaten)
