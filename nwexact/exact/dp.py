"""The dynamic programme over (set of jobs, last job), along the arcs of a pruned graph.

A state's rank is its cost so far plus a bound on its cost to go, so no order through it costs less. States ranked
above the ceiling are cut. If more than `width` remain, the ceiling is lowered until they fit, so the search is
always exact below its last ceiling: it finds an optimal order, or proves that ceiling as a bound.
Ranks are counted in grains above the cheapest walk, as in `lookahead`.
"""

from typing import NamedTuple

import numpy as np

from heuristics.budget import Budget
from heuristics.compiled import kernel, unsigned
from heuristics.kinds import Tally, tally_of
from heuristics.path import Ints
from heuristics.trail import Trail
from nwexact.exact.credit import credit_of, take_credit
from nwexact.exact.graph import Graph, PrunedGraph, empty_table, onward
from nwexact.exact.lookahead import CAP, Lanes, lanes_of, lookahead, row_width, surcharge, turn_to
from nwexact.exact.states import ARC, COST, END, FROM, NODE, PARENT, RANK, WORDS, expand, expand_in_time

POOL_FACTOR = 2
BYTES_PER_ARC, BYTES_PER_NODE = 50, 100  # of the guide, the graph, and the one that it was pruned from
BYTES_PER_LANE = 2.5  # some nodes have a second row


class Outcome(NamedTuple):
    """No order costs less than `bound`. `visits` is the best order found, and `narrowed` whether the width bit."""

    visits: Ints | None
    bound: int
    narrowed: bool = False


class _Guide(NamedTuple):
    """`arcs` has each node's by ascending cost with the walk `onward`: the arc, its head's kind, its row `ahead`."""

    ahead: Ints
    onward: Ints
    arcs: Ints
    floor: int
    limit: int
    shift: int


@kernel
def _sort_arcs(graph: Graph, to_go: Ints, rows: Ints, costs: Ints, arcs: Ints) -> None:
    for node in range(len(graph.kind)):
        first, end = np.int64(graph.first_arc[node]), np.int64(graph.first_arc[node + 1])
        for arc in range(first, end):
            cost, place = graph.cost[arc] + onward(to_go, graph.head[arc], graph.kind[node]), arc
            while place > first and costs[place - 1] > cost:
                arcs[place, 0], costs[place] = arcs[place - 1, 0], costs[place - 1]
                place -= 1
            arcs[place, 0], costs[place] = arc, cost
        for place in range(first, end):
            arcs[place, 1], arcs[place, 2] = graph.kind[graph.head[arcs[place, 0]]], rows[arcs[place, 0]]


@kernel
def _keep_up_to(pool: Ints, size: int, top: int) -> int:
    kept = 0
    for entry in range(size):
        for column in range(3):
            pool[kept, column] = pool[entry, column]
        kept += pool[entry, RANK] <= top
    return kept


@kernel
def _collect(
    graph: Graph, tally: Tally, guide: _Guide, spent: Ints, states: Ints, pool: Ints, histogram: Ints, lanes: Lanes
) -> tuple[int, int]:
    """Fill the pool with every child up to the highest rank that lets them fit. Returns their number and that rank."""
    width, top = len(pool) // POOL_FACTOR, len(histogram) - 1
    size = alive = 0
    for state in range(len(states)):
        node, so_far = unsigned(states[state, NODE]), spent[state] - guide.floor
        turn_to(lanes, tally, states, state, WORDS)
        for place in range(graph.first_arc[node], graph.first_arc[node + unsigned(1)]):
            excess = so_far + guide.onward[place]
            if excess > guide.limit - guide.floor or excess >> guide.shift > top:
                break
            arc, kind, row = guide.arcs[place, 0], guide.arcs[place, 1], guide.arcs[place, 2]
            if kind == len(tally.word) - 1 or not lanes.applies[kind]:
                continue
            rank = (excess >> guide.shift) + surcharge(guide.ahead[row], lanes.applies)
            if rank > top:
                continue
            if size == len(pool):
                size = _keep_up_to(pool, size, top)
            pool[size, FROM], pool[size, ARC], pool[size, RANK] = state, arc, rank
            size, alive = size + 1, alive + 1
            histogram[rank] += 1
            while alive > width:
                alive -= histogram[top]
                top -= 1
    return _keep_up_to(pool, size, top), top


