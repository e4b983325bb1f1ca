"""A price for each job, and a value for standing at it, from a smoothed relaxation that scales to any size.

The positions are cut into stages. In stage g, of mean weight w, the flow on the arc i-j is

    exp((height[i, g] - height[j, g] - length[i, j] + price[j] / w + level[g]) / T).

As in Sinkhorn scaling, `height` is adjusted until flow in equals flow out, `level` until each stage has its share
of the jobs, and `price` until each job is visited once. The temperature T falls as they settle. Lengths are taken
relative to a `Split`, and only each job's likeliest arcs carry flow.
"""

from typing import NamedTuple

import numpy as np

from heuristics.budget import Budget
from heuristics.compiled import float_kernel
from heuristics.kinds import Kinds
from heuristics.path import Floats, Ints, weights
from heuristics.reduction import Split, shortest_first
from heuristics.search.anneal import Neighbours
from heuristics.search.beam import Guide

STAGES = 16
FIRST_ARCS, MORE_ARCS = 20, 10
TURNS, TURNS_WITH_NEW_ARCS = 12, (0, 3, 7)
HOTTEST = 0.6
MOMENTUM = 0.4
DETOUR = 8
FLATTEST = 0.02
EXPONENT_RANGE = 200.0
ROWS_AT_ONCE = 256


class Pricing(NamedTuple):
    """`heights` and `owed` have a row per stage and a column per kind. Lengths are in the path's units."""

    prices: Floats
    heights: Floats
    owed: Floats  # the share of a kind's visits that come in this stage or later; a last row is all but 0
    edges: Ints  # each stage's first position, and the number of jobs
    temperature: float
    neighbours: Neighbours

    def guide(self, slope: int, urgency: float) -> Guide:
        """Prices that rise as a job becomes overdue, by what it would take to fit it into the stages left."""
        size, stages = int(self.edges[-1]), len(self.heights)
        positions, weight = np.arange(size), np.append(weights(size, slope), 0)
        passed = np.interp(positions, self.edges, np.arange(stages + 1))
        between = np.interp(positions, (self.edges[1:] + self.edges[:-1] - 1) / 2, np.arange(stages))

        def blend(rows: Floats, row: float) -> Floats:
            return (1 - row % 1) * rows[int(row)] + row % 1 * rows[min(int(row) + 1, len(rows) - 1)]

        def at(position: int) -> tuple[Floats, Floats]:
            surcharge = -urgency * self.temperature * weight[position] * np.log(blend(self.owed, passed[position]))
            return self.prices + surcharge, weight[position + 1] * blend(self.heights, between[position])

        return at


@float_kernel
def _spread_flow(heads: Ints, kernel: Floats, leaving: Floats, entering: Floats, out: Floats, into: Floats) -> None:
    """Sum, for each node, the factors at the other ends of its arcs."""
    for tail in range(len(heads)):
        for arc in range(heads.shape[1]):
            head, share = np.uint64(heads[tail, arc]), kernel[tail, arc]
            for stage in range(out.shape[1]):
                out[tail, stage] += share * entering[head, stage]
            for stage in range(out.shape[1]):
                into[head, stage] += share * leaving[tail, stage]


@float_kernel
def _arc_costs(lengths: Ints, leaving: Floats, entering: Floats, costs: Floats) -> None:
    """Each arc's reduced length in the stage that suits it best. `entering` has a row per stage."""
    for tail in range(len(costs)):
        row, arcs = costs[tail], lengths[tail]
        for head in range(len(row)):
            row[head] = -np.inf
        for stage in range(len(entering)):
            own, others = leaving[tail, stage], entering[stage]
            for head in range(len(row)):
                row[head] = max(row[head], own + others[head])
        for head in range(len(row)):
            row[head] = np.float32(arcs[head]) - row[head]


def _exp(exponent: Floats) -> Floats:
    return np.exp(np.clip(exponent, -EXPONENT_RANGE, EXPONENT_RANGE))


