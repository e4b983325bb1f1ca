"""Graphs of walks: label them, and split and prune them.

Invariant: every order that is allowed and within the ceiling is a path from node 0 to the last node, and that path
costs no more than the order. Arcs lead only to later nodes. A walk never goes from a lone job to another and back.
"""

from typing import NamedTuple

import numpy as np

from validation.checker import Ints, TooLarge
from validation.proofs.model import NEVER, Duals, Model, compiled

BEST, SECOND, VIA, MEMORY, NEXT, NAME = range(6)  # a label: the best cost, the lone job it goes by, the best by another
HEAD, KIND, PLAIN, COST = range(4)  # the rows of a node's arcs; PLAIN is without tolls and price


class Graph(NamedTuple):
    """The whole graph stores no arcs. Its node for (row, kind) is row x (kinds + 1) + kind - kinds."""

    is_whole: bool
    nodes: int
    kind: Ints
    row: Ints
    first: Ints  # each node's first arc, and the total
    head: Ints
    cost: Ints


class Setting(NamedTuple):
    model: Model
    duals: Duals
    allowed: Ints  # [tail, head] in this branch; the last kind is the start, and the end
    arcs: Ints  # room for one node's


def setting_of(model: Model, duals: Duals) -> Setting:
    kinds = len(model.counts)
    return Setting(model, duals, np.ones((kinds, kinds), np.bool_), np.empty((4, kinds + 1), np.int64))


def room_for(nodes: int, arcs: int) -> Graph:
    kind, row, first = np.empty(nodes, np.int32), np.empty(nodes, np.int32), np.empty(nodes + 1, np.int32)
    return Graph(False, nodes, kind, row, first, np.empty(arcs, np.int32), np.empty(arcs, np.int64))


def whole_graph(model: Model) -> Graph:
    return room_for(0, 0)._replace(is_whole=True, nodes=(len(model.tick) - 2) * len(model.counts) + 2)


@compiled
def arcs_of(setting: Setting, graph: Graph, node: int) -> tuple[int, int, int]:
    """Fill `setting.arcs` with the arcs out of a node. Returns their number, and the node's kind and row."""
    model, duals, arcs, end, count = setting.model, setting.duals, setting.arcs, len(setting.model.counts) - 1, 0
    row, tail = divmod(node + end, end + 1) if graph.is_whole else (graph.row[node], graph.kind[node])
    tick = model.tick[row]
    if not graph.is_whole:
        for arc in range(graph.first[node], graph.first[node + 1]):
            head = graph.head[arc]
            arcs[HEAD, count], arcs[KIND, count], arcs[PLAIN, count] = head, graph.kind[head], graph.cost[arc]
            count += setting.allowed[tail, arcs[KIND, count]]
    elif row == 0 or (tail < end and (not model.grain or 0 <= model.lands[tick, tail] <= row)):
        for kind in range(end if model.grain or row < len(model.weights) else 0):
            gap, after = model.gaps[tail, kind], row + 1
            if model.grain:
                horizon = len(model.lands) - 1
                unclipped = tick + min(model.ticks[tail, kind], horizon)
                lands, cost = model.lands[min(unclipped, horizon), kind], model.costs[min(unclipped, horizon), kind]
                cost += model.last_only * model.scale * model.grain * max(0, unclipped - horizon)
                after = -1 if lands < 0 else lands if lands > row else after if model.tick[after] == tick else -1
            else:
                cost = model.scale * model.weights[row] * gap
            arcs[HEAD, count], arcs[KIND, count], arcs[PLAIN, count] = after * (end + 1) + kind - end, kind, cost
            count += (gap >= 0) & (after >= 0) & setting.allowed[tail, kind]
        arcs[HEAD, count], arcs[KIND, count], arcs[PLAIN, count] = graph.nodes - 1, end, model.closing[row]
        count += model.closing[row] < NEVER and setting.allowed[tail, end]
    for arc in range(count):
        kind = arcs[KIND, arc]
        arcs[COST, arc] = arcs[PLAIN, arc] - duals.prices[kind]
        if len(duals.paid) and kind < end:
            arcs[COST, arc] += duals.visit[row, kind] + duals.shared[row, duals.meeting[tail, kind]]
    return count, tail, row


@compiled
def beyond(labels: Ints, node: int, kind: int) -> int:
    """A label, for a walk whose job on the other side of the node is of `kind`."""
    return labels[node, SECOND] if labels[node, VIA] == kind else labels[node, BEST]


@compiled
def _offer(labels: Ints, node: int, cost: int, via: int) -> None:
    if cost < NEVER // 2:
        if via != labels[node, VIA] or via < 0:
            labels[node, SECOND] = min(labels[node, SECOND], max(cost, labels[node, BEST]))
        if cost < labels[node, BEST]:
            labels[node, BEST], labels[node, VIA] = cost, via


@compiled
def _label(setting: Setting, graph: Graph, labels: Ints) -> None:
    arcs = setting.arcs
    for node in range(graph.nodes - 1, -1, -1):
        labels[node, BEST], labels[node, SECOND], labels[node, VIA] = NEVER * (node < graph.nodes - 1), NEVER, -1
        count, tail, _ = arcs_of(setting, graph, node) if node < graph.nodes - 1 else (0, 0, 0)
        for arc in range(count):
            kind = arcs[KIND, arc]
            cost = arcs[COST, arc] + beyond(labels, arcs[HEAD, arc], tail)
            if cost < labels[node, SECOND]:
                _offer(labels, node, cost, kind if setting.model.counts[kind] == 1 else -1)


def to_go(setting: Setting, graph: Graph) -> Ints:
    """The cheapest walks from each node to the end."""
    _label(setting, graph, labels := np.empty((graph.nodes, 3), np.int64))
    return labels


