"""From the whole layered graph to the arcs that a good order can use."""

import numpy as np

from heuristics.budget import Budget
from heuristics.path import Ints
from nwexact.exact.dense import Labels, WholeGraph
from nwexact.exact.graph import Layer, PrunedGraph, assemble
from nwexact.exact.relaxation import NEVER, Relaxation

SAMPLED_LAYERS = 24


def layer_of(relaxation: Relaxation, position: int, kept: Ints) -> Layer:
    """The arcs into `position` that the Boolean matrix `kept` marks, a row per tail."""
    kinds = len(relaxation.counts)
    nodes = np.arange(kinds, dtype=np.int32) if position else np.array([kinds], dtype=np.int32)
    tails, heads = np.divmod(np.flatnonzero(kept), kinds)
    degrees = np.bincount(tails, minlength=len(nodes)).astype(np.int32)
    return Layer(nodes, degrees, heads.astype(np.int32), relaxation.lengths[nodes[tails], heads])


def unpruned(relaxation: Relaxation) -> PrunedGraph:
    """Every arc that an order can use."""
    kinds = len(relaxation.counts)
    between = np.arange(kinds) != relaxation.lone[:, None]
    layers = [layer_of(relaxation, 0, np.ones((1, kinds), dtype=np.bool_))]
    layers += [layer_of(relaxation, position, between) for position in range(1, len(relaxation.weights))]
    return PrunedGraph(relaxation, assemble(layers, np.arange(kinds)), NEVER)


def _affordable_limit(whole: WholeGraph, so_far: Labels, limit: int, most_arcs: int) -> int:
    """`limit`, or a lower one that a sample of the layers expects to keep `most_arcs`."""
    positions = np.unique(((np.arange(SAMPLED_LAYERS) + 0.5) * whole.size / SAMPLED_LAYERS).astype(np.int64))
    allowed, sample = most_arcs * len(positions) // whole.size, np.empty(0, dtype=np.int64)
    for position in positions.tolist():
        costs = whole.through(so_far, position)
        sample = np.concatenate([sample, costs[costs <= limit]])
        if len(sample) > allowed:
            limit = int(np.partition(sample, allowed)[allowed]) - 1
            sample = sample[sample <= limit]
    return limit


def prune(whole: WholeGraph, prices: Ints, ceiling: int, most_arcs: int, budget: Budget) -> PrunedGraph | None:
    """Keep the arcs whose cheapest walk costs at most `ceiling`. None if the budget ends first.

    Where that would keep far more than `most_arcs`, the graph gets a lower ceiling.
    """
    relaxation = whole.relaxation
    if whole.cheapest_walk(prices, budget) is None or (so_far := whole.so_far(prices, budget)) is None:
        return None
    limit = _affordable_limit(whole, so_far, relaxation.walk_limit(ceiling, prices), most_arcs)
    layers, arcs = [], 0
    for position in range(whole.size):
        layers.append(layer_of(relaxation, position, whole.through(so_far, position) <= limit))
        arcs += len(layers[-1].head)
        budget.spend(whole.kinds**2 + 20 * len(layers[-1].head) + 30_000)
        if budget.expired or arcs > 3 * most_arcs:
            return None
    return PrunedGraph(relaxation, assemble(layers, np.arange(whole.kinds)), relaxation.bound(limit + 1, prices) - 1)
