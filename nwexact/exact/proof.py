"""The steps of a proof: find prices, prune, refine, and hand the graph to an engine.

A proof is a generator that yields between steps, so that its caller can give time to the search for better orders.
"""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterator
from functools import partial

from heuristics.budget import STEPS_PER_UNIT, Budget
from heuristics.path import Floats, Ints
from heuristics.reduction import Split
from nwexact.exact import dp
from nwexact.exact.branching import Branching
from nwexact.exact.climber import Climber
from nwexact.exact.cooling import groups_fit, price_groups, tune_softly
from nwexact.exact.cpsat import BYTES_PER_ARC
from nwexact.exact.dense import WholeGraph
from nwexact.exact.graph import PrunedGraph
from nwexact.exact.layered import solve_layered
from nwexact.exact.prune import prune, unpruned
from nwexact.exact.rebuild import rebuilt
from nwexact.exact.record import written
from nwexact.exact.refine import refine, watch_cycles
from nwexact.exact.relaxation import NEVER, Relaxation, relax
from nwexact.exact.thinning import thinned
from nwexact.exact.time_graph import TimeGraph
from nwexact.exact.time_prices import price_times
from nwexact.runs.context import Run
from nwexact.runs.memory import free_bytes, most_threads

BYTES_PER_GRAPH_ARC = 250  # while a graph is split and then searched
BYTES_PER_SEARCHED_ARC = 70  # if it is not split
FIRST_GRAPH_ARCS = 1_200_000
WIDE_GAP = 0.015  # at the root; random times leave a third of that
GRAPH_GROWTH = 3  # when a graph that was cut below the incumbent is used up

# Refinement
WORTHWHILE_CUTS = 0.07  # of the gap, in a round: while new groups gain so much, the graph is not split
REFINING_SHARE, SMOOTH_REFINING_SHARE = 0.4, 0.65  # of the time; the rest is the engine's
CYCLES_PER_ROUND = 20
SEARCH_CREDIT = 0.6  # the time that trial searches earn for each unit spent on refining
SMALL_GRAPH = 30_000  # arcs; on so few, a climb may as well aim for the whole gap
LEAST_REACH = 5  # a climb aims for at least the gap divided by this

# The dynamic programme's width
FIRST_WIDTH = 1000
BEAM_WIDTH = 10_000  # a search up to this wide goes on to the last job, for the order that it may find
TRIAL_GROWTH, FINAL_GROWTH = 1.6, 3  # from one search to the next, between rounds of refinement and after them
TIME_MARGIN = 0.8  # time grows a little faster than width
WIDENINGS_IN_SIGHT = 3  # that would close the gap, if each gained what the last did
LEAST_GROWTH = 1.2  # a search that is barely wider than the last proves nothing new

# Branching
BRANCHING_WIDTH, NODE_WIDTH = 10_000, 15_000
NEARLY_CLOSED = 0.3  # of what the last search covered: a few wider ones will do
FEWEST_NODES = 40  # with time for fewer, one wide search raises the bound more
NODE_STEPS_PER_PAIR = 25_000  # of jobs; roughly what a node takes
WORTHWHILE_GROWTH = 0.12  # of the cover, for each doubling of the arcs, since every node passes over the root's graph
JUDGED_ROUNDS = 2

# CP-SAT
EASY_FOR_CPSAT, HARD_FOR_CPSAT = 2_500, 40_000  # arcs