def widest(pruned: PrunedGraph, memory: float) -> int:
    """The most states that a layer may have if the search is to fit `memory` bytes. It may be 0."""
    counts = pruned.relaxation.counts
    fixed = BYTES_PER_ARC * pruned.arcs + len(pruned.to_go) * (BYTES_PER_NODE + BYTES_PER_LANE * row_width(len(counts)))
    return max(0, int((memory - fixed) / (16 * (WORDS + tally_of(counts).words) + 12 * POOL_FACTOR + 100)))


def _guide(pruned: PrunedGraph, prices: Ints, floor: int, limit: int) -> _Guide:
    shift = ((limit - floor) // CAP).bit_length()
    ahead, costs = lookahead(pruned, prices, shift), np.empty(pruned.arcs, dtype=np.int64)
    _sort_arcs(pruned.graph, pruned.to_go, ahead.rows, costs, arcs := np.empty((pruned.arcs, 3), dtype=np.uint32))
    return _Guide(ahead.table, costs, arcs, floor, limit, shift)


def search(
    pruned: PrunedGraph, prices: Ints, ceiling: int, width: int, budget: Budget, as_beam: bool = False
) -> Outcome:
    """Look for the best order that costs at most `ceiling`. Exact if no layer needs more than `width` states.

    `as_beam` fills every layer, even with states above the graph's ceiling. That proves no more, but finds orders.
    """
    relaxation, graph = pruned.relaxation, pruned.graph
    ceiling = ceiling if as_beam else min(ceiling, pruned.ceiling)
    floor, limit = pruned.cheapest_walk(prices, budget).cost, relaxation.walk_limit(ceiling, prices)
    if floor > limit:
        return Outcome(None, min(ceiling, pruned.ceiling) + 1)
    guide, tally, trail = _guide(pruned, prices, floor, limit), tally_of(np.append(relaxation.counts, 0)), Trail()
    credit, lanes = credit_of(relaxation, tally), lanes_of(tally)
    budget.spend(pruned.arcs * (30 + len(prices) / 10))
    pool = np.empty((POOL_FACTOR * width, 3), dtype=np.int32)
    states = np.zeros((1, WORDS + tally.words), dtype=np.int64)
    top = highest = (limit - floor) >> guide.shift

    def bound_from(rank: int) -> int:
        return min(relaxation.bound(min(limit + 1, floor + (rank << guide.shift)), prices), pruned.ceiling + 1)

    def is_narrowed() -> bool:
        return top < highest and bound_from(top + 1) <= min(ceiling, pruned.ceiling)

    for placed, weight in enumerate(relaxation.weights.tolist()):
        spent = states[:, COST].copy()
        if len(credit.group):
            take_credit(credit, states[:, WORDS:], graph.kind[states[:, NODE]], placed, spent)
        histogram = np.zeros((highest if as_beam else top) + 1, np.int32)
        size, filled = _collect(graph, tally, guide, spent, states, pool, histogram, lanes)
        top = min(top, filled)
        budget.spend((len(states) + size) * (50 + len(prices) / 2) + 30_000)
        if size == 0 or budget.expired:
            return Outcome(None, bound_from(int(pool[:size, RANK].min(initial=top + 1))), is_narrowed())
        children = np.empty((size, states.shape[1]), dtype=np.int64)
        room = (states, pool[:size], empty_table(size), children)
        if timing := relaxation.timing:
            states = children[: expand_in_time(graph, tally, prices, timing, relaxation.scale, *room)]
        else:
            states = children[: expand(graph, tally, prices, relaxation.lengths, weight, *room)]
        trail.add(states[:, PARENT], graph.kind[states[:, NODE]])
    costs = states[:, COST] + (relaxation.scale * states[:, END] if timing and timing.last_only else 0)
    if not len(costs):
        return Outcome(None, bound_from(top + 1), is_narrowed())
    best = int(costs.argmin())
    return Outcome(trail.visits(best), min(bound_from(top + 1), relaxation.bound(costs[best], prices)), is_narrowed())
