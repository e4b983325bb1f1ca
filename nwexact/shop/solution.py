"""A solved line as plain data. `Result` is its public face, and the outputs take this."""

from dataclasses import dataclass
from functools import cached_property

from nwexact.shop.data import Shop
from nwexact.shop.objectives import Objective
from validation.checker import Broken, evaluate

PROVERS = {"bound": "the lower bound", "dp": "dynamic programming", "cpsat": "CP-SAT"}


def gap_percent(value: float, lower_bound: float) -> float:
    """The most that `value` could still fall, as a percentage of it."""
    return 100 * (value - lower_bound) / value if value else 0.0


def input_order_value(shop: Shop, objective: str) -> float | None:
    """None if the order in the file breaks a rule."""
    try:
        return shop.value_of(evaluate(shop.line, range(shop.n_jobs), objective), objective)
    except Broken:
        return None


@dataclass(frozen=True, kw_only=True)
class Solution:
    """Values are in the input's unit. `proved_by` is None while the gap is open."""

    shop: Shop
    objective: Objective
    method: str
    order: list[int]
    value: float
    lower_bound: float
    proved_by: str | None
    seconds: float
    notes: tuple[str, ...]

    @property
    def sequence(self) -> list[str]:
        return [self.shop.job_names[row] for row in self.order]

    @property
    def gap_percent(self) -> float:
        return gap_percent(self.value, self.lower_bound)

    @cached_property
    def input_order_value(self) -> float | None:
        return input_order_value(self.shop, self.objective.name)

    @property
    def gain_percent(self) -> float | None:
        return None if self.input_order_value is None else gap_percent(self.input_order_value, self.value)

    def _against_input_order(self) -> str:
        if (given := self.input_order_value) is None:
            return "breaks a rule"
        gain = f"{abs(gap_percent(given, self.value)):.1f}% {'less' if self.value < given else 'more'}"
        return f"{self.shop.show(given)}; this order takes {'the same' if self.value == given else gain}"

    def facts(self) -> dict[str, str]:
        """The summary that people read, by label."""
        show = self.shop.show
        return {
            self.objective.label.capitalize(): show(self.value),
            "Lower bound": show(self.lower_bound),
            "Gap": f"{self.gap_percent:.3g}%",
            "Status": f"optimal, proved by {PROVERS[self.proved_by]}" if self.proved_by else "feasible",
            "Order in the file": self._against_input_order(),
            "Method": f"{self.method}, {self.seconds:.2f} s",
        }