class _Scaling:
    """The unknowns, and the arcs that carry flow. Arrays have a row per kind and a column per stage."""

    def __init__(self, kinds: Kinds, split: Split, budget: Budget) -> None:
        self.kinds, self.budget, self.nodes = kinds, budget, np.arange(len(kinds.counts))[:, None]
        self.leave, self.enter = split.leave[:-1, None].astype(float), split.enter[:, None].astype(float)
        self.edges = np.unique(np.arange(STAGES + 1) * kinds.size // STAGES)
        self.sizes = np.diff(self.edges)
        self.weights = np.add.reduceat(weights(kinds.size, kinds.slope), self.edges[:-1]) / self.sizes
        self.heights = np.zeros((len(kinds.counts), len(self.sizes)))
        self.prices = shortest_first(kinds, split)[1][:, None] + kinds.slope * self.leave
        self.levels = (self.leave + self.enter - self.prices / self.weights).min(axis=0)
        self.speeds = [np.zeros_like(part) for part in (self.heights, self.prices, self.levels)]
        self.visits = np.ones_like(self.heights)
        self.heads = np.empty((len(kinds.counts), 0), dtype=np.int32)
        self.spread = max(FLATTEST * float(np.minimum(self.leave + self.enter, kinds.longest).std()), 1e-3)
        self.add_arcs(self.leave, self.enter, FIRST_ARCS)
        nearest = np.sort(self.rests(), axis=1)[:, :5]
        self.spread = max(self.spread, float(np.minimum(nearest[:, -1] - nearest[:, 0], kinds.longest).mean()))
        self.heights += self.entering() / 2

    def rests(self) -> Floats:
        """What the split leaves of each arc's length."""
        return self.kinds.lengths[self.nodes, self.heads] - self.leave - self.enter[self.heads, 0]

    def entering(self) -> Floats:
        return self.prices / self.weights + self.levels - self.leave - self.enter - self.heights

    def add_arcs(self, leaving: Floats, entering: Floats, count: int) -> None:
        """Give each kind its `count` best new arcs. Dropping old ones would let the prices swing without end."""
        size = len(self.nodes)
        if (count := min(count, size - 1 - self.heads.shape[1])) <= 0:
            return
        leaving, entering = leaving.astype(np.float32), np.ascontiguousarray(entering.T, dtype=np.float32)
        added = np.empty((size, count), dtype=np.int32)
        noise = np.float32(0.1 * self.spread) * np.random.default_rng(0).random(2 * size, dtype=np.float32)
        ties = np.lib.stride_tricks.sliding_window_view(noise, size)  # or tied rows would all choose the same heads
        for first in range(0, size, ROWS_AT_ONCE):
            tails = slice(first, first + ROWS_AT_ONCE)
            costs = np.empty((len(added[tails]), size), dtype=np.float32)
            _arc_costs(self.kinds.lengths[tails], leaving[tails], entering, costs)
            costs += ties[(self.nodes[tails, 0] * 7919) % size]
            costs[self.nodes[tails] - first, np.hstack([self.nodes[tails], self.heads[tails]])] = np.inf
            added[tails] = np.argpartition(costs, count - 1, axis=1)[:, :count]
        self.heads = np.hstack([self.heads, added])
        self.budget.spend(size**2 * (4 + len(entering) / 8))

    def settle(self, temperature: float, steps: int) -> None:
        counts, kernel = self.kinds.counts[:, None], _exp(-self.rests() / temperature)
        # A lone job gets a dear loop too, since the few arcs kept may not admit a balanced flow.
        own = self.kinds.lengths[self.nodes, self.nodes] - self.leave - self.enter
        loop = _exp(-np.where(counts > 1, own, DETOUR * self.spread) / temperature)
        for _ in range(steps):
            leaving, entering = _exp(self.heights / temperature), _exp(self.entering() / temperature)
            out, into = loop * entering, loop * leaving
            _spread_flow(self.heads, kernel, leaving, entering, out, into)
            out, into = np.sqrt(out * leaving), np.sqrt(into * entering)
            self.visits = visits = out * into
            stage_error = self.sizes / visits.sum(axis=0)
            visits *= stage_error
            total = visits.sum(axis=1, keepdims=True)
            own_weight = total / (visits / self.weights).sum(axis=1, keepdims=True)
            errors = (0.8 * np.log(into / out), 0.7 * np.log(counts / total), 0.7 * np.log(stage_error))
            unknowns = (self.heights, self.prices, self.levels)
            for unknown, speed, error, gain in zip(unknowns, self.speeds, errors, (1, own_weight, 1), strict=True):
                speed *= MOMENTUM
                speed += temperature * gain * np.clip(error, -3, 3)
                unknown += speed
            self.budget.spend(visits.size * (25 + 0.4 * self.heads.shape[1]) + 80_000)
            if self.budget.expired:
                return

    def neighbours(self) -> Neighbours:
        """The arcs with the most flow."""
        best, entering = np.full(self.heads.shape, -np.inf), self.entering()
        for stage in range(len(self.sizes)):
            np.maximum(best, self.heights[:, stage, None] + entering[self.heads, stage], out=best)
        return Neighbours(np.take_along_axis(self.heads, (self.rests() - best).argsort(axis=1), axis=1), self.spread)


def find_prices(kinds: Kinds, split: Split, coldest: float, steps: int, budget: Budget) -> Pricing:
    """Cool to `coldest`, in units of the typical difference between a job's best arcs. Needs two kinds or more."""
    scaling = _Scaling(kinds, split, budget)
    for turn, temperature in enumerate(scaling.spread * np.geomspace(HOTTEST, coldest, TURNS)):
        if turn in TURNS_WITH_NEW_ARCS:
            scaling.add_arcs(scaling.leave + scaling.heights, scaling.enter + scaling.entering(), MORE_ARCS)
        scaling.settle(temperature, steps // TURNS)
        if budget.expired:
            break
    later = np.cumsum(scaling.visits.T[::-1], axis=0)[::-1]
    owed = np.maximum(np.vstack([later, 0 * later[0]]) / later[0], 1e-30)
    prices, heights = scaling.prices - kinds.slope * scaling.leave, scaling.leave + scaling.heights
    return Pricing(prices[:, 0], heights.T.copy(), owed, scaling.edges, float(temperature), scaling.neighbours())
