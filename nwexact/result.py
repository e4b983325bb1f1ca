"""What a solver returns."""

import json
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from nwexact._version import __version__
from nwexact.files import FilePath, write_text
from nwexact.instance import Instance, fingerprint
from nwexact.units import format_time

FORMAT = 1
OBJECTIVE_NAMES = {"tct": "total completion time", "makespan": "makespan"}


def gap_percent(value: float, lower_bound: float) -> float:
    """The most that `value` could still fall, as a percentage of it."""
    return 100 * (value - lower_bound) / value if value else 0.0


class Progress(NamedTuple):
    """The best value and bound after `seconds`."""

    seconds: float
    value: float
    lower_bound: float


@dataclass(frozen=True, kw_only=True)
class Result:
    """An order that the checker has replayed, and a bound that no order can beat. Values are in the input's unit."""

    instance: Instance
    objective: str
    method: str
    value: float
    lower_bound: float
    status: Literal["optimal", "feasible"]
    order: list[int] = field(repr=False)
    """Rows of the instance, from 0."""
    seconds: float
    seed: int
    interrupted: bool
    """Whether Ctrl-C ended the search."""
    history: list[Progress] = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    _bound_by: str = field(repr=False)
    _certificate: dict[str, Any] | None = field(repr=False)
    _v: int | None = field(repr=False)

    @property
    def sequence(self) -> list[str]:
        """The order as job names."""
        return [self.instance.job_names[row] for row in self.order]

    @property
    def gap_percent(self) -> float:
        return gap_percent(self.value, self.lower_bound)

    @property
    def proved_by(self) -> str | None:
        """What closed the gap: "bound" (which `verify` rechecks), "dp" or "cpsat". None while it is open."""
        return self._bound_by if self.status == "optimal" else None

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints and `verify` reads."""
        return {
            "format": FORMAT,
            "instance": self.instance.name,
            "jobs": self.instance.n_jobs,
            "machines": self.instance.n_machines,
            "objective": self.objective,
            "method": self.method,
            "value": self.value,
            "lower_bound": self.lower_bound,
            "gap_percent": self.gap_percent,
            "status": self.status,
            "proved_by": self.proved_by,
            "bound_by": self._bound_by,
            "sequence": self.sequence,
            "seconds": round(self.seconds, 4),
            "seed": self.seed,
            "v": self._v,
            "interrupted": self.interrupted,
            "notes": [*self.instance.notes, *self.notes],
            "version": __version__,
            "fingerprint": fingerprint(self.instance),
            "certificate": self._certificate,
        }

    def save(self, path: FilePath) -> None:
        """Write `to_dict()` as JSON."""
        write_text(path, json.dumps(self.to_dict(), indent=1) + "\n")

    def __str__(self) -> str:
        provers = {"bound": "the lower bound", "dp": "dynamic programming", "cpsat": "CP-SAT"}
        lines = {
            OBJECTIVE_NAMES[self.objective].capitalize(): format_time(self.value, self.instance._clock),
            "Lower bound": format_time(self.lower_bound, self.instance._clock),
            "Gap": f"{self.gap_percent:.3g}%",
            "Status": f"optimal, proved by {provers[self.proved_by]}" if self.proved_by else "feasible",
            "Method": f"{self.method}, {self.seconds:.2f} s",
            "Order": ", ".join(self.sequence),
        }
        return "\n".join(f"{label:<23}{text}" for label, text in lines.items())
