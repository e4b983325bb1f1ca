"""Work through a tree: on this run's threads, or on a cluster."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from heuristics.budget import Budget
from nwexact.exact.graph import PrunedGraph
from nwexact.exact.record import Json, written
from nwexact.exact.subproblem import Finding, Task, work_on
from nwexact.exact.tree import Node, Tree
from nwexact.runs.context import Run
from nwexact.runs.memory import free_bytes, most_threads

POLL_SECONDS = 0.01
BYTES_PER_ROOT_ARC = 30


class Branching:
    """`steps` are those of the proof that lead to `root`."""

    def __init__(self, run: Run, root: PrunedGraph, head: Json, steps: list[Json], tree: Tree) -> None:
        self.run, self.root, self.head, self.steps, self.tree = run, root, head, steps, tree
        self.memory = (free_bytes(run) - BYTES_PER_ROOT_ARC * root.arcs) / most_threads(run)

    @classmethod
    def begin(cls, run: Run, root: PrunedGraph, head: Json, prices: list[int], cover: int, width: int) -> "Branching":
        return cls(run, root, head, written(root.step), Tree(Node(-1, prices=prices), cover, width))

    @property
    def ceiling(self) -> int:
        return min(self.run.board.value - 1, self.root.ceiling)

    def _proof(self, bound: int) -> Json:
        with self.tree.lock:
            below = self.tree.root.written(bound)
        return self.head | {"ceiling": bound - 1, "root": below | {"steps": [*self.steps, *below["steps"]]}}

    def post(self) -> None:
        bound = min(self.tree.bound(), self.root.ceiling + 1, self.run.board.value)
        self.run.board.raise_bound(bound, "dp", lambda: self._proof(bound))

    def report(self, task: Task, finding: Finding | None) -> None:
        if finding and finding.visits is not None:
            self.run.offer_visits(np.array(finding.visits))
        self.tree.report(task, finding)
        self.post()

    def work(self, budget: Budget) -> bool:
        """Take up one node, or wait a moment for one. False once there is none left."""
        if task := self.tree.take(self.ceiling):
            self.report(task, work_on(self.root, task, self.memory, budget))
        elif not (is_done := self.tree.is_done(self.ceiling)):
            time.sleep(POLL_SECONDS)
        return bool(task) or not is_done

    def saved(self) -> dict[str, Any]:
        return {
            "head": self.head,
            "steps": self.steps,
            "ceiling": self.root.ceiling,
            "most_arcs": int(free_bytes(self.run) / BYTES_PER_ROOT_ARC / 8),
            "tree": self.tree.saved(),
        }

    def carry_out(self, budget: Budget) -> Iterator[None]:
        run = self.run
        self.post()
        run.chore, run.saved_tree = self.work if run.spread is None else None, self.saved
        try:
            if run.spread:
                yield from run.spread(self, budget)
            while not budget.expired and self.work(budget):
                yield
        finally:
            run.chore = None