@compiled
def mix(value: int) -> int:
    """A hash, only ever used to choose where to look first."""
    value = (value ^ (value >> 31)) * 0x7FB5D329728EA185
    return value ^ (value >> 29)


@compiled
def _split(
    setting: Setting, graph: Graph, ahead: Ints, limit: int, watch: Ints, work: tuple[Ints, Ints, Ints], out: Graph
) -> int:
    """A copy of a node for each memory that reaches it within `limit`. Returns their number; -1 if out of room.

    `watch[kind]` is what a visit adds to the memory, its count's bits, their value when full, and the bits it keeps.
    """
    (copies, latest, table), arcs, end = work, setting.arcs, len(setting.model.counts) - 1
    made, nodes, stored = 1, 0, 0
    for old in range(graph.nodes):
        copy = latest[old]
        count, tail, row = arcs_of(setting, graph, old) if copy >= 0 and old < graph.nodes - 1 else (0, end, 0)
        while copy >= 0:
            if stored + count >= len(out.head) or 2 * (made + count) >= len(table):
                return -1
            copies[copy, NAME], out.kind[nodes], out.row[nodes], out.first[nodes] = nodes, tail, row, stored
            for arc in range(count):
                head, kind, memory = arcs[HEAD, arc], arcs[KIND, arc], copies[copy, MEMORY]
                cost = beyond(copies, copy, kind) + arcs[COST, arc]
                if cost + beyond(ahead, head, tail) > limit or memory & watch[kind, 1] == watch[kind, 2]:
                    continue
                memory = (memory & watch[kind, 3]) + watch[kind, 0]
                slot = (4 * head + mix(memory) * (memory != 0)) & (len(table) - 1)
                while table[slot] and (copies[table[slot], NAME] != -head or copies[table[slot], MEMORY] != memory):
                    slot = (slot + 1 + (mix(head) & 62)) & (len(table) - 1)
                if not table[slot]:
                    copies[made, BEST], copies[made, SECOND], copies[made, VIA] = NEVER, NEVER, -1
                    copies[made, MEMORY], copies[made, NEXT], copies[made, NAME] = memory, latest[head], -head
                    latest[head], table[slot], made = made, made, made + 1
                _offer(copies, table[slot], cost, tail if setting.model.counts[tail] == 1 else -1)
                out.head[stored], out.cost[stored], stored = table[slot], arcs[PLAIN, arc], stored + 1
            copy, nodes = copies[copy, NEXT], nodes + 1
    out.first[nodes] = stored
    for arc in range(stored):
        out.head[arc] = copies[out.head[arc], NAME]
    return nodes if latest[graph.nodes - 1] >= 0 else 0


@compiled
def _merge(graph: Graph, names: Ints, table: Ints, out: Graph) -> int:
    """Fill `out` from the back, without dead ends and with one node for each future. Returns its first node."""
    new = names[graph.nodes - 1] = graph.nodes - 1
    out.kind[new], out.row[new], out.first[new], out.first[new + 1] = graph.kind[new], 0, len(out.head), len(out.head)
    for node in range(graph.nodes - 2, -1, -1):
        start, key = np.int64(out.first[new]), np.int64(graph.kind[node])
        for arc in range(graph.first[node + 1] - 1, graph.first[node] - 1, -1):
            if names[graph.head[arc]] >= 0:
                start -= 1
                out.head[start], out.cost[start] = names[graph.head[arc]], graph.cost[arc]
                key = mix(key + out.head[start] + graph.cost[arc])
        degree, slot = out.first[new] - start, key & (len(table) - 1)
        while degree and table[slot]:
            twin = table[slot]
            is_same = out.kind[twin] == graph.kind[node] and out.first[twin + 1] - out.first[twin] == degree
            for arc in range(degree * is_same):
                other = out.first[twin] + arc
                is_same &= out.head[start + arc] == out.head[other] and out.cost[start + arc] == out.cost[other]
            if is_same:
                break
            slot = (slot + 1) & (len(table) - 1)
        if degree and not table[slot]:
            table[slot] = new = new - 1
            out.kind[new], out.row[new], out.first[new] = graph.kind[node], graph.row[node], start
        names[node] = table[slot] if degree else -1
    return new


def refined(setting: Setting, graph: Graph, limit: int, watch: Ints, room: float) -> Graph | None:
    """Without the arcs that no walk within `limit` takes. None if no walk is left."""
    most = int(min((room - 30 * graph.nodes) / 60, 2**30))  # arcs are numbered in 32 bits
    ahead, arcs = to_go(setting, graph), min(max(2 * len(graph.head), 2**18), most)
    while ahead[0, BEST] <= limit:
        if arcs < 2:
            raise TooLarge("one of its graphs does not fit the memory limit")
        out, latest = room_for(arcs + 1, arcs), np.full(graph.nodes, -1, np.int32)
        table = np.zeros(1 << arcs.bit_length() - 1, np.int32)
        copies = np.empty((len(table), 6), np.int64)
        copies[0], latest[0] = (0, NEVER, -1, 0, -1, 0), 0
        nodes = _split(setting, graph, ahead, limit, watch, (copies, latest, table), out)
        if nodes == 0:
            break
        if nodes > 0:
            merged = room_for(nodes, out.first[nodes])
            names, twins = np.empty(nodes, np.int32), np.zeros(2 << nodes.bit_length(), np.int32)
            first = _merge(out._replace(nodes=nodes), names, twins, merged)
            arc, (kind, row, starts) = merged.first[first], (part[first:].copy() for part in merged[2:5])
            heads, costs = merged.head[arc:] - np.int32(first), merged.cost[arc:].copy()
            return Graph(False, nodes - first, kind, row, starts - arc, heads, costs)
        arcs = min(3 * arcs, most) if arcs < most else 0
    return None
