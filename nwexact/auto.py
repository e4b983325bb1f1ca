"""The default method: heuristics, local search, then a proof where there is time."""

from heuristics import ph
from heuristics.anneal import anneal, nearest
from nwexact.board import Certificate
from nwexact.exact.ascent import Ascent
from nwexact.exact.dense import WholeGraph
from nwexact.exact.layered import solve_layered
from nwexact.exact.prune import prune, unpruned
from nwexact.exact.relaxation import relax
from nwexact.run import Run


def prove(run: Run) -> None:
    board, budget, kinds = run.board, run.budget, run.kinds
    board.offer(ph.ph(run.path, ph.VARIANTS["ph1p"], budget).order)
    neighbours = nearest(run.path, run.split.enter[kinds.of_job], run.rng)
    search = budget.part(0.4, at_most=2e-6 * kinds.size**3)
    anneal(run.path, board.order, neighbours, (0.6, 0.1), run.rng, search, board.offer)
    relaxation = relax(kinds)
    if run.settings.prune:
        whole = WholeGraph(relaxation)
        ascent = Ascent(whole, run.bound_cheaply(run.split), (board.value - board.bound) / kinds.size)
        ascent.climb(3 * len(kinds.counts), board.value, budget)
        board.certify(Certificate(ascent.bound, ascent.prices[kinds.of_job], relaxation.scale, tight=True))
        if ascent.order is not None:
            board.offer(kinds.jobs(ascent.order))
        graph = prune(whole, ascent.prices, board.value, 200_000, budget)
    else:
        graph = unpruned(relaxation)
    if graph is not None and not budget.expired:
        hint = kinds.of_job[board.order]
        bound = solve_layered(graph, hint, lambda visits: board.offer(kinds.jobs(visits)), run.settings.seed, budget)
        board.raise_bound(bound, "cpsat")


auto = prove
