"""Choose the grain and horizon of a `TimeGraph`, and find its prices: first on a rough copy, then on its cheap part."""

from collections.abc import Iterator

import numpy as np

from heuristics.budget import STEPS_PER_UNIT, Budget
from heuristics.path import Floats, Ints
from heuristics.reduction import Split
from heuristics.timed.timing import FOR_EVER, ends_of, horizon
from nwexact.exact.climber import Climber
from nwexact.exact.cooling import COOLING, FROZEN, cool
from nwexact.exact.graph import BEST, PrunedGraph
from nwexact.exact.relaxation import NEVER, relax_timed
from nwexact.exact.smooth import Smoothing
from nwexact.exact.soft import SoftWalks
from nwexact.exact.time_graph import STEPS_PER_ARC, TimeGraph, rows_per_tick, steps_of
from nwexact.runs.context import Run
from nwexact.runs.memory import free_bytes

BEYOND = 1.2  # the horizon, as a multiple of the best order's end
TICKS_PER_JOB, FEWEST_TICKS_PER_JOB = 350, 12  # a walk's clock loses half a tick a job
FEWEST_PASSES = 40
BYTES_PER_NODE = 150

SMALL_GRAPH = 1_500_000  # arcs; no rough copy is needed
ROUGH_TICKS_PER_JOB = 5
ROUGH_SHARE, PRICING_SHARE = 0.4, 0.5
HOTTEST, ROUGH_STAGES, TURNS = 0.1, 5, 25  # a share of the best value; stages; turns in each
ROUGH_ARCS, ROUGH_MARGIN = 2_500_000, 1.1  # its ceiling is that many times the best value
CORE_ARCS, CORE_HEAT, SLOW_GAIN = 1_000_000, 0.15, 0.15  # the last two are shares of the reach


def _reach(run: Run) -> int:
    """How far the graph tells times apart. Any horizon is valid, since later times are taken as the horizon."""
    timing = run.timing
    assert timing is not None
    reach = horizon(timing, run.kinds.longest) + 1
    if run.board.value < run.board.hopeless:
        reach = min(reach, int((1 if timing.last_only else BEYOND) * ends_of(timing, run.board.order)[-1]) + 1)
    if timing.counts_jobs and timing.latest.min() >= FOR_EVER - 1:
        reach = min(reach, int(timing.due.max(where=timing.due < FOR_EVER, initial=0)) + 1)
    return reach


