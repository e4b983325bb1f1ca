"""What it costs to get one job right on the rest of the way.

The relaxed walk from a node may skip jobs that a state still owes, and use jobs that it has placed. For each node
and kind, two figures bound what a walk costs beyond the node's best: if it must still visit the kind, and if it
must avoid it. Each alone is valid, so a state may add the largest of those that apply to it.

They are counted in grains of 2**shift, rounded down and capped, so that many fit in a vector register.
"""

import numpy as np

from heuristics.compiled import inline_kernel, kernel
from heuristics.path import Ints
from nwexact.exact.graph import BEST, LONE, Graph, PrunedGraph, onward
from nwexact.exact.relaxation import NO_KIND

CAP = 16_000  # the sum of two figures fits 16 bits
LANES = 64


def row_width(kinds: int) -> int:
    """A row holds the figures for visiting each kind, then those for avoiding it, and is padded."""
    return -(-2 * kinds // LANES) * LANES


@inline_kernel
def _grains(cost: int, shift: int) -> np.int16:
    return np.int16(max(-CAP, min(CAP, cost >> shift)))


@kernel
def _fill(graph: Graph, to_go: Ints, prices: Ints, shift: int, table: Ints) -> None:
    kinds, last = len(prices), len(graph.kind) - 1
    for lane in range(kinds):
        table[last, lane] = CAP
    for node in range(last - 1, 0, -1):
        kind, row = graph.kind[node], table[node]
        own = to_go[node, BEST] + prices[kind]
        for lane in range(2 * kinds):
            row[lane] = CAP
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            head, cost = graph.head[arc], graph.cost[arc] - own
            extra, least = _grains(cost + to_go[head, BEST], shift), _grains(cost + onward(to_go, head, kind), shift)
            further = table[head]
            for lane in range(len(row)):
                row[lane] = min(row[lane], max(least, np.int16(further[lane] + extra)))
        # Seen from the arcs into it, the node is itself a visit: a lone job must then be avoided.
        row[kind] = 0 if to_go[node, LONE] == NO_KIND else row[kinds + kind]
        row[kinds + kind] = CAP


def lookahead(pruned: PrunedGraph, prices: Ints, shift: int) -> Ints:
    """A row for each node, at the prices that `pruned.to_go` was last filled for."""
    table = np.zeros((len(pruned.to_go), row_width(len(prices))), dtype=np.int16)
    _fill(pruned.graph, pruned.to_go, prices, shift, table)
    return table


@inline_kernel
def surcharge(row: Ints, applies: Ints) -> np.int16:
    """The largest figure in `row` whose lane of `applies` is all ones."""
    largest = np.int16(0)
    for lane in range(len(row)):
        largest = max(largest, np.int16(row[lane] & applies[lane]))
    return largest
