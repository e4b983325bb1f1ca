"""One run of one method: all that the method may read, and where it reports."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from heuristics.budget import Budget
from heuristics.kinds import Kinds, merge
from heuristics.path import Ints, Path
from heuristics.reduction import Split, shortest_first
from nwexact.runs.board import Board, Certificate
from nwexact.runs.settings import Settings


@dataclass
class Run:
    path: Path
    times: Ints
    settings: Settings
    budget: Budget
    board: Board
    rng: np.random.Generator
    v: int | None = None  # the paper's statistic, for the methods that have it
    notes: list[str] = field(default_factory=list)

    @cached_property
    def kinds(self) -> Kinds:
        return merge(self.path)

    def offer_visits(self, visits: Ints) -> None:
        self.board.offer(self.kinds.jobs(visits))

    def bound_cheaply(self, split: Split) -> Ints:
        """Post the O(n^2) bound of `split`. Returns its prices."""
        bound, prices = shortest_first(self.kinds, split)
        if bound >= 0:
            self.board.certify(Certificate(bound, prices[self.kinds.of_job], scale=1, tight=False))
        return prices
