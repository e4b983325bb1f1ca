"""The whole graph where costs depend on the time of day: a node is a kind of job that ends at some time.

Times are rounded down to **ticks** of one grain, and clipped at a horizon. A walk's time is then never after its
order's, so it costs no more and misses no deadline that the order keeps. Where time can stand still, as at the horizon
or on a short arc, a tick has several **rows**, one for each job in succession, so that every arc leads to a later row.
"""

from typing import NamedTuple

import numpy as np

from heuristics.budget import Budget
from heuristics.compiled import inline_kernel, kernel, signed, unsigned
from heuristics.path import Floats, Ints
from heuristics.timed.timing import ends_from
from nwexact.exact.graph import BEST, SECOND, VIA, Graph, PrunedGraph, merged, onward, room_for
from nwexact.exact.record import Step
from nwexact.exact.relaxation import NEVER, NO_KIND, Relaxation, Walk

NOWHERE = -1
STEPS_PER_ARC = 3
LOWERING = 0.6  # of the slack, when a pruned graph does not fit


class Rows(NamedTuple):
    """Row 0 is the start's. A job that the machines let end at a tick `lands` in some row, for some `cost`."""

    steps: Ints  # each length in ticks, or NOWHERE
    lands: Ints
    cost: Ints
    tick: Ints  # of each row, and a last that no row has
    closing: Ints  # the cost of ending the walk at each tick
    lone: Ints
    lost: Ints  # in a rough copy, the time that rounding takes from each arc, and what a unit is worth at each tick
    worth: Ints


@inline_kernel
def _follow(rows: Rows, row: int, tick: int, tail: int, head: int) -> tuple[int, int]:
    """The row that an arc leads to, or NOWHERE, and its cost."""
    step = rows.steps[tail, head]
    ready = np.uint64(min(tick + max(step, 0), len(rows.lands) - 1))
    lands = signed(rows.lands[ready, head])
    if step < 0 or lands < 0 or (lands <= row and rows.tick[row + 1] != tick):
        return NOWHERE, 0
    return max(lands, row + 1), rows.cost[ready, head] + rows.lost[tail, head] * rows.worth[tick]


@kernel
def _label(rows: Rows, prices: Ints, labels: Ints, first: int, end: int) -> None:
    """Label rows `end` - 1 down to `first`. A node is row x (kinds + 1) + kind."""
    kinds = len(prices)
    for row in range(end - 1, first - 1, -1):
        tick = rows.tick[row]
        for tail in range(0 if row else kinds, kinds if row else kinds + 1):
            if row and not 0 <= rows.lands[tick, tail] <= row:
                continue
            best, second, via = rows.closing[tick] if row else NEVER, NEVER, NO_KIND
            for index in range(kinds):
                head = unsigned(index)
                after, cost = _follow(rows, row, tick, tail, head)
                if after >= 0:
                    cost += onward(labels, unsigned(after * (kinds + 1) + index), tail)
                    second, via = min(second, max(cost, best)), rows.lone[head] if cost < best else via
                    best = min(best, cost)
            node, price = row * (kinds + 1) + tail, prices[tail] if row else 0
            labels[node, BEST], labels[node, SECOND], labels[node, VIA] = best - price, second - price, via


@kernel
def _trace(rows: Rows, labels: Ints, visits: Ints) -> int:
    kinds = len(rows.lone) - 1
    row, tail, barred = 0, kinds, NO_KIND
    for position in range(len(visits)):
        lowest, chosen, next_row = rows.closing[rows.tick[row]] if row else NEVER, NO_KIND, 0
        for head in range(kinds):
            after, cost = _follow(rows, row, rows.tick[row], tail, head)
            if after >= 0 and head != barred and cost + onward(labels, after * (kinds + 1) + head, tail) < lowest:
                lowest, chosen, next_row = cost + onward(labels, after * (kinds + 1) + head, tail), head, after
        if chosen == NO_KIND:
            return position
        row, tail, barred, visits[position] = next_row, chosen, rows.lone[tail], chosen
    return len(visits)


@kernel
def _keep(rows: Rows, prices: Ints, to_go: Ints, limit: int, so_far: Ints, names: Ints, out: Graph) -> tuple[int, int]:
    """Store the arcs whose cheapest walk is within `limit`. Returns the counts of nodes and arcs; -1 if out of room."""
    kinds, nodes, arcs, end = len(prices), 0, 0, len(names) - 1
    for node in range(end):
        if so_far[node, BEST] >= NEVER:
            continue
        row, tail = node // (kinds + 1), node % (kinds + 1)
        if arcs + kinds + 1 > len(out.head):
            return -1, -1
        names[node], out.kind[nodes], out.stage[nodes], out.first_arc[nodes] = nodes, tail, 0, arcs
        nodes, tick, lone = nodes + 1, rows.tick[row], rows.lone[tail]
        for head in range(kinds):
            after, cost = _follow(rows, row, tick, tail, head)
            target, arrival = after * (kinds + 1) + head, onward(so_far, node, head) + cost
            if after >= 0 and arrival + onward(to_go, target, tail) <= limit:
                out.head[arcs], out.cost[arcs], arcs, arrival = target, cost, arcs + 1, arrival - prices[head]
                if so_far[target, VIA] != lone:
                    so_far[target, SECOND] = min(so_far[target, SECOND], max(arrival, so_far[target, BEST]))
                if arrival < so_far[target, BEST]:
                    so_far[target, BEST], so_far[target, VIA] = arrival, lone
        if row and so_far[node, BEST] + rows.closing[tick] <= limit:
            out.head[arcs], out.cost[arcs], arcs = end, rows.closing[tick], arcs + 1
    names[end], out.kind[nodes], out.stage[nodes] = nodes, kinds, 0
    out.first_arc[nodes] = out.first_arc[nodes + 1] = arcs
    for arc in range(arcs):
        out.head[arc] = names[out.head[arc]]
    return nodes + 1, arcs


