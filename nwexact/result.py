"""What a solver returns."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple

from nwexact._version import __version__
from nwexact.instance import Instance, fingerprint
from nwexact.shop.units import format_time, in_units
from nwexact.system.files import FilePath
from validation.checker import evaluate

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


class Operation(NamedTuple):
    """One job on one machine. `setup` is how long the machine is set up before it, in the input's unit."""

    position: int
    job: str
    machine: str
    start: float | datetime
    end: float | datetime
    setup: float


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

    @cached_property
    def input_order_value(self) -> float:
        """The value of the jobs in the order in which they were given."""
        ticks = evaluate(self.instance._line, range(self.instance.n_jobs), self.objective)
        return in_units(ticks, self.instance._scale)

    @property
    def gain_percent(self) -> float:
        """How far `value` is below `input_order_value`."""
        return gap_percent(self.input_order_value, self.value)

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
            "input_order_value": self.input_order_value,
            "gain_percent": self.gain_percent,
            "seconds": round(self.seconds, 4),
            "seed": self.seed,
            "v": self._v,
            "interrupted": self.interrupted,
            "notes": [*self.instance.notes, *self.notes],
            "version": __version__,
            "fingerprint": fingerprint(self.instance),
            "certificate": self._certificate,
        }

    def timetable(self, *, start: datetime | str | None = None, unit: str | None = None) -> list[Operation]:
        """Every operation, job by job. Times count from 0 in the input's unit, or are datetimes from `start`.

        `unit` says what plain times count: "seconds", "minutes", "hours" or "days". By default it is the unit in
        the machines' headings, or else minutes.
        """
        from nwexact.outputs.timetable import Clock, operations

        return list(operations(self, Clock.of(self.instance, start, unit)))

    def save(self, path: FilePath, *, start: datetime | str | None = None, unit: str | None = None) -> None:
        """Write the timetable (.xlsx, .csv), a Gantt chart (.png, .svg, .pdf), or the whole result (.json)."""
        from nwexact.outputs.saving import save
        from nwexact.outputs.timetable import Clock

        save(self, path, Clock.of(self.instance, start, unit))

    def _facts(self) -> dict[str, str]:
        provers = {"bound": "the lower bound", "dp": "dynamic programming", "cpsat": "CP-SAT"}
        show, given = partial(format_time, clock=self.instance._clock), self.input_order_value
        gain = f"{abs(self.gain_percent):.1f}% {'less' if self.value < given else 'more'}"
        return {
            OBJECTIVE_NAMES[self.objective].capitalize(): show(self.value),
            "Lower bound": show(self.lower_bound),
            "Gap": f"{self.gap_percent:.3g}%",
            "Status": f"optimal, proved by {provers[self.proved_by]}" if self.proved_by else "feasible",
            "Order in the file": f"{show(given)}; this order takes {'the same' if self.value == given else gain}",
            "Method": f"{self.method}, {self.seconds:.2f} s",
        }

    def __str__(self) -> str:
        lines = self._facts() | {"Order": ", ".join(self.sequence)}
        return "\n".join(f"{label:<23}{text}" for label, text in lines.items())
