"""The optimum of a small instance, as a shortest path over the subsets of its jobs."""

import itertools

import networkx as nx
import numpy as np

from validation.checker import Line, Rejected, forbidden_between, gaps_between

MOST_JOBS = 12


def optimum(line: Line, objective: str = "tct") -> tuple[int, list[int]]:
    """The optimal value and an optimal order. A node is (jobs done, last job). `Rejected` if there is no order.

    >>> optimum(Line(np.array([[3, 2], [1, 5]])))
    (14, [1, 0])
    """
    jobs = len(line.times)
    if jobs > MOST_JOBS:
        raise ValueError(f"the oracle takes at most {MOST_JOBS} jobs")
    gaps = gaps_between(line, np.arange(jobs)).tolist()
    forbidden = forbidden_between(line, np.arange(jobs))
    graph, source = nx.DiGraph(), (frozenset[int](), jobs)
    graph.add_node(source)
    for size in range(jobs):
        waiting = jobs - size if objective == "tct" else 1
        for done in map(frozenset, itertools.combinations(range(jobs), size)):
            for last, job in itertools.product(done or [jobs], set(range(jobs)) - done):
                if not forbidden[last, job]:
                    graph.add_edge((done, last), (done | {job}, job), weight=waiting * gaps[last][job])
    graph.add_edges_from((((frozenset(range(jobs)), last), "end") for last in range(jobs)), weight=0)
    try:
        value, nodes = nx.single_source_dijkstra(graph, source, "end")
    except nx.NetworkXNoPath:
        raise Rejected("no order keeps the rules") from None
    return value, [job for _, job in nodes[1:-1]]
