"""The steps of a proof: find prices, prune, refine, and hand the graph to an engine.

A proof is a generator that yields between steps, so that its caller can give time to the search for better orders.
"""

from collections import deque
from collections.abc import Generator, Iterator

import numpy as np

from heuristics.budget import STEPS_PER_UNIT, Budget
from heuristics.path import Floats, Ints
from nwexact.exact import dp
from nwexact.exact.ascent import Ascent
from nwexact.exact.cpsat import BYTES_PER_ARC
from nwexact.exact.dense import WholeGraph
from nwexact.exact.graph import PrunedGraph
from nwexact.exact.layered import solve_layered
from nwexact.exact.prune import prune, unpruned
from nwexact.exact.refine import refine, watch_cycles
from nwexact.exact.relaxation import relax
from nwexact.runs.board import Certificate
from nwexact.runs.context import Run

RESERVED_BYTES = 300e6  # for the interpreter and the libraries
MEGABYTES_PER_THREAD = 250  # that searches for orders
BYTES_PER_GRAPH_ARC = 250  # while a graph is split and then searched
CYCLES_PER_ROUND = 20
REFINING_SHARE = 0.4
EASY_FOR_CPSAT, HARD_FOR_CPSAT = 2_500, 40_000  # arcs
QUICK_PASS = 3e6  # arcs; up to here the whole graph is as quick to price as a pruned one


def free_bytes(run: Run) -> float:
    limit = min(run.settings.memory_limit, 1e6) * 1e6
    searches = min(limit / 2, 1e6 * MEGABYTES_PER_THREAD * max(1, run.settings.threads - 1))
    return max(limit - RESERVED_BYTES - searches - 2 * run.path.lengths.nbytes, 0.05 * limit)


def is_affordable(run: Run, budget: Budget) -> bool:
    """Whether a few passes over the whole layered graph fit the time and the memory."""
    jobs, kinds = run.kinds.size, len(run.kinds.counts)
    in_time = 0.4 * jobs * kinds**2 < budget.left * STEPS_PER_UNIT / 2
    return in_time and 60 * kinds * (jobs + kinds) < max(free_bytes(run), 1e7)