class Proof:
    def __init__(self, run: Run, engine: str, budget: Budget, relaxation: Relaxation) -> None:
        self.run, self.board, self.engine, self.budget = run, run.board, engine, budget
        self.relaxation = relaxation
        self.climber = Climber(run, self.relaxation, budget, leaves_last_unit=engine == "cpsat")
        self.most_arcs = int(free_bytes(run) / BYTES_PER_GRAPH_ARC)
        self.width, self.credit = FIRST_WIDTH, 0.0  # the time that trial searches may take

    @property
    def ceiling(self) -> int:
        """The dearest order that matters. CP-SAT's graph keeps the incumbent, which is its hint."""
        return self.board.value - (self.engine != "cpsat")

    @property
    def cover(self) -> int:
        """How far above the prices' bound the searches have proved."""
        return self.board.bound - self.climber.bound

    def steps(self, guess: Floats, split: Split, doubts_prices: bool) -> Iterator[None]:
        """Where prices alone are in doubt, or leave a wide gap, groups come in."""
        climber, whole = self.climber, WholeGraph(self.relaxation)
        if not (doubts_prices and groups_fit(self.run.kinds, self.budget)):
            yield from climber.price(whole, guess, self.most_arcs)
        if climber.gap > WIDE_GAP * self.board.value and groups_fit(self.run.kinds, self.budget):
            yield from price_groups(climber, split)
            whole = WholeGraph(climber.relaxation)
        yield from self._close(whole.relaxation, partial(prune, whole), self.most_arcs)

    def steps_in_time(self, whole: TimeGraph, split: Split) -> Iterator[None]:
        self.climber.head |= {"grain": whole.grain, "horizon": whole.horizon}
        yield from price_times(self.climber, whole, split, self.most_arcs)
        self.credit = SEARCH_CREDIT * self.budget.used
        yield from self._close(whole.relaxation, whole.pruned, int(free_bytes(self.run) / BYTES_PER_SEARCHED_ARC))

    def _close(
        self, relaxation: Relaxation, pruned: Callable[[Ints, int, int, Budget], PrunedGraph | None], most_arcs: int
    ) -> Iterator[None]:
        """From the root's prices to the end of the proof, on ever larger parts of the whole graph."""
        climber = self.climber
        if climber.bound < -NEVER:  # not even one pass fitted the time
            return
        root, arcs = (climber.prices, climber.bound, climber.walks), min(FIRST_GRAPH_ARCS, self.most_arcs)
        while not self.budget.expired:
            (climber.prices, climber.bound, climber.walks), climber.relaxation = root, relaxation
            if (graph := pruned(climber.prices, self.ceiling, arcs, self.budget)) is None:
                return
            graph = yield from self._refine(graph)
            if (yield from self._finish(graph)):
                graph = yield from self._branch(graph)
            used_up = self.board.bound > graph.ceiling
            if not used_up or arcs >= most_arcs:
                return
            arcs = min(GRAPH_GROWTH * arcs, most_arcs)

    def _pruned(self, graph: PrunedGraph, ceiling: int) -> PrunedGraph:
        return refine(graph, self.climber.prices, ceiling, None, 2 * graph.arcs + 1, self.budget) or graph

    def _is_open(self, graph: PrunedGraph, bound: int) -> bool:
        """Whether `graph` may still hold a better order, given `bound`."""
        return bound < min(graph.ceiling + 1, self.board.value)

    def _trial_searches(self, graph: PrunedGraph) -> bool:
        """Ever wider, while the credit lasts and the end is in sight. Returns whether a wider one could do more."""
        last_bound = -NEVER if self.relaxation.timing else self.board.bound
        while self.credit >= 0 and not self.budget.expired:
            if self._would_branch():  # wider ones would only be thrown away
                self.width = BRANCHING_WIDTH
            started, widest = self.budget.used, dp.widest(graph, free_bytes(self.run))
            outcome = self._search(graph, min(self.width, widest))
            self.credit -= (spent := self.budget.used - started)
            if not outcome.narrowed or self.width >= widest:
                return outcome.narrowed
            left = min(graph.ceiling + 1, self.board.value) - outcome.bound
            goes_on = left < WIDENINGS_IN_SIGHT * (outcome.bound - last_bound) and self.credit > FINAL_GROWTH * spent
            self.width, last_bound = int((FINAL_GROWTH if goes_on else TRIAL_GROWTH) * self.width + 1), outcome.bound
            if not goes_on:
                break
        return True

    def _tighten(self, graph: PrunedGraph, last_gain: int) -> tuple[PrunedGraph, int]:
        """Tune the multipliers for a graph that has just been split. Returns it pruned, and the gain."""
        climber, gap = self.climber, graph.ceiling + 1 - self.climber.bound
        if climber.is_smooth:
            graph, gain = tune_softly(climber, graph)
        else:
            reach = gap if graph.arcs < SMALL_GRAPH else min(gap, max(2 * last_gain, gap // LEAST_REACH, 2))
            gain = climber.tune(thinned(graph, climber.prices, climber.bound + reach, self.budget), graph, reach)
        return self._pruned(graph, self.ceiling), gain

    def _refine(self, graph: PrunedGraph) -> Generator[None, None, PrunedGraph]:
        """Forbid the cycles that the cheapest walks use, round by round, trying the engine now and then."""
        climber, neighbours = self.climber, dict[int, set[int]]()
        budget = self.budget.part(SMOOTH_REFINING_SHARE if climber.is_smooth else REFINING_SHARE)
        gain, cuts_suffice = (graph.ceiling - climber.bound) // LEAST_REACH, climber.is_smooth
        rounds = deque([(climber.bound, graph.arcs)], maxlen=JUDGED_ROUNDS + 1)
        while not budget.expired and self._is_open(graph, climber.bound):
            if self.engine == "cpsat" and graph.arcs <= EASY_FOR_CPSAT:
                break
            if self.engine != "cpsat" and not self._trial_searches(graph):
                break
            if graph.arcs > self.most_arcs:
                break
            started = budget.used
            split: PrunedGraph | None = graph
            if not cuts_suffice:
                known = sum(map(len, neighbours.values()))
                watch = watch_cycles(climber.walks, self.relaxation.counts, CYCLES_PER_ROUND, neighbours)
                no_new_cycle = known == sum(map(len, neighbours.values()))
                if no_new_cycle and gain == 0:
                    break
                split = refine(graph, climber.prices, self.ceiling, watch, self.most_arcs, self.budget)
            if split is None:
                break
            is_first = not climber.walks
            graph, gain = self._tighten(split, gain)
            rounds.append((climber.bound, graph.arcs))
            rise, doublings = climber.bound - rounds[0][0], math.log2((1 + graph.arcs) / (1 + rounds[0][1]))
            if rise < WORTHWHILE_GROWTH * doublings * self.cover and self._would_branch():
                break
            cuts_suffice &= climber.has_groups and (
                is_first or gain > WORTHWHILE_CUTS * (graph.ceiling - climber.bound)
            )
            self.credit += SEARCH_CREDIT * (budget.used - started)
            yield
        return graph

    def _search(self, graph: PrunedGraph, width: int) -> dp.Outcome:
        if width < 1:
            return dp.Outcome(None, 0)
        outcome = dp.search(graph, self.climber.prices, self.ceiling, width, self.budget, as_beam=width <= BEAM_WIDTH)
        if outcome.visits is not None:
            self.run.offer_visits(outcome.visits)
        self.climber.post(outcome.bound, graph, self.climber.prices)
        return outcome

    def _finish(self, graph: PrunedGraph) -> Generator[None, None, bool]:
        """Ever wider searches. Returns whether branching should take over."""
        budget = self.budget
        while self.engine != "cpsat" and not budget.expired and self._is_open(graph, self.board.bound):
            if self._would_branch():
                return True
            graph, started = thinned(graph, self.climber.prices, self.ceiling, budget), budget.used
            widest = dp.widest(graph, free_bytes(self.run))
            self.width = min(self.width, widest)
            if not self._search(graph, self.width).narrowed:
                break
            if self.width == widest:
                if self._has_time_for_a_tree():
                    return True
                break
            fitting = TIME_MARGIN * budget.left / max(budget.used - started, 1e-6)
            if fitting < LEAST_GROWTH:
                return False
            is_last = fitting < FINAL_GROWTH**2  # no time for two more, so the next takes all that is left
            self.width = int(self.width * (fitting if is_last else FINAL_GROWTH))
            yield
        suits_cpsat = self.engine == "cpsat" or (self.engine == "auto" and graph.arcs <= HARD_FOR_CPSAT)
        if suits_cpsat and self._is_open(graph, self.board.bound):
            self._hand_to_cpsat(graph)
        return False

    def _has_time_for_a_tree(self) -> bool:
        hands = most_threads(self.run) if self.run.cluster is None else FEWEST_NODES
        node = NODE_STEPS_PER_PAIR * self.run.kinds.size * len(self.run.kinds.counts) / STEPS_PER_UNIT
        return self.engine != "cpsat" and hands * self.budget.left >= FEWEST_NODES * node

    def _would_branch(self) -> bool:
        """A tree grows more slowly than a width does, but needs time to get ahead. Groups and dates slow it."""
        is_far = self.width >= BRANCHING_WIDTH and self.board.value - self.board.bound > NEARLY_CLOSED * self.cover
        return is_far and self._has_time_for_a_tree() and (not self.climber.is_smooth or self.run.cluster is not None)

    def _branch(self, graph: PrunedGraph) -> Generator[None, None, PrunedGraph]:
        """Returns the tree's root. A tree is grown only once, so that should hold every better order."""
        climber, graph = self.climber, self._pruned(graph, self.ceiling)
        if graph.ceiling < self.ceiling:
            origin = {"head": climber.head, "steps": written(graph.step), "ceiling": self.ceiling}
            graph = rebuilt(self.run, origin, self.budget) or graph
        cover, width = max(2, self.cover), NODE_WIDTH
        tree = Branching.begin(self.run, graph, climber.head, climber.prices.tolist(), cover, width)
        yield from tree.carry_out(self.budget)
        return graph

    def _hand_to_cpsat(self, graph: PrunedGraph) -> None:
        """Of a graph too large for it, CP-SAT gets the cheapest part, which can still raise the bound."""
        graph = self._pruned(graph, self.ceiling)
        proved_by_prices = self.climber.bound >= self.board.value
        if proved_by_prices and graph.arcs > EASY_FOR_CPSAT:
            self.climber.post(min(self.board.value, graph.ceiling + 1), graph, self.climber.prices)
        most = max(EASY_FOR_CPSAT, min(HARD_FOR_CPSAT, free_bytes(self.run) / BYTES_PER_ARC))
        while graph.arcs > most and not self.budget.expired:
            a_third_lower = (self.climber.bound + 2 * graph.ceiling) // 3
            graph = self._pruned(graph, min(graph.ceiling - 1, a_third_lower))
        if graph.arcs == 0:
            self.climber.post(graph.ceiling + 1, graph, self.climber.prices)
        else:
            _solve_with_cpsat(self.run, graph, self.budget)


def _solve_with_cpsat(run: Run, graph: PrunedGraph, budget: Budget) -> None:
    if not budget.expired:
        hint = run.kinds.of_job[run.board.order]
        run.board.raise_bound(solve_layered(graph, hint, run.offer_visits, run.settings.seed, budget), "cpsat")


def fits_cpsat(run: Run, arcs: int) -> bool:
    """Whether a whole graph fits the memory limit. If not, the result says so."""
    if arcs * BYTES_PER_ARC <= free_bytes(run):
        return True
    run.notes.append(f"The whole graph's {arcs:,} arcs do not fit the memory limit, so CP-SAT was not run.")
    return False


def second_opinion(run: Run) -> None:
    """CP-SAT on the whole layered graph, which owes nothing to the prices or the pruning."""
    if fits_cpsat(run, run.kinds.size * len(run.kinds.counts) ** 2):
        _solve_with_cpsat(run, unpruned(relax(run.kinds)), run.budget)