def rows_per_tick(steps: Ints, counts: Ints) -> int:
    """The most jobs that can end within one tick: those of the largest set that short arcs join."""
    short, part = steps[:-1] == 0, np.arange(len(counts))
    short = short | short.T | np.eye(len(counts), dtype=np.bool_)
    while ((joined := np.where(short, part, len(part)).min(axis=1)) != part).any():
        part = joined
    return int(
        np.bincount(part, weights=np.where((steps[:-1] == 0).any(axis=0) | (short.sum(axis=0) > 1), counts, 1)).max()
    )


def steps_of(relaxation: Relaxation, lengths: Ints) -> Ints:
    """`lengths` in ticks, without the arcs that no order takes."""
    steps = np.where(relaxation.lengths < relaxation.never, lengths, NOWHERE)[:, :-1].astype(np.int64)
    lone = np.flatnonzero(relaxation.counts == 1)
    steps[lone, lone] = NOWHERE
    return steps


class TimeGraph:
    """Never stored, but for its labels. `horizon` counts in ticks, and is 1 or more."""

    def __init__(self, relaxation: Relaxation, steps: Ints, grain: int, horizon: int) -> None:
        timing = relaxation.timing
        assert timing is not None
        self.relaxation, self.grain, self.horizon, self.kinds = relaxation, grain, horizon, len(relaxation.counts)
        depths = np.full(horizon + 1, rows_per_tick(steps, relaxation.counts))
        depths[0], depths[-1] = depths[0] + 1, len(relaxation.weights)
        times = grain * np.arange(horizon + 1)
        ends, costs = ends_from(timing, times[:, None])
        lands = np.where(ends < 0, NOWHERE, (np.cumsum(depths) - depths)[np.minimum(ends // grain, horizon)])
        closing = np.maximum(times, ends[0].max()) * timing.last_only
        ticks = np.append(np.repeat(np.arange(horizon + 1), depths), NOWHERE)
        scale, lone = relaxation.scale, np.append(relaxation.lone, NO_KIND)
        self.rows = Rows(
            np.minimum(steps, horizon).astype(np.int32),
            lands.astype(np.int32),
            scale * costs,
            ticks,
            scale * closing,
            lone,
            np.zeros(steps.shape, np.int64),
            np.zeros(horizon + 1, np.int64),
        )
        self.to_go = np.full(((len(ticks) - 1) * (self.kinds + 1), 3), (NEVER, NEVER, NO_KIND))
        self._prices: Ints | None = None

    def charge_rounding(self, lost: Ints, worth: Floats) -> None:
        """Make it a rough copy, which is no longer a relaxation."""
        self.rows.lost[:], self.rows.worth[:], self._prices = lost, worth, None

    def cheapest_walk(self, prices: Ints, budget: Budget) -> Walk | None:
        """Also fills `to_go`. None if the budget ends first."""
        count, done = len(self.rows.tick) - 1, 0
        if not np.array_equal(prices, self._prices):  # type: ignore[arg-type]
            self._prices = None
            for first, done in budget.slices(0, count, steps_each=STEPS_PER_ARC * self.kinds**2):
                _label(self.rows, prices, self.to_go, count - done, count - first)
            if done < count:
                return None
            self._prices = prices
        visits, cost = np.empty(count, dtype=np.int64), int(self.to_go[self.kinds, BEST])
        return (
            Walk(cost, visits[: _trace(self.rows, self.to_go, visits)])
            if cost < NEVER // 2
            else Walk(NEVER, visits[:0])
        )

    def pruned(self, prices: Ints, ceiling: int, most_arcs: int, budget: Budget) -> PrunedGraph | None:
        """As `prune.prune`."""
        if (walk := self.cheapest_walk(prices, budget)) is None:
            return None
        limit = min(self.relaxation.walk_limit(ceiling, prices), NEVER // 4)
        room, names = most_arcs + self.kinds + 1, np.empty(len(self.to_go) + 1, dtype=np.uint32)
        while not budget.expired:
            out, so_far = room_for(room + 2, room), np.full(self.to_go.shape, (NEVER, NEVER, NO_KIND))
            so_far[self.kinds, BEST] = 0
            nodes, arcs = _keep(self.rows, prices, self.to_go, limit, so_far, names, out)
            budget.spend(5 * len(so_far) + 60 * (room if arcs < 0 else arcs))
            if arcs >= 0:
                graph = Graph(
                    out.kind[:nodes], out.stage[:nodes], out.first_arc[: nodes + 1], out.head[:arcs], out.cost[:arcs]
                )
                ceiling, step = self.relaxation.bound(limit + 1, prices) - 1, Step.after(None, self.relaxation, prices)
                return PrunedGraph(self.relaxation, merged(graph), ceiling, step)
            limit = walk.cost + int(LOWERING * (limit - walk.cost)) - 1
        return None