class Proof:
    def __init__(self, run: Run, engine: str, budget: Budget) -> None:
        self.run, self.board, self.engine, self.budget = run, run.board, engine, budget
        self.relaxation = relax(run.kinds)
        self.kinds = len(run.kinds.counts)
        self.prices = np.zeros(self.kinds, dtype=np.int64)
        self.bound = -(2**62)  # what the prices give on the graph in hand
        self.walks: deque[Ints] = deque()
        self.most_arcs = int(free_bytes(run) / BYTES_PER_GRAPH_ARC)
        self.width = 1000

    @property
    def ceiling(self) -> int:
        """The dearest order that matters. CP-SAT's graph keeps the incumbent, which is its hint."""
        return self.board.value - (self.engine != "cpsat")

    def steps(self, guess: Floats) -> Iterator[None]:
        whole = WholeGraph(self.relaxation)
        yield from self._price(whole, guess)
        root, arcs = (self.prices, self.bound, self.walks), min(1_200_000, self.most_arcs)
        while not self.budget.expired:
            self.prices, self.bound, self.walks = root
            if (graph := prune(whole, self.prices, self.ceiling, arcs, self.budget)) is None:
                return
            graph = yield from self._refine(graph)
            yield from self._finish(graph)
            if self.board.bound <= graph.ceiling or arcs >= self.most_arcs:
                return
            arcs = min(3 * arcs, self.most_arcs)  # the graph was cut below the incumbent, and is used up

    def _adopt(self, prices: Ints, bound: int, graph: WholeGraph | PrunedGraph) -> int:
        """Take these prices if they are better. Returns the gain."""
        gain = max(0, bound - self.bound)
        if bound >= self.bound:
            self.prices, self.bound = prices, bound
        if isinstance(graph, PrunedGraph):
            # For CP-SAT the last unit is left to CP-SAT.
            self.board.raise_bound(min(bound, graph.ceiling + 1, self.ceiling + 1 - 2 * (self.engine == "cpsat")), "dp")
        elif bound >= 0:
            self.board.certify(Certificate(bound, prices[self.run.kinds.of_job], self.relaxation.scale, tight=True))
        return gain

    def _price(self, whole: WholeGraph, guess: Floats) -> Iterator[None]:
        """Climb on the whole graph, and then, if it is large, on the few arcs that matter near the prices reached."""
        board, budget, quick = self.board, self.budget, whole.arcs <= QUICK_PASS
        ascent = Ascent(whole, guess, (board.value - board.bound) / (self.kinds if quick else 3 * self.kinds))
        opening, turns = budget.part(1 if quick else 0.3), max(self.kinds, 30) if quick else 8
        for climb in range(20 if quick else self.kinds // 30):
            going = ascent.climb(turns, board.value, opening)
            if ascent.order is not None:
                self.run.offer_visits(ascent.order)
            gain, self.walks = self._adopt(ascent.prices, ascent.bound, whole), ascent.recent
            if not going or (quick and climb > 1 and 200 * gain < board.value - self.bound > 20 * ascent.stride):
                break
            yield
        while not quick and not budget.expired:
            if (core := prune(whole, self.prices, board.value, min(4000 * self.kinds, self.most_arcs), budget)) is None:
                return
            if 100 * self._tune(core, whole, 2 * (core.ceiling - self.bound)) < board.value - self.bound:
                return
            yield

    def _tune(self, core: PrunedGraph, graph: WholeGraph | PrunedGraph, reach: int) -> int:
        """Climb by up to `reach` on a small part of `graph`, and try the prices on all of it. Returns the gain."""
        ascent = Ascent(core, self.prices / self.relaxation.scale, reach / 30)
        ascent.climb(max(60, min(2 * self.kinds, 300)), self.bound + reach, self.budget.part(0.8))
        if ascent.order is not None:
            self.run.offer_visits(ascent.order)
        if (walk := graph.cheapest_walk(ascent.prices, self.budget)) is None:
            return 0
        self.walks = ascent.recent
        self.walks.append(walk.visits)
        return self._adopt(ascent.prices, self.relaxation.bound(walk.cost, ascent.prices), graph)

    def _pruned(self, graph: PrunedGraph, ceiling: int) -> PrunedGraph:
        return refine(graph, self.prices, ceiling, None, 2 * graph.arcs + 1, self.budget) or graph

    def _refine(self, graph: PrunedGraph) -> Generator[None, None, PrunedGraph]:
        """Forbid the cycles that the cheapest walks use, round by round, trying the engine now and then."""
        budget, neighbours = self.budget.part(REFINING_SHARE), dict[int, set[int]]()
        credit, gain = 0.0, (graph.ceiling - self.bound) // 5
        while not budget.expired and self.bound < min(graph.ceiling + 1, self.board.value):
            if self.engine == "cpsat" and graph.arcs <= EASY_FOR_CPSAT:
                break
            started = budget.used
            if self.engine != "cpsat" and credit >= 0:
                if not self._search(graph, min(self.width, dp.widest(graph, free_bytes(self.run)))):
                    break
                self.width = int(1.6 * self.width)
                credit, started = credit - (budget.used - started), budget.used
            known = sum(map(len, neighbours.values()))
            watch = watch_cycles(self.walks, self.relaxation.counts, CYCLES_PER_ROUND, neighbours)
            if known == sum(map(len, neighbours.values())) and gain == 0:
                break
            if (split := refine(graph, self.prices, self.ceiling, watch, self.most_arcs, self.budget)) is None:
                break
            gap = split.ceiling + 1 - self.bound
            reach = gap if split.arcs < 30_000 else min(gap, max(2 * gain, gap // 5, 2))
            gain = self._tune(split if reach == gap else self._pruned(split, self.bound + reach), split, reach)
            graph = self._pruned(split, self.ceiling)
            credit += 0.6 * (budget.used - started)
            yield
        return graph

    def _search(self, graph: PrunedGraph, width: int) -> bool:
        """Run the dynamic programme. Returns whether a wider one could do more."""
        if width < 1:
            return False
        outcome = dp.search(graph, self.prices, self.ceiling, width, self.budget)
        if outcome.visits is not None:
            self.run.offer_visits(outcome.visits)
        self.board.raise_bound(outcome.bound, "dp")
        return outcome.narrowed

    def _finish(self, graph: PrunedGraph) -> Iterator[None]:
        budget = self.budget
        while self.engine != "cpsat" and not budget.expired:
            graph, started = self._pruned(graph, self.ceiling), budget.used
            widest = dp.widest(graph, free_bytes(self.run))
            self.width = min(self.width, widest)
            if not self._search(graph, self.width) or self.width == widest:
                break
            fitting = 0.8 * budget.left / max(budget.used - started, 1e-6)
            if fitting < 1.2:
                return
            self.width = int(self.width * (fitting if fitting < 9 else 3))
            yield
        open_below = self.board.bound < min(graph.ceiling + 1, self.board.value)
        if open_below and (self.engine == "cpsat" or (self.engine == "auto" and graph.arcs <= HARD_FOR_CPSAT)):
            self._hand_to_cpsat(graph)

    def _hand_to_cpsat(self, graph: PrunedGraph) -> None:
        """Of a graph too large for it, CP-SAT gets the cheapest part, which can still raise the bound."""
        graph = self._pruned(graph, self.ceiling)
        if self.bound >= self.board.value and graph.arcs > EASY_FOR_CPSAT:
            self.board.raise_bound(min(self.board.value, graph.ceiling + 1), "dp")
        most = max(EASY_FOR_CPSAT, min(HARD_FOR_CPSAT, free_bytes(self.run) / BYTES_PER_ARC))
        while graph.arcs > most and not self.budget.expired:
            graph = self._pruned(graph, min(graph.ceiling - 1, (self.bound + 2 * graph.ceiling) // 3))
        if graph.arcs == 0:
            self.board.raise_bound(graph.ceiling + 1, "dp")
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
