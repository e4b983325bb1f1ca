"""Makespan as a tour through the start node: the assignment bound, and CP-SAT's circuit model.

With duals `leave` and `enter`, a tour costs their sum plus the reduced lengths of its arcs, and none of those is
negative. So a tour within some slack of that sum uses only arcs whose reduced length is within the slack.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from heuristics.auction import auction
from heuristics.budget import Budget
from heuristics.path import Ints
from heuristics.search.patching import order_of, patch
from nwexact.exact import cpsat
from nwexact.exact.proof import fits_cpsat
from nwexact.exact.relaxation import NEVER, relax
from nwexact.runs.board import Certificate
from nwexact.runs.context import Run
from nwexact.runs.memory import free_bytes

MOST_CIRCUIT_JOBS = 2_000
FIRST_ARCS_PER_JOB = 5


def _solve(run: Run, allowed: Ints, budget: Budget) -> float:
    """Search the tours on the `allowed` arcs and the incumbent's. Returns a bound on those tours."""
    cp_model, start = cpsat.load(), run.path.size
    hinted = np.zeros_like(allowed)
    tour = np.append(start, run.board.order)
    hinted[tour, np.roll(tour, -1)] = True
    tails, heads = np.nonzero(allowed | hinted)

    model = cp_model.CpModel()
    used = [model.new_bool_var("") for _ in tails]  # whether the head follows the tail
    model.add_circuit(list(zip(tails.tolist(), heads.tolist(), used, strict=True)))
    model.minimize(cp_model.LinearExpr.weighted_sum(used, run.path.lengths[tails, heads].tolist()))
    for variable, is_used in zip(used, hinted[tails, heads].tolist(), strict=True):
        model.add_hint(variable, is_used)

    def on_solution(solution: Any) -> None:
        run.board.offer(order_of(heads[[solution.boolean_value(variable) for variable in used]]))

    return cpsat.minimise(model, on_solution, run.settings.seed, budget).bound


def prove_circuit(run: Run, budget: Budget) -> Iterator[None]:
    """Start with few arcs, which is quick and nearly always holds the optimum; then add those that the proof needs."""
    board, lengths, nodes, scale = run.board, run.path.lengths, run.path.size + 1, relax(run.kinds).scale
    enter, before = auction(lengths, np.zeros(nodes, dtype=np.bool_), 0.5 / nodes, budget.part(0.3))
    if before.min() >= 0:
        board.offer(patch(run.path, np.argsort(before)))
    enter = np.rint((enter - enter.mean()) * scale).astype(np.int64)
    reduced = scale * lengths.astype(np.int64) - enter
    np.fill_diagonal(reduced, NEVER)
    leave = reduced.min(axis=1)
    reduced -= leave[:, None]
    floor = int(leave.sum() + enter.sum())
    if floor >= 0:
        board.certify(Certificate(-(floor // -scale), (leave + enter)[:-1], scale, tight=False))

    arcs, most_arcs = FIRST_ARCS_PER_JOB * nodes, max(free_bytes(run) / cpsat.BYTES_PER_ARC, FIRST_ARCS_PER_JOB * nodes)
    while not budget.expired and arcs <= most_arcs:
        yield
        slack = (board.value - 1) * scale - floor
        if np.count_nonzero(reduced <= slack) > 2 * arcs:
            slack = min(slack, int(np.partition(reduced, arcs, axis=None)[arcs]))
        allowed, proved_if_exhausted = reduced <= slack, (floor + slack) // scale + 1
        if np.count_nonzero(allowed) > 2 * arcs:  # too many ties: a sample of them proves nothing, but may hold a tour
            allowed &= run.rng.random(allowed.shape) < 2 * arcs / np.count_nonzero(allowed)
            proved_if_exhausted = 0
        if not budget.expired:
            part = budget if proved_if_exhausted >= board.value else budget.part(0.4)
            board.raise_bound(int(max(0, min(_solve(run, allowed, part), proved_if_exhausted))), "cpsat")
        arcs *= 4


def whole_circuit(run: Run) -> None:
    """CP-SAT on every arc, as a second opinion."""
    nodes = run.path.size + 1
    if fits_cpsat(run, nodes**2) and not run.budget.expired:
        bound = _solve(run, ~np.eye(nodes, dtype=np.bool_), run.budget)
        run.board.raise_bound(int(max(0, min(bound, run.board.value))), "cpsat")
