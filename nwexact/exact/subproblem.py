"""One node of the tree: the orders in which some jobs do, and some do not, directly follow others.

A task holds only those choices and its parent's prices, so that any thread or machine can take it up.
"""

from typing import NamedTuple

import numpy as np

from heuristics.budget import Budget
from heuristics.compiled import kernel
from heuristics.path import Ints
from nwexact.exact import dp
from nwexact.exact.graph import Graph, PrunedGraph
from nwexact.exact.record import Json, Step, leaf
from nwexact.exact.refine import refine, watch_cycles
from nwexact.exact.relaxation import NEVER
from nwexact.exact.smooth import Smoothing
from nwexact.exact.soft import Flow, SoftWalks

# Reaches and temperatures are shares of the task's `cover`.
TUNING_REACH, TUNING_HEAT, TUNING_TURNS = 0.55, 0.25, 25
NODE_REACH, SEARCH_REACH = 1.9, 1.3
ROUNDS, CYCLES_PER_ROUND, ROUND_TURNS, SAMPLED_WALKS = 3, 20, 12, 60
MOST_GROWTH = 6  # of a graph's arcs, in a round
CANDIDATES, TRIAL_TURNS, LEAST_SHARE = 8, 5, 0.05


class Task(NamedTuple):
    """`choices` are (tail, head, whether it follows). `cover` is how far above its prices a node should prove."""

    choices: tuple[tuple[int, int, bool], ...]
    prices: list[int]
    ceiling: int
    cover: int
    width: int


class Finding(NamedTuple):
    """`proof` proves `bound` for the node. `pair` is what to branch on, and `cover` the rise above the prices."""

    bound: int
    proof: Json | None
    prices: list[int]
    pair: tuple[int, int] | None = None
    visits: list[int] | None = None
    cover: int | None = None
    could_widen: bool = False


def allowed_by(choices: tuple[tuple[int, int, bool], ...], kinds: int) -> Ints:
    allowed = np.ones((kinds + 1, kinds + 1), dtype=np.bool_)
    for tail, head, follows in choices:
        was_allowed = allowed[tail, head]
        if follows:
            allowed[tail] = allowed[:, head] = False
        allowed[tail, head] = follows and was_allowed
    return allowed


@kernel
def _charge(graph: Graph, allowed: Ints, charge: int, costs: Ints) -> None:
    for node in range(len(graph.kind)):
        may_follow = allowed[graph.kind[node]]
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            costs[arc] = graph.cost[arc] + (0 if may_follow[graph.kind[graph.head[arc]]] else charge)


def _charged(graph: Graph, allowed: Ints, charge: int) -> Graph:
    """With `charge` on each arc that is not allowed."""
    _charge(graph, allowed, charge, costs := np.empty_like(graph.cost))
    return graph._replace(cost=costs)


class _OutOfTime(Exception):
    pass


