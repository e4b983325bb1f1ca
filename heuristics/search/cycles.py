"""The default search: cycles of beam search and annealing, each longer than the last.

A cycle builds an order with the beam, then rebuilds ever shorter tails of it with prices made for the jobs that
are really left there. Annealing polishes each result, and gets more of the time on data where it is what gains.
"""

from typing import Protocol

import numpy as np

from heuristics.budget import STEPS_PER_UNIT, Budget
from heuristics.kinds import Kinds
from heuristics.path import Order, Path, cost
from heuristics.reduction import Split
from heuristics.search.anneal import anneal
from heuristics.search.beam import beam
from heuristics.search.prices import Pricing, find_prices

GROWTH = 2.0
WIDEST = 150_000
BEAM_BYTES = 1.5e8
TAILS = (0.75, 0.52, 0.3)
COOL, POLISH = 0.16, (0.3, 0.06)  # temperatures, in units of the spread of a job's best arcs
MEAN_URGENCY = 1.35


class Incumbent(Protocol):
    """The best order that any search has found."""

    @property
    def order(self) -> Order: ...

    @property
    def value(self) -> int: ...

    def offer(self, order: Order) -> None: ...


class PricedSearch:
    """Needs two kinds of job or more. `used` is what its cycles have taken of their budgets."""

    def __init__(self, path: Path, kinds: Kinds, split: Split, best: Incumbent, rng: np.random.Generator) -> None:
        self.path, self.kinds, self.split, self.best, self.rng = path, kinds, split, best, rng
        self.used = 0.0
        self.pricing: Pricing | None = None
        self._cycles = 0
        self._shortest = (2e6 * kinds.size + 700 * kinds.size * len(kinds.counts)) / STEPS_PER_UNIT
        self._annealing_share = 0.15

    def _prices(self, kinds: Kinds, split: Split, budget: Budget) -> Pricing:
        """The first cycle takes the middle settings, and later ones vary them."""
        coldest = COOL * np.exp(self.rng.uniform(-0.6, 0.5) if self._cycles else 0)
        affordable = 0.2 * budget.left * STEPS_PER_UNIT / (700 * len(kinds.counts) + 80_000)
        return find_prices(kinds, split, coldest, int(np.clip(affordable, 96, 720)), budget.part(0.6))

    def _beam(self, kinds: Kinds, pricing: Pricing, budget: Budget) -> Order | None:
        urgency = MEAN_URGENCY * np.exp(self.rng.uniform(-0.2, 0.3) if self._cycles else 0)
        widest = min(WIDEST, int(BEAM_BYTES / (len(kinds.counts) / 4 + 200)))
        visits = beam(kinds, pricing.guide(kinds.slope, urgency), widest, budget)
        return None if visits is None else kinds.jobs(visits)

    def _build(self, budget: Budget) -> Order:
        self.pricing = self._prices(self.kinds, self.split, budget)
        if (order := self._beam(self.kinds, self.pricing, budget)) is None:
            return self.best.order
        self.best.offer(order)
        return order

    def _rebuild_tail(self, order: Order, share: float, budget: Budget) -> Order:
        head = order[: max(1, int(len(order) * (1 - share)))]
        kinds, jobs = self.kinds.after(head)
        if len(kinds.counts) < 3 or budget.expired:
            return order
        kept = np.unique(self.kinds.of_job[jobs])
        split = Split(self.split.leave[np.append(kept, self.kinds.of_job[head[-1]])], self.split.enter[kept])
        tail = self._beam(kinds, self._prices(kinds, split, budget), budget.part(0.9))
        return order if tail is None else self._anneal(np.concatenate([head, jobs[tail]]), POLISH, budget)

    def _anneal(self, order: Order, heat: tuple[float, float], budget: Budget) -> Order:
        assert self.pricing is not None
        self.best.offer(order)
        if budget.expired:
            return order
        return anneal(self.path, self.kinds, order, self.pricing.neighbours, heat, self.rng, budget, self.best.offer)

    def _next_budget(self, budget: Budget) -> Budget:
        """A cycle that would leave too little for a longer one takes all that is left."""
        length = self._shortest * GROWTH ** min(self._cycles, 30)
        length = min(length, max(self._shortest, 4e-4 * WIDEST * self.kinds.size / 1000))
        return budget.part(1, length if budget.left > 2.5 * length else budget.left)

    def cycle(self, budget: Budget) -> None:
        started, budget, before = budget.used, self._next_budget(budget), self.best.value
        beams = budget.part(1 - self._annealing_share)
        order = self._anneal(self._build(beams.part(0.45)), POLISH, beams.part(0.08))
        for share, part in zip(TAILS, (0.5, 0.65, 1), strict=True):
            rebuilt = self._rebuild_tail(order, share * self.rng.uniform(0.85, 1.15), beams.part(part))
            order = min(rebuilt, order, key=lambda order: cost(self.path, order))
        by_beams, between = before - cost(self.path, order), self.best.value
        hottest = np.exp(self.rng.uniform(np.log(0.3), np.log(1.5))) if self._cycles else 0.5
        by_annealing = between - cost(self.path, self._anneal(self.best.order, (hottest, 0.05), budget))
        if by_beams > 0 or by_annealing > 0 or by_beams < -0.002 * before:
            change = 0.6 if by_beams > by_annealing else 2.0
            self._annealing_share = float(np.clip(self._annealing_share * change, 0.1, 0.85))
        self._cycles += 1
        self.used += budget.used - started

    def keep_going(self, budget: Budget) -> None:
        while not budget.expired:
            self.cycle(budget)

    def only_beams(self, budget: Budget) -> None:
        while not budget.expired:
            self._build(self._next_budget(budget).part(0.95))
            self._cycles += 1

    def only_annealing(self, budget: Budget) -> None:
        """Each cooling starts from the best order. A large order cannot recover from much heat in the time."""
        self.pricing = self._prices(self.kinds, self.split, budget.part(0.2, self._shortest))
        while not budget.expired:
            part = self._next_budget(budget)
            trials_per_pair = part.left * STEPS_PER_UNIT / self.kinds.size**2
            self._anneal(
                self.best.order, (float(np.clip(0.3 * np.log10(1 + trials_per_pair / 20), 0.1, 1.2)), 0.08), part
            )
            self._cycles += 1
