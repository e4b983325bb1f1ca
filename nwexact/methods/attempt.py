"""One method on one line: build the model, run the method, and give what it found in the input's unit."""

from typing import Any

import numpy as np

from heuristics.budget import Budget
from heuristics.reduction import plain_split
from nwexact.errors import InputError, NoSchedule, NwexactError
from nwexact.methods.table import Method
from nwexact.runs.board import Board, Standing
from nwexact.runs.context import Run
from nwexact.runs.memory import note_shortfall
from nwexact.runs.model import build
from nwexact.runs.settings import Settings
from nwexact.shop.data import Shop


class Attempt:
    """The work of a search thread. `run` is None until the model is built, which can itself outlast a short limit."""

    def __init__(self, shop: Shop, method: Method, settings: Settings, budget: Budget) -> None:
        self.shop, self.method, self.settings, self.budget = shop, method, settings, budget
        self.run: Run | None = None
        self.step = 1
        self.cut_short = True

    def search(self, start: list[int] | None) -> None:
        settings, line = self.settings, self.shop.line
        if (model := build(line, settings.objective, self.budget)) is None:
            return
        board = Board(model.path, self.budget, None if self.method.from_paper else settings.target_gap)
        self.step = model.step
        self.run = run = Run(model.path, line.times, settings, self.budget, board, np.random.default_rng(settings.seed))
        note_shortfall(run, line, searches=not self.method.from_paper)
        if not self.method.from_paper:
            board.offer(np.arange(model.path.size) if start is None else np.array(start))
        if settings.prune:
            run.bound_cheaply(plain_split(run.kinds))
        self.method.run(run)
        self.cut_short = self.method.from_paper and self.budget.expired

    def in_units(self, steps: int) -> float:
        return self.shop.in_units(steps * self.step)

    def no_schedule(self) -> NwexactError:
        """Why there is no order to give."""
        name, too_dear = self.shop.name, self.shop.too_dear
        if self.run is None or self.run.board.bound < self.run.board.hopeless:
            cure = "It does not look for one; use auto" if self.method.from_paper else "Give it more time"
            return NoSchedule(f"{name}: {self.method.label} found no order that avoids the forbidden pairs. {cure}.")
        if too_dear:
            return InputError(
                f"{name}: no order avoids the changeovers of {too_dear:,.15g} or more, which are too large to add "
                "exactly. Make them smaller."
            )
        return NoSchedule(f"{name}: no order avoids the forbidden pairs. Allow more of them.", proved=True)

    def gains(self, seen: int) -> list[tuple[float, float, float]]:
        """The seconds, value and bound of each gain after the first `seen`."""
        history = self.run.board.history[seen:] if self.run else []
        return [(seconds, self.in_units(value), self.in_units(bound)) for seconds, value, bound in history]

    def evidence(self, standing: Standing) -> dict[str, Any] | None:
        if (certificate := standing.certificate) is None:
            return None
        groups = [
            {
                "jobs": jobs.tolist(),
                "rates": [[int(at), int(rates[at])] for at in np.flatnonzero(np.diff(rates, prepend=0))],
            }
            for jobs, rates in certificate.groups
        ]
        return {
            "bound": self.in_units(certificate.bound),
            "tight": certificate.tight,
            "step": self.step,
            "scale": certificate.scale,
            "multipliers": certificate.multipliers.tolist(),
        } | ({"groups": groups} if groups else {})
