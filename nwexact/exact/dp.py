"""The dynamic programme over (set of jobs, last job), along the arcs of a pruned graph.

No order through a state costs less than its rank, so states ranked above the ceiling are cut. If more than `width`
remain, the ceiling is lowered until they fit, so the search is always exact below its last ceiling: it finds an
optimal order, or proves that ceiling as a bound.
"""

from typing import NamedTuple

from heuristics.budget import Budget
from heuristics.path import Ints
from nwexact.exact.credit import credit_of, take_credit
from nwexact.exact.graph import PrunedGraph
from nwexact.exact.layers import Layers, guide_of
from nwexact.exact.states import COST, NODE, RANK, WORDS


class Outcome(NamedTuple):
    """No order costs less than `bound`. `visits` is the best order found, and `narrowed` whether the width bit."""

    visits: Ints | None
    bound: int
    narrowed: bool = False


class Programme:
    """Searches for the best order that costs at most `ceiling`. They share a guide, which is dear to make.

    `as_beam` fills every layer, even with states above the graph's ceiling. That proves no more, but finds orders.
    """

    def __init__(self, pruned: PrunedGraph, prices: Ints, ceiling: int, budget: Budget) -> None:
        self.pruned, self.prices, self.ceiling, self.budget = pruned, prices, ceiling, budget
        floor, limit = pruned.cheapest_walk(prices, budget).cost, pruned.relaxation.walk_limit(ceiling, prices)
        self._guide = guide_of(pruned, prices, floor, limit, budget) if floor <= limit else None

    def is_for(self, pruned: PrunedGraph, prices: Ints, ceiling: int) -> bool:
        return pruned is self.pruned and prices is self.prices and ceiling == self.ceiling

    def search(self, width: int, as_beam: bool = False) -> Outcome:
        """Exact if no layer needs more than `width` states."""
        relaxation, graph, prices, budget = self.pruned.relaxation, self.pruned.graph, self.prices, self.budget
        ceiling = min(self.ceiling, self.pruned.ceiling)
        if (guide := self._guide) is None:
            return Outcome(None, ceiling + 1)
        layers = Layers(self.pruned, prices, guide, width)
        credit = credit_of(relaxation, layers.tally)
        highest = (guide.limit - guide.floor) >> guide.shift
        top = highest if as_beam else max(0, relaxation.walk_limit(ceiling, prices) - guide.floor) >> guide.shift

        def bound_from(rank: int) -> int:
            return min(relaxation.bound(guide.floor + (rank << guide.shift), prices), ceiling + 1)

        def is_narrowed() -> bool:
            return bound_from(top + 1) <= ceiling

        for placed, weight in enumerate(relaxation.weights.tolist()):
            states, spent = layers.states, layers.states[:, COST].copy()
            if len(credit.group):
                take_credit(credit, states[:, WORDS:], graph.kind[states[:, NODE]], placed, spent)
            candidates, filled = layers.collect(spent, highest if as_beam else top, budget)
            top = min(top, filled)
            if not len(candidates) or budget.expired:
                return Outcome(None, bound_from(int(candidates[:, RANK].min(initial=top + 1))), is_narrowed())
            if not layers.advance(candidates, weight):
                return Outcome(None, bound_from(top + 1), is_narrowed())
        visits, cost = layers.cheapest()
        return Outcome(visits, min(bound_from(top + 1), relaxation.bound(cost, prices)), is_narrowed())


def search(pruned: PrunedGraph, prices: Ints, ceiling: int, width: int, budget: Budget) -> Outcome:
    return Programme(pruned, prices, min(ceiling, pruned.ceiling), budget).search(width)
