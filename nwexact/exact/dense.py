"""Cheapest walks through the whole layered graph, in O(n^3) time and O(n^2) memory.

Each node (position, kind) keeps two labels, its own price included: the best, which continues to `via`, and the
best that continues elsewhere. A walk that arrives from the lone job `via` must take the second: no i-j-i.
"""

from typing import NamedTuple

import numpy as np

from heuristics.budget import Budget
from heuristics.compiled import kernel
from heuristics.path import Ints
from nwexact.exact.relaxation import NEVER, NO_KIND, Relaxation, Walk

STEPS_PER_ARC = 0.4


class Labels(NamedTuple):
    """A row per position and a column per kind."""

    best: Ints
    second: Ints
    via: Ints


@kernel
def _sweep(arcs: Ints, weights: Ints, lone: Ints, prices: Ints, labels: Labels, first: int, end: int) -> None:
    """Label rows `first` to `end` - 1, each from the row before. `arcs[a, b]` joins a in that row to b in this."""
    kinds = len(prices)
    for row in range(first, end):
        best, second, via = labels.best[row], labels.second[row], labels.via[row]
        for kind in range(kinds):
            best[kind], second[kind], via[kind] = NEVER, NEVER, NO_KIND
        weight = weights[row]
        for other in range(kinds):
            lengths, itself, returning = arcs[other], lone[other], labels.via[row - 1, other]
            usual, detour = labels.best[row - 1, other], labels.second[row - 1, other]
            for kind in range(kinds):
                cost = weight * lengths[kind] + (detour if kind == returning else usual)
                cost = NEVER if kind == itself else cost
                leader, through = best[kind], via[kind]
                second[kind] = min(second[kind], max(cost, leader))
                via[kind] = itself if cost < leader else through
                best[kind] = min(cost, leader)
        for kind in range(kinds):
            best[kind] -= prices[kind]
            second[kind] -= prices[kind]


@kernel
def _trace(relaxation: Relaxation, to_go: Labels, visits: Ints) -> int:
    size, last, barred, total = len(visits), len(relaxation.lone), NO_KIND, 0
    for position in range(size):
        row, lowest = size - 1 - position, 2 * NEVER
        itself = relaxation.lone[last] if position else NO_KIND
        for kind in range(len(relaxation.lone)):
            rest = to_go.second[row, kind] if to_go.via[row, kind] == last else to_go.best[row, kind]
            cost = relaxation.weights[position] * relaxation.lengths[last, kind] + rest
            if cost < lowest and kind != itself and kind != barred:
                lowest, visits[position] = cost, kind
        if position == 0:
            total = lowest
        last, barred = visits[position], itself
    return total


@kernel
def _through(lengths: Ints, weight: int, so_far: Labels, row: int, to_go: Labels, lone: Ints, costs: Ints) -> None:
    rest = len(to_go.best) - 2 - row
    best, second, via = to_go.best[rest], to_go.second[rest], to_go.via[rest]
    for tail in range(len(lone)):
        usual, detour, returning = so_far.best[row, tail], so_far.second[row, tail], so_far.via[row, tail]
        arcs, out = lengths[tail], costs[tail]
        for head in range(len(lone)):
            one, other = best[head], second[head]
            arrival = (detour if head == returning else usual) + weight * arcs[head]
            out[head] = arrival + (other if via[head] == tail else one)
        if lone[tail] != NO_KIND:
            out[tail] = NEVER


class WholeGraph:
    """The layered graph with every arc, which is never stored. Rows of `to_go` count from the last position."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        self.size, self.kinds = len(relaxation.weights), len(relaxation.counts)
        self.arcs = self.size * self.kinds**2
        self._reversed = np.ascontiguousarray(relaxation.lengths.T)
        self._weights_back = np.concatenate(([0], relaxation.weights[:0:-1]))
        self.to_go = self._new_labels()

    def _new_labels(self) -> Labels:
        shape = (self.size, self.kinds)
        return Labels(np.empty(shape, np.int64), np.full(shape, NEVER), np.full(shape, NO_KIND))

    def _label(self, arcs: Ints, weights: Ints, prices: Ints, labels: Labels, budget: Budget) -> bool:
        done = 1
        for first, done in budget.slices(1, self.size, steps_each=STEPS_PER_ARC * self.kinds * (self.kinds + 40)):
            _sweep(arcs, weights, self.relaxation.lone, prices, labels, first, done)
        return done == self.size

    def cheapest_walk(self, prices: Ints, budget: Budget) -> Walk | None:
        """Also fills `to_go`. None if the budget ends first."""
        self.to_go.best[0] = -prices
        if not self._label(self._reversed, self._weights_back, prices, self.to_go, budget):
            return None
        visits = np.empty(self.size, dtype=np.int64)
        return Walk(_trace(self.relaxation, self.to_go, visits), visits)

    def so_far(self, prices: Ints, budget: Budget) -> Labels | None:
        """The labels of the walks from the start to each node."""
        relaxation, labels = self.relaxation, self._new_labels()
        labels.best[0] = relaxation.weights[0] * relaxation.lengths[-1, :-1].astype(np.int64) - prices
        return labels if self._label(relaxation.lengths, relaxation.weights, prices, labels, budget) else None

    def through(self, so_far: Labels, position: int) -> Ints:
        """The cheapest walk through each arc into `position`, a row per tail. Position 0 has only the start's row."""
        relaxation = self.relaxation
        weight = relaxation.weights[position]
        if position == 0:
            return weight * relaxation.lengths[-1:, :-1].astype(np.int64) + self.to_go.best[-1]
        costs = np.empty((self.kinds, self.kinds), dtype=np.int64)
        _through(relaxation.lengths, weight, so_far, position - 1, self.to_go, relaxation.lone, costs)
        return costs