def time_graph(run: Run, budget: Budget) -> TimeGraph | None:
    """The finest that fits the time and the memory, if that is fine enough to be of use."""
    reach, jobs, kinds = _reach(run), run.kinds.size, len(run.kinds.counts)
    in_time = min(budget.left, 1e9) * STEPS_PER_UNIT / (FEWEST_PASSES * STEPS_PER_ARC * kinds**2)
    most_rows, grain = min(in_time, free_bytes(run) / (BYTES_PER_NODE * kinds)), -(-reach // (TICKS_PER_JOB * jobs))
    while (ticks := -(-reach // grain)) >= min(FEWEST_TICKS_PER_JOB * jobs, reach):
        if ticks < most_rows and (relaxation := relax_timed(run, ticks * grain, rows=(ticks + 1) * jobs)):
            steps = steps_of(relaxation, relaxation.lengths // np.int64(grain))
            if ticks * rows_per_tick(steps, relaxation.counts) + jobs <= most_rows:
                return TimeGraph(relaxation, steps, grain, ticks)
        grain += 1 + grain // 4
    return None


def _first_guess(run: Run, split: Split) -> Floats:
    """What each job costs in the best order, with the delay that it causes to those after it."""
    timing = run.timing
    assert timing is not None
    order = run.board.order
    late_by, weights, kinds = ends_of(timing, order) - timing.due[order], timing.weights[order], run.kinds.of_job[order]
    own = weights * np.clip(late_by, 0, 1 if timing.counts_jobs else None)
    rising = weights * (late_by > 0) * (not timing.counts_jobs)
    delay = np.clip(split.leave[kinds] + split.enter[kinds], 0, run.kinds.longest)
    prices = own + delay * (np.cumsum(rising[::-1])[::-1] - rising + timing.last_only)
    return np.bincount(kinds, weights=prices) / run.kinds.counts


def _first_worth(run: Run, times: Floats) -> Floats:
    """What a unit of time is worth at each of `times` in the best order: the weight of the late jobs still to come."""
    timing, order = run.timing, run.board.order
    assert timing is not None
    ends = ends_of(timing, order)
    rising = timing.weights[order] * (ends > timing.due[order]) * (not timing.counts_jobs)
    return np.interp(times, np.append(0, ends), np.append(np.cumsum(rising[::-1])[::-1], 0)) + timing.last_only


def _worth(rough: TimeGraph) -> Floats:
    """The same from its labels: how the cost to go rises over one job's time, for the median kind."""
    first_rows = np.searchsorted(rough.rows.tick[:-1], np.arange(rough.horizon + 1))
    to_go = np.ma.masked_greater(rough.to_go[:, BEST].reshape(-1, rough.kinds + 1)[first_rows, :-1], NEVER // 2)
    rises = np.ma.median(to_go[ROUGH_TICKS_PER_JOB:] - to_go[:-ROUGH_TICKS_PER_JOB], axis=1).filled(0)
    rises = np.maximum(0, rises / (ROUGH_TICKS_PER_JOB * rough.grain))
    return np.interp(np.arange(rough.horizon + 1), np.arange(len(rises)) + ROUGH_TICKS_PER_JOB / 2, rises)


def _smoothing(graph: PrunedGraph | None, prices: Floats, budget: Budget) -> Smoothing | None:
    if graph is None or graph.cheapest_walk(np.zeros(len(prices), np.int64), budget).cost == NEVER:
        return None
    return Smoothing(SoftWalks(graph, budget), graph.relaxation, prices)


def _price_roughly(climber: Climber, whole: TimeGraph, prices: Ints, most_arcs: int) -> None:
    """On a copy with coarse ticks, where each arc is charged what its rounding is worth. That bounds nothing."""
    run, relaxation, budget = climber.run, whole.relaxation, climber.budget.part(ROUGH_SHARE)
    reach = whole.grain * whole.horizon
    grain = reach // (ROUGH_TICKS_PER_JOB * run.kinds.size)
    lengths = np.minimum(relaxation.lengths, reach)
    steps = np.maximum(1, np.rint(lengths / grain).astype(np.int64))
    rough = TimeGraph(relaxation, steps_of(relaxation, steps), grain, reach // grain)
    lost, worth = (
        (lengths - grain * steps)[:, :-1],
        relaxation.scale * _first_worth(run, grain * np.arange(rough.horizon + 1)),
    )
    for stage in range(ROUGH_STAGES):
        rough.charge_rounding(lost, worth)
        ceiling, temperature = (
            int(ROUGH_MARGIN * run.board.value),
            max(HOTTEST * run.board.value / COOLING**stage, FROZEN),
        )
        if not (
            smoothing := _smoothing(rough.pruned(prices, ceiling, min(ROUGH_ARCS, most_arcs), budget), prices, budget)
        ):
            break
        cool(smoothing, temperature, TURNS, ceiling, budget)
        prices = relaxation.whole_prices(smoothing.prices / relaxation.scale)
        if budget.expired or not rough.cheapest_walk(prices, budget):
            break
        worth = _worth(rough)
    climber.try_prices(prices, whole)


def price_times(climber: Climber, whole: TimeGraph, split: Split, most_arcs: int) -> Iterator[None]:
    run, board, budget = climber.run, climber.board, climber.budget.part(PRICING_SHARE)
    guess = whole.relaxation.whole_prices(_first_guess(run, split))
    is_large = np.count_nonzero(whole.rows.lands >= 0) * whole.kinds > SMALL_GRAPH
    if is_large and whole.horizon > 2 * ROUGH_TICKS_PER_JOB * run.kinds.size and board.value < board.hopeless:
        _price_roughly(climber, whole, guess, most_arcs)
    else:
        climber.try_prices(guess, whole)
    if climber.bound < board.bound:
        climber.try_prices(np.zeros(whole.kinds), whole)
    while not budget.expired and climber.bound > -NEVER:
        core = whole.pruned(climber.prices, board.value, min(CORE_ARCS, most_arcs), budget)
        if core is None or not (smoothing := _smoothing(core, climber.prices, budget)):
            return
        reach = core.ceiling + 1 - climber.bound
        cool(smoothing, max(CORE_HEAT * reach, FROZEN), TURNS, core.ceiling + 1, budget)
        gain = climber.try_prices(smoothing.prices, whole)
        if gain < SLOW_GAIN * reach:
            return
        yield
