"""A pruned layered graph, stored arc by arc.

Invariant: every order that costs at most the graph's ceiling is a path in it, and no two arcs out of a node lead
to the same kind. Layer 0 is the start node, and layer p + 1 holds the nodes of position p. A kind may have several
nodes in a layer, which differ in what they remember.
"""

from typing import NamedTuple

import numpy as np

from heuristics.budget import Budget
from heuristics.chance import scramble
from heuristics.compiled import inline_kernel, kernel
from heuristics.path import Ints
from nwexact.exact.relaxation import NEVER, NO_KIND, Relaxation, Walk

BEST, SECOND, VIA, LONE = range(4)  # the columns of a table of labels; LONE is the node's own entry of `lone`


class Graph(NamedTuple):
    first_node: Ints  # of each layer, and the total
    kind: Ints
    first_arc: Ints  # of each node, and the total
    head: Ints
    length: Ints

    @property
    def arcs(self) -> int:
        return len(self.head)


class Layer(NamedTuple):
    """The nodes of one layer and the arcs out of them. Heads are numbered within the next layer."""

    kind: Ints
    degree: Ints
    head: Ints
    length: Ints


def empty_table(entries: int) -> Ints:
    """An open-addressing hash table of indices, at most half full with `entries`."""
    return np.full(1 << (2 * entries + 1).bit_length(), -1, dtype=np.int32)


@kernel
def _merge_layer(layer: Layer, renamed: Ints, table: Ints, out: Layer, starts: Ints, names: Ints) -> tuple[int, int]:
    """Copy the nodes that still lead on, one for each distinct kind and list of heads. `names` gets their numbers."""
    nodes = arcs = arc = 0
    for node in range(len(layer.kind)):
        degree, key = 0, np.uint64(layer.kind[node] + 1)
        for _ in range(layer.degree[node]):
            head = renamed[layer.head[arc]]
            if head >= 0:
                out.head[arcs + degree], out.length[arcs + degree] = head, layer.length[arc]
                key = scramble(key) + np.uint64(head)
                degree += 1
            arc += 1
        names[node] = -1
        if degree == 0:
            continue
        slot = np.int64(scramble(key) & np.uint64(len(table) - 1))
        while table[slot] >= 0:
            other = table[slot]
            if out.kind[other] == layer.kind[node] and out.degree[other] == degree:
                same = 0
                while same < degree and out.head[starts[other] + same] == out.head[arcs + same]:
                    same += 1
                if same == degree:
                    break
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0:
            table[slot], starts[nodes] = nodes, arcs
            out.kind[nodes], out.degree[nodes] = layer.kind[node], degree
            nodes, arcs = nodes + 1, arcs + degree
        names[node] = table[slot]
    return nodes, arcs


def assemble(layers: list[Layer], last_kinds: Ints) -> Graph:
    """Join layers into a graph, using them up. Dead ends go, and nodes with the same future become one."""
    kinds, names = np.unique(last_kinds, return_inverse=True)
    names = names.astype(np.int32)
    merged = [Layer(kinds.astype(np.int32), np.zeros(len(kinds), np.int32), layers[0].head[:0], layers[0].length[:0])]
    while layers:
        layer = layers.pop()
        out = Layer(*map(np.empty_like, layer))
        renamed, names = names, np.empty_like(layer.kind)
        nodes, arcs = _merge_layer(layer, renamed, empty_table(len(names)), out, np.empty_like(names), names)
        merged.append(Layer(out.kind[:nodes], out.degree[:nodes], out.head[:arcs], out.length[:arcs]))
    merged.reverse()
    first_node = np.cumsum([0] + [len(layer.kind) for layer in merged])
    for layer, offset in zip(merged, first_node[1:], strict=True):
        layer.head[:] += offset
    kind, degree, head, length = map(np.concatenate, zip(*merged, strict=True))
    first_arc = np.concatenate(([0], np.cumsum(degree))).astype(np.uint32)
    return Graph(first_node, kind, first_arc, head.view(np.uint32), length)


@inline_kernel
def onward(labels: Ints, node: int, tail: int) -> int:
    """The cost to go from `node` for a walk that arrives from the kind `tail`."""
    best, second = labels[node, BEST], labels[node, SECOND]
    return second if labels[node, VIA] == tail else best


@kernel
def _label(graph: Graph, weights: Ints, prices: Ints, labels: Ints) -> None:
    for node in range(graph.first_node[-2], graph.first_node[-1]):
        labels[node, BEST], labels[node, SECOND], labels[node, VIA] = -prices[graph.kind[node]], NEVER, NO_KIND
    for layer in range(len(weights) - 1, -1, -1):
        weight = weights[layer]
        for node in range(np.uint64(graph.first_node[layer]), np.uint64(graph.first_node[layer + 1])):
            kind, best, second, via = graph.kind[node], NEVER, NEVER, NO_KIND
            for arc in range(graph.first_arc[node], graph.first_arc[node + np.uint64(1)]):
                head = graph.head[arc]
                cost, lone = weight * graph.length[arc] + onward(labels, head, kind), labels[head, LONE]
                second = min(second, max(cost, best))
                via = lone if cost < best else via
                best = min(cost, best)
            price = prices[kind] if layer else 0
            labels[node, BEST], labels[node, SECOND], labels[node, VIA] = best - price, second - price, via


@kernel
def _trace(graph: Graph, weights: Ints, labels: Ints, visits: Ints) -> None:
    node, barred = 0, NO_KIND
    for position in range(len(visits)):
        lowest, chosen = 2 * NEVER, 0
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            head = graph.head[arc]
            cost = weights[position] * graph.length[arc] + onward(labels, head, graph.kind[node])
            if cost < lowest and graph.kind[head] != barred:
                lowest, chosen = cost, head
        node, barred = chosen, labels[node, LONE]
        visits[position] = graph.kind[node]


class PrunedGraph:
    """A graph with its ceiling, and the cost to go from each node at the prices last tried."""

    def __init__(self, relaxation: Relaxation, graph: Graph, ceiling: int) -> None:
        self.relaxation, self.graph, self.ceiling = relaxation, graph, ceiling
        self.arcs = graph.arcs
        self.to_go = np.empty((len(graph.kind), 4), dtype=np.int64)
        self.to_go[:, LONE] = np.append(relaxation.lone, NO_KIND)[graph.kind]

    def cheapest_walk(self, prices: Ints, budget: Budget) -> Walk:
        """Also fills `to_go`. If no walk is left, the cost is NEVER."""
        weights = self.relaxation.weights
        visits = np.zeros(len(weights), dtype=np.int64)
        if self.arcs == 0:
            return Walk(NEVER, visits[:0])
        budget.spend(self.arcs + 6 * len(self.to_go))
        _label(self.graph, weights, prices, self.to_go)
        if self.to_go[0, BEST] > NEVER // 2:
            return Walk(NEVER, visits[:0])
        _trace(self.graph, weights, self.to_go, visits)
        return Walk(int(self.to_go[0, BEST]), visits)
