"""Steer the smooth climb of prices and the groups' rates. Temperatures are for a whole walk, as shares of the gap."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from heuristics.budget import STEPS_PER_UNIT, Budget
from heuristics.kinds import Kinds
from heuristics.path import Floats, Ints
from heuristics.reduction import Split, shortest_first
from nwexact.exact.climber import Climber
from nwexact.exact.dense import WholeGraph
from nwexact.exact.graph import PrunedGraph
from nwexact.exact.groups import find_groups, moats, overstayed
from nwexact.exact.prune import with_costs
from nwexact.exact.relaxation import NEVER, Relaxation
from nwexact.exact.smooth import Smoothing
from nwexact.exact.soft import SoftWalks
from nwexact.exact.soft_dense import STEPS_PER_ARC, WholeSoftWalks
from nwexact.exact.tolls import groups_of

FEWEST_PASSES = 40  # over the whole graph, for the groups to do better than the quick bound
GROUP_SHARE, STAGE_SHARE = 0.85, 0.5
HOTTEST, COOLING, COLDEST = 0.3, 2.5, 0.1
FROZEN = 0.1  # of one unit of cost
LEAST_RISE, MOST_TURNS = 0.01, 150  # at one temperature
REFINING_HEAT, REFINING_TURNS = 0.1, 40
SAMPLED_WALKS = 200


def groups_fit(kinds: Kinds, budget: Budget) -> bool:
    return FEWEST_PASSES * STEPS_PER_ARC * kinds.size * len(kinds.counts) ** 2 < budget.left * STEPS_PER_UNIT


def smoothing_of(graph: PrunedGraph | None, prices: Ints, budget: Budget) -> Smoothing | None:
    """None if there is no walk."""
    if graph is None or graph.cheapest_walk(prices, budget).cost == NEVER:
        return None
    return Smoothing(SoftWalks(graph, budget), graph.relaxation, prices)


def cool(smoothing: Smoothing, temperature: float, turns: int, enough: int, budget: Budget) -> Relaxation:
    """One climb, up to the bound `enough`. Returns the relaxation at the rates reached."""
    relaxation = smoothing.relaxation
    scaled = temperature * relaxation.scale
    smoothing.climb(
        scaled / len(relaxation.weights),
        LEAST_RISE * scaled,
        turns,
        budget.part(STAGE_SHARE),
        enough * relaxation.scale,
    )
    return relaxation.with_rates(smoothing.groups, smoothing.rates)


def price_groups(climber: Climber, split: Split) -> Iterator[None]:
    """Find groups, and tune their rates with the prices on the whole graph, ever colder."""
    kinds, board, budget = climber.run.kinds, climber.board, climber.budget.part(GROUP_SHARE)
    groups = groups_of(find_groups(kinds), kinds.counts)
    per_job = moats(kinds, split, groups.members) / groups.sizes  # to begin with, each job bears its share of the entry
    relaxation = climber.relaxation.with_rates(groups, climber.relaxation.weights[:, None] * per_job)
    guess = shortest_first(
        kinds, split._replace(enter=split.enter + np.rint(per_job @ groups.members).astype(np.int64))
    )[1]
    smoothing = Smoothing(WholeSoftWalks(relaxation), relaxation, relaxation.whole_prices(guess))
    temperature = max(HOTTEST * (board.value - board.bound), FROZEN)
    while True:
        whole = WholeGraph(cool(smoothing, temperature, MOST_TURNS, board.value, budget))
        climber.try_prices(smoothing.prices, whole)
        temperature /= COOLING
        if budget.expired or temperature < max(COLDEST * (board.value - board.bound), FROZEN):
            return
        yield


def _with_new_groups(relaxation: Relaxation, walks: deque[Floats]) -> Relaxation:
    """The same tolls, less the groups that have none, and with those that `walks` overstay in."""
    rates, counts = relaxation.tolls.rates, relaxation.counts
    kept = relaxation.groups.members[rates.any(axis=0)]
    new = overstayed(np.array([walk for walk in walks if len(walk)]), counts, kept)
    rates = np.pad(rates[:, rates.any(axis=0)], ((0, 0), (0, len(new))))
    return relaxation.with_rates(groups_of(np.vstack([kept, new]), counts), rates)


def tune_softly(climber: Climber, graph: PrunedGraph) -> tuple[PrunedGraph, int]:
    """Tune prices and rates on a refined graph. Returns it at the rates adopted, and the gain."""
    gain, budget = climber.try_prices(climber.prices, graph), climber.budget
    if climber.bound > graph.ceiling:
        return graph, gain
    wider = (
        _with_new_groups(graph.relaxation, climber.walks) if climber.walks and climber.has_groups else graph.relaxation
    )
    walks = SoftWalks(PrunedGraph(wider, graph.graph, graph.ceiling), budget)
    smoothing = Smoothing(walks, wider, climber.prices)
    relaxation = cool(
        smoothing, REFINING_HEAT * (graph.ceiling + 1 - climber.bound), REFINING_TURNS, graph.ceiling + 1, budget
    )
    climber.walks = deque(walks.sample(SAMPLED_WALKS, climber.run.rng))
    tolled = (
        PrunedGraph(relaxation, with_costs(graph.graph, relaxation), graph.ceiling, graph.step)
        if climber.has_groups
        else graph
    )
    gain += climber.try_prices(smoothing.prices, tolled)
    return tolled if climber.relaxation is tolled.relaxation else graph, gain
