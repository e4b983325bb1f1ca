"""Split nodes so that they remember jobs (ng-paths), and prune the result.

A walk counts its visits to each watched kind. The count stays while the walk visits that kind's neighbours, and
is forgotten elsewhere. A walk may not visit a kind whose count is full. No order does, so none is lost, whatever
the neighbours are.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from heuristics.budget import Budget
from heuristics.chance import scramble
from heuristics.compiled import kernel
from heuristics.path import Ints
from nwexact.exact.graph import BEST, LONE, SECOND, VIA, Graph, Layer, PrunedGraph, assemble, empty_table, onward
from nwexact.exact.relaxation import NEVER, NO_KIND

MEMORY_BITS = 63
MOST_COPIES = 7  # to count more would split the graph too finely
ORIGIN, MEMORY = 3, 4  # after BEST, SECOND and VIA, the columns of a split node: the node it came from, its memory


class Watch(NamedTuple):
    """Each kind's count in a walk's memory, laid out as in `Tally`, and the bits that survive a visit to it."""

    one: Ints
    mask: Ints
    full: Ints
    keeps: Ints


def watch_of(neighbours: Mapping[int, Iterable[int]], counts: Ints) -> Watch:
    """Watch the kinds in `neighbours`, in that order, while their counts fit the memory."""
    watch, shift = Watch(np.zeros_like(counts), np.zeros_like(counts), np.ones_like(counts), np.zeros_like(counts)), 0
    for kind, near in neighbours.items():
        bits = int(counts[kind]).bit_length()
        if shift + bits <= MEMORY_BITS:
            watch.one[kind], watch.full[kind] = 1 << shift, counts[kind] << shift
            watch.mask[kind] = ((1 << bits) - 1) << shift
            watch.keeps[[kind, *near]] |= watch.mask[kind]
            shift += bits
    return watch


def watch_cycles(walks: Iterable[Ints], counts: Ints, cycles: int, neighbours: dict[int, set[int]]) -> Watch:
    """Forbid up to `cycles` cycles of these walks, the short, early and frequent first. Adds to `neighbours`."""
    merit: Counter[tuple[int, frozenset[int]]] = Counter()
    allowed = counts.tolist()
    for walk in walks:
        visits, seen = walk.tolist(), defaultdict[int, list[int]](list)
        for position, kind in enumerate(visits):
            if len(seen[kind]) >= allowed[kind] <= MOST_COPIES:
                first = seen[kind][-allowed[kind]]
                inside = frozenset(visits[first + 1 : position])
                merit[kind, inside] += 1000 * (len(visits) - first) // max(1, position - first - 1) ** 2
            seen[kind].append(position)
    chosen = [cycle for cycle, _ in merit.most_common(cycles)]
    for kind, inside in chosen:
        neighbours.setdefault(kind, set()).update(inside, [kind])
    return watch_of({kind: neighbours[kind] for kind, _ in chosen}, counts)


class _Pass(NamedTuple):
    to_go: Ints
    prices: Ints
    limit: int
    watch: Watch


@kernel
def _split_layer(graph: Graph, rules: _Pass, weight: int, tails: Ints, table: Ints, heads: Ints, out: Layer) -> int:
    """Follow the arcs out of `tails` that memory and the limit allow. Returns how many `heads` they reach."""
    nodes, arcs, watch = 0, 0, rules.watch
    for tail in range(len(tails)):
        origin, memory, before = tails[tail, ORIGIN], tails[tail, MEMORY], arcs
        kind, lone = graph.kind[origin], rules.to_go[origin, LONE]
        for arc in range(graph.first_arc[origin], graph.first_arc[origin + 1]):
            head = graph.head[arc]
            job = graph.kind[head]
            cost = onward(tails, tail, job) + weight * graph.length[arc]
            if memory & watch.mask[job] == watch.full[job] or cost + onward(rules.to_go, head, kind) > rules.limit:
                continue
            remembered = (memory & watch.keeps[job]) + watch.one[job]
            slot = np.int64(scramble(scramble(np.uint64(remembered)) + np.uint64(head)) & np.uint64(len(table) - 1))
            while table[slot] >= 0 and (heads[table[slot], ORIGIN] != head or heads[table[slot], MEMORY] != remembered):
                slot = (slot + 1) & (len(table) - 1)
            if table[slot] < 0:
                table[slot] = nodes
                heads[nodes, BEST], heads[nodes, SECOND], heads[nodes, VIA] = NEVER, NEVER, NO_KIND
                heads[nodes, ORIGIN], heads[nodes, MEMORY] = head, remembered
                nodes += 1
            node, cost = table[slot], cost - rules.prices[job]
            if heads[node, VIA] != lone:
                heads[node, SECOND] = min(heads[node, SECOND], max(cost, heads[node, BEST]))
            if cost < heads[node, BEST]:
                heads[node, BEST], heads[node, VIA] = cost, lone
            out.head[arcs], out.length[arcs] = node, graph.length[arc]
            arcs += 1
        out.degree[tail] = arcs - before
    return nodes


def refine(
    pruned: PrunedGraph, prices: Ints, ceiling: int, watch: Watch | None, most_arcs: int, budget: Budget
) -> PrunedGraph | None:
    """The graph with `watch` built in and pruned to `ceiling`. None if it outgrows `most_arcs` or the budget ends."""
    relaxation, graph = pruned.relaxation, pruned.graph
    ceiling = min(ceiling, pruned.ceiling)
    if graph.arcs == 0:
        return pruned
    pruned.cheapest_walk(prices, budget)
    rules = _Pass(
        pruned.to_go, prices, relaxation.walk_limit(ceiling, prices), watch or watch_of({}, relaxation.counts)
    )
    degrees = np.diff(graph.first_arc)
    tails = np.array([[0, NEVER, NO_KIND, 0, 0]])
    layers, arcs = [], 0
    for weight in relaxation.weights.tolist():
        room = int(degrees[tails[:, ORIGIN]].sum())
        if arcs + room > most_arcs or budget.expired:
            return None
        heads = np.empty((room, 5), dtype=np.int64)
        kinds = graph.kind[tails[:, ORIGIN]]
        out = Layer(kinds, np.empty_like(kinds), np.empty(room, np.int32), np.empty(room, graph.length.dtype))
        tails = heads[: _split_layer(graph, rules, weight, tails, empty_table(room), heads, out)]
        kept = int(out.degree.sum())
        layers.append(out._replace(head=out.head[:kept].copy(), length=out.length[:kept].copy()))
        arcs += kept
        budget.spend(30 * room + 50_000)
    return PrunedGraph(relaxation, assemble(layers, graph.kind[tails[:, ORIGIN]]), ceiling)
