"""Make the graph at the root of a tree again from its proof's steps: after a break, or on another machine."""

import numpy as np

from heuristics.budget import Budget
from nwexact.exact.dense import WholeGraph
from nwexact.exact.graph import PrunedGraph
from nwexact.exact.prune import prune, with_costs
from nwexact.exact.record import Json, with_groups_of
from nwexact.exact.refine import refine, watch_of
from nwexact.exact.relaxation import relax, relax_timed
from nwexact.exact.time_graph import TimeGraph, steps_of
from nwexact.runs.context import Run

ROOM = 2**28  # arcs; the graphs fitted when they were first made


def rebuilt(run: Run, saved: Json, budget: Budget) -> PrunedGraph | None:
    """From `Branching.saved`. None if the budget ends first."""
    head, (first, *steps), ceiling = saved["head"], saved["steps"], saved["ceiling"]
    prices, room = np.array(first["prices"]), min(ROOM, 4 * saved["most_arcs"])
    if "grain" in head:
        relaxation = relax_timed(run, head["horizon"] * head["grain"], rows=(head["horizon"] + 1) * run.kinds.size)
        assert relaxation is not None
        ticks = steps_of(relaxation, relaxation.lengths // np.int64(head["grain"]))
        graph = TimeGraph(relaxation, ticks, head["grain"], head["horizon"]).pruned(prices, ceiling, room, budget)
    else:
        graph = prune(WholeGraph(with_groups_of(first, relax(run.kinds))), prices, ceiling, room, budget)
    for step in steps:
        if graph is None:
            break
        if "groups" in step:
            relaxation = with_groups_of(step, graph.relaxation)
            graph = PrunedGraph(relaxation, with_costs(graph.graph, relaxation), graph.ceiling, graph.step)
        watch = watch_of({kind: near for kind, *near in step.get("watch", [])}, run.kinds.counts)
        graph = refine(graph, np.array(step["prices"]), ceiling, watch, room, budget)
    return graph