class _Node:
    def __init__(self, root: PrunedGraph, task: Task, memory: float, budget: Budget) -> None:
        self.task, self.memory, self.budget, self.relaxation = task, memory, budget, root.relaxation
        allowed, self.rng = allowed_by(task.choices, len(task.prices)), np.random.default_rng(len(task.choices))
        self.whole = PrunedGraph(root.relaxation, _charged(root.graph, allowed, NEVER), root.ceiling, root.step)
        self.prices, self.scale = np.array(task.prices), self.relaxation.scale
        self.temperature = max(TUNING_HEAT * task.cover, 0.1) * self.scale / len(self.relaxation.weights)

    def pruned(self, graph: PrunedGraph, ceiling: float) -> PrunedGraph:
        smaller = refine(
            graph, self.prices, min(int(ceiling), self.task.ceiling), None, 2 * graph.arcs + 1, self.budget
        )
        if smaller is None and self.budget.expired:
            raise _OutOfTime
        return smaller or graph

    def bound_on(self, graph: PrunedGraph, prices: Ints) -> int:
        return min(self.relaxation.bound(graph.cheapest_walk(prices, self.budget).cost, prices), graph.ceiling + 1)

    def tune(self, graph: PrunedGraph, turns: int) -> tuple[Smoothing, Flow]:
        """Adopts the prices reached if they are better on `graph`, which must have a walk."""
        plain = self.relaxation.without_groups()  # their tolls are in the graph's costs, and stay as they are
        smoothing = Smoothing(
            SoftWalks(PrunedGraph(plain, graph.graph, graph.ceiling), self.budget), plain, self.prices
        )
        flow = smoothing.climb(self.temperature, 0, turns, self.budget, (graph.ceiling + 1) * self.scale)
        prices = self.relaxation.whole_prices(smoothing.prices / self.scale)
        if self.bound_on(graph, prices) >= self.bound_on(graph, self.prices):
            self.prices = prices
        return smoothing, flow

    def _sample(self, smoothing: Smoothing) -> list[Ints]:
        assert isinstance(smoothing.walks, SoftWalks)
        return smoothing.walks.sample(SAMPLED_WALKS, self.rng)

    def _bound_with(self, smoothing: Smoothing, choice: tuple[int, int, bool], enough: float) -> float:
        """The soft bound after a few turns, with one more choice."""
        walks, start = smoothing.walks, smoothing.point
        assert isinstance(walks, SoftWalks)
        graph = walks.graph
        walks.graph = _charged(graph, allowed_by((choice,), len(self.prices)), 4 * self.task.cover * self.scale)
        smoothing.climb(self.temperature, 0, TRIAL_TURNS, self.budget, enough)
        walks.graph, smoothing.point = graph, start
        return smoothing.value

    def choose_pair(self, smoothing: Smoothing, flow: Flow) -> tuple[int, int] | None:
        """Of the pairs that the flow is most undecided on, the one whose two sides gain most together."""
        lone = np.append(self.relaxation.counts == 1, False)
        shares, weights = (
            np.minimum(flow.pairs, 1 - flow.pairs) * lone[:, None] * lone,
            np.append(self.relaxation.weights, 0),
        )
        merit = shares * (weights @ flow.visits + 1e-9) ** 0.5
        pairs = [
            divmod(int(at), len(lone))
            for at in np.argsort(-merit, axis=None, kind="stable")[:CANDIDATES]
            if shares.flat[at] > LEAST_SHARE
        ]
        base, cap, best, chosen = smoothing.value, self.task.cover * self.scale, -1.0, None
        for tail, head in pairs:
            without, with_ = (
                np.clip(self._bound_with(smoothing, (tail, head, follows), base + cap) - base, 0.01 * cap, cap)
                for follows in (False, True)
            )
            if without * with_ > best:
                best, chosen = without * with_, (tail, head)
        return chosen

    def close_in(self, graph: PrunedGraph, walks: list[Ints]) -> PrunedGraph:
        """A few rounds of refinement, which are cheap on a node's small graph."""
        neighbours: dict[int, set[int]] = {}
        for _ in range(ROUNDS if graph.arcs else 0):
            watch = watch_cycles(walks, self.relaxation.counts, CYCLES_PER_ROUND, neighbours)
            split = refine(
                graph,
                self.prices,
                graph.ceiling,
                watch,
                min(MOST_GROWTH * graph.arcs, int(self.memory / 300)),
                self.budget,
            )
            if split is None:
                break
            if (bound := self.bound_on(graph := split, self.prices)) > graph.ceiling:
                break
            core = self.pruned(graph, bound + TUNING_REACH * self.task.cover / 2)
            before, walks = self.prices, self._sample(self.tune(core, ROUND_TURNS)[0])
            self.prices = self.prices if self.bound_on(graph, self.prices) >= bound else before
            graph = self.pruned(graph, graph.ceiling)
        return graph

    def work(self) -> Finding:
        task, cover, whole = self.task, self.task.cover, self.whole
        bound = self.bound_on(whole, self.prices)
        graph, inherited = self.pruned(whole, bound + NODE_REACH * cover), self.prices
        if (bound := self.bound_on(graph, self.prices)) > graph.ceiling:
            return Finding(
                bound,
                leaf(Step.after(graph.step, self.relaxation, inherited), whole.step),
                task.prices,
                could_widen=True,
            )
        smoothing, flow = self.tune(self.pruned(graph, bound + TUNING_REACH * cover), TUNING_TURNS)
        self.prices = self.prices if self.bound_on(graph, self.prices) >= bound else inherited
        tuned, bound = self.prices, self.bound_on(graph, self.prices)
        graph = self.close_in(self.pruned(graph, bound + SEARCH_REACH * cover), self._sample(smoothing))
        width = max(1, min(task.width, dp.widest(graph, self.memory)))
        outcome = dp.search(graph, self.prices, graph.ceiling, width, self.budget)
        if self.budget.expired:
            raise _OutOfTime
        proof = leaf(Step.after(graph.step, self.relaxation, self.prices), whole.step)
        is_open = outcome.bound <= task.ceiling and (outcome.narrowed or outcome.visits is None)
        return Finding(
            outcome.bound,
            proof,
            tuned.tolist(),
            pair=self.choose_pair(smoothing, flow) if is_open else None,
            visits=None if outcome.visits is None else outcome.visits.tolist(),
            cover=outcome.bound - bound if is_open else None,
            could_widen=is_open and (width == task.width or not outcome.narrowed),
        )


def work_on(root: PrunedGraph, task: Task, memory: float, budget: Budget) -> Finding | None:
    """None if the budget ends first. `root` is only read, so threads may share it."""
    try:
        return _Node(root, task, memory, budget).work()
    except _OutOfTime:
        return None
