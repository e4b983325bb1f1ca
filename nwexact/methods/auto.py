"""`auto` and `certify`: share the time and the threads between the search for orders and the proof."""

import itertools
from collections.abc import Iterator
from functools import partial

from heuristics.budget import Budget
from heuristics.paper import ph
from heuristics.reduction import Split, balanced_split, shortest_first
from heuristics.search.cycles import PricedSearch
from nwexact.exact.circuit import MOST_CIRCUIT_JOBS, prove_circuit, whole_circuit
from nwexact.exact.proof import MEGABYTES_PER_THREAD, Proof, is_affordable, second_opinion
from nwexact.runs.context import Run
from nwexact.runs.threads import together

TINY = 30_000  # arcs in the layered graph; on so few, the dynamic programme needs no better start than PH1(p)
PROVABLE_KINDS = 130
QUICK_BASELINE = 1_000  # jobs; above, PH1(p) takes long enough to leave it to another thread


def auto(run: Run) -> None:
    """Where a proof is in reach it is also the surest way to the best order. Elsewhere it only gives a bound."""
    alone = run.settings.threads == 1
    if len(run.kinds.counts) <= (PROVABLE_KINDS if run.path.slope else MOST_CIRCUIT_JOBS):
        _solve(run, proof_share=0.85 if alone else 1.0, searching=0.35)
    else:
        _solve(run, proof_share=0.15 if alone else 0.35, searching=0.0)


def prove(run: Run) -> None:
    _solve(run, proof_share=1.0, searching=0.2)


def _baseline(run: Run, budget: Budget) -> None:
    """The paper's best method, so that `auto` is never worse."""
    if run.path.slope:
        run.board.offer(ph.ph(run.path, ph.VARIANTS["ph1p"], budget).order)


def _help(run: Run, search: PricedSearch, with_baseline: bool, budget: Budget) -> None:
    if with_baseline:
        _baseline(run, budget)
    search.keep_going(budget)


def _proof(run: Run, search: PricedSearch, split: Split, share: float, tiny: bool) -> Iterator[None]:
    budget, kinds, settings = run.budget, run.kinds, run.settings
    circuit = kinds.slope == 0 and settings.engine != "dp" and kinds.size <= MOST_CIRCUIT_JOBS
    if len(kinds.counts) > 1 and not tiny and not budget.expired:
        search.cycle(budget.part(0.9) if circuit or is_affordable(run, budget.part(share)) else budget)
    if not settings.prune:
        whole_circuit(run) if circuit else second_opinion(run)
        run.bound_cheaply(split)
        budget.stop()
        return
    # Among lots of a few products the layered graph is small, and the circuit model drowns in symmetry.
    layered_first = settings.engine == "auto" and (tiny or 2 * len(kinds.counts) <= kinds.size)
    budget = budget.part(share)
    layered = budget.part(0.5) if circuit else budget
    if (layered_first or not circuit) and is_affordable(run, layered):
        guess = search.pricing.prices if search.pricing else shortest_first(kinds, split)[1]
        yield from Proof(run, "dp" if circuit else settings.engine, layered).steps(guess)
    if circuit and not budget.expired:
        yield from prove_circuit(run, budget)


def _solve(run: Run, proof_share: float, searching: float) -> None:
    """One thread proves and then searches; the others search. Alone, it searches for `searching` of the proof too."""
    board, budget, kinds, settings = run.board, run.budget, run.kinds, run.settings
    threads = int(min(settings.threads, 1 + settings.memory_limit / 2 / MEGABYTES_PER_THREAD))
    threads = threads if len(kinds.counts) > 1 else 1  # one kind of job leaves nothing to search
    later = threads > 1 and kinds.size > QUICK_BASELINE
    board.offer(ph.isa(run.path))
    if not later:
        _baseline(run, budget)
    if budget.expired:
        return
    split = balanced_split(kinds, budget.part(0.15))
    if settings.prune or shortest_first(kinds, split)[0] < board.value:  # a second opinion is not to be forestalled
        run.bound_cheaply(split)
    search, *helpers = (PricedSearch(run.path, kinds, split, board, rng) for rng in run.rng.spawn(threads))
    tiny = kinds.size * len(kinds.counts) ** 2 <= TINY and settings.prune and settings.engine != "cpsat"
    steps = _proof(run, search, split, proof_share, tiny)

    def lead() -> None:
        for _ in steps:
            while not helpers and search.used < searching * budget.used and not budget.expired:
                search.cycle(budget.part(searching))
        search.keep_going(budget)

    for _ in itertools.islice(steps, 20 if tiny else 0):  # most tiny proofs end before a thread is worth starting
        pass
    if not budget.expired:
        others = [
            partial(_help, run, helper, later and helper is helpers[0], budget.for_thread()) for helper in helpers
        ]
        together([lead, *others], budget)
