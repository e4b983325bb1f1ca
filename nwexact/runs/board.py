"""The best order and bound so far, shared by the threads of a run. Values are in the path's units."""

import math
import threading
from typing import NamedTuple

from heuristics.budget import Budget
from heuristics.path import Ints, Order, Path, cost, is_allowed
from nwexact.runs.model import dearest


class Certificate(NamedTuple):
    """A multiplier per job, in units of 1 / `scale`. They prove `bound`, and if `tight` no more than that.

    `groups` has the jobs of each group that has a cut, and its rate at each position, in the same units.
    """

    bound: int
    multipliers: Ints
    scale: int
    tight: bool
    groups: tuple[tuple[Ints, Ints], ...] = ()


class Standing(NamedTuple):
    order: Order | None = None
    value: int = 2**62
    bound: int = 0
    bound_by: str = "bound"
    certificate: Certificate | None = None


class Board:
    """Stops the budget once the gap is at most `target_gap` percent. With None it never does.

    Until an order keeps the rules, `order` is the cheapest that does not, and `value` is `hopeless`: more than any
    real order costs. A bound that reaches it proves that there is no order.
    """

    def __init__(self, path: Path, budget: Budget, target_gap: float | None) -> None:
        self._path, self._budget, self._target_gap = path, budget, target_gap
        self._lock = threading.Lock()
        self.hopeless, self._least_broken = dearest(path) + 1, math.inf
        self.standing = Standing(value=self.hopeless)
        self.history: list[tuple[float, int, int]] = []

    @property
    def order(self) -> Order:
        assert self.standing.order is not None
        return self.standing.order

    @property
    def value(self) -> int:
        return self.standing.value

    @property
    def bound(self) -> int:
        return self.standing.bound

    def _post(self, standing: Standing) -> None:
        old, self.standing = self.standing, standing
        if standing.bound >= self.hopeless:
            self._budget.stop()
        if standing.value == self.hopeless or (old.value, old.bound) == (standing.value, standing.bound):
            return
        self.history.append((self._budget.seconds, standing.value, standing.bound))
        if self._target_gap is not None and 100 * (self.value - self.bound) <= self._target_gap * self.value:
            self._budget.stop()

    def offer(self, order: Order) -> None:
        value, allowed = cost(self._path, order), is_allowed(self._path, order)
        with self._lock:
            if allowed and value < self.value:
                self._post(self.standing._replace(order=order.copy(), value=value))
            elif not allowed and self.value == self.hopeless and value < self._least_broken:
                self.standing, self._least_broken = self.standing._replace(order=order.copy()), value

    def raise_bound(self, bound: int, by: str) -> None:
        """Record a bound that rests on an engine's search."""
        with self._lock:
            if bound > self.bound:
                self._post(self.standing._replace(bound=bound, bound_by=by))

    def certify(self, certificate: Certificate) -> None:
        """Record a bound that anyone can recompute."""
        certificate = certificate._replace(bound=min(certificate.bound, self.hopeless))
        with self._lock:
            standing = self.standing
            if standing.certificate is None or certificate.bound > standing.certificate.bound:
                standing = standing._replace(certificate=certificate)
            if certificate.bound >= standing.bound:
                standing = standing._replace(bound=certificate.bound, bound_by="bound")
            self._post(standing)
