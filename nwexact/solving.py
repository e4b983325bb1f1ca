"""`solve` and `certify`: wire an instance to a method, and pass what it finds through the checker."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from heuristics.budget import Budget
from heuristics.reduction import plain_split
from nwexact.errors import InputError, SolverError
from nwexact.instance import Instance, rows_named
from nwexact.methods.auto import prove
from nwexact.methods.table import METHODS, Method, find_method
from nwexact.result import Progress, Result
from nwexact.runs.board import Board, Standing
from nwexact.runs.context import Run
from nwexact.runs.model import build
from nwexact.runs.settings import Settings
from nwexact.runs.threads import supervise
from nwexact.shop.units import in_units
from validation.checker import Rejected, check_order, evaluate

SOLVE_SECONDS = 10.0
CERTIFY_SECONDS = 60.0

OnProgress = Callable[[Progress], object]
Start = Iterable[int] | Iterable[str]


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    objective: str = "tct",
    work_limit: float | None = None,
    target_gap: float = 0.0,
    start: Start | None = None,
    memory_limit: float = 2000,
    progress: OnProgress | None = None,
) -> Result:
    """The best order that `method` finds, with a valid lower bound. Ctrl-C returns the best so far.

    Args:
        time_limit: Seconds for the whole call, compilation aside. By default 10, but none for the paper's
            methods, which end by themselves, and none if there is a `work_limit`.
        workers: Threads. By default every core, or one if there is a `work_limit`.
        objective: "tct" (total completion time) or "makespan".
        work_limit: A limit counted in steps, one unit being roughly a second. With one worker, a seed repeats.
        target_gap: Stop once `gap_percent` is at most this.
        start: An order to improve, as rows from 0 or as job names.
        memory_limit: Megabytes that the process should stay under while it proves.
        progress: Called in the caller's thread with each better value or bound.
    """
    settings = Settings(
        objective=objective,
        time_limit=time_limit,
        work_limit=work_limit,
        target_gap=target_gap,
        seed=seed,
        workers=workers,
        memory_limit=memory_limit,
    )
    return run_method(instance, find_method(method, objective), settings, SOLVE_SECONDS, start, progress)


def certify(
    instance: Instance,
    *,
    engine: str = "auto",
    prune: bool = True,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    objective: str = "tct",
    work_limit: float | None = None,
    target_gap: float = 0.0,
    start: Start | None = None,
    memory_limit: float = 2000,
    progress: OnProgress | None = None,
) -> Result:
    """As `solve`, with the time spent on the proof. The default limit is 60 s.

    Args:
        engine: "dp", "cpsat", or "auto" to let the instance decide.
        prune: False gives CP-SAT the whole graph, as a second opinion that owes nothing to the bounds.

    >>> result = certify(Instance([[3, 2, 4], [1, 5, 2]]))
    >>> result.value, result.lower_bound, result.status
    (20, 20, 'optimal')
    """
    settings = Settings(
        objective=objective,
        time_limit=time_limit,
        work_limit=work_limit,
        target_gap=target_gap,
        seed=seed,
        workers=workers,
        memory_limit=memory_limit,
        engine=engine,
        prune=prune,
    )
    method = METHODS["auto"]._replace(name="certify", run=prove)
    return run_method(instance, method, settings, CERTIFY_SECONDS, start, progress)


def check_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(
            f"Expected an Instance, not a {type(instance).__name__}. "
            "Make one with nwexact.read(file) or nwexact.Instance(times)."
        )


def _starting_rows(instance: Instance, method: Method, start: Start | None) -> list[int] | None:
    if start is None:
        return None
    if method.from_paper:
        raise InputError(f"{method.label} builds its own order. Drop the starting order, or use auto.")
    jobs: list[Any] = list(start)
    if all(isinstance(job, str) for job in jobs):
        return rows_named(instance, jobs)
    try:
        return check_order(jobs, instance.n_jobs)
    except Rejected as fault:
        raise InputError(f"The starting order: {fault}. Give each job once.") from None


class _Attempt:
    """The work of a search thread. `run` is None until the model is built, which can itself outlast a short limit."""

    def __init__(self, instance: Instance, method: Method, settings: Settings, budget: Budget) -> None:
        self.instance, self.method, self.settings, self.budget = instance, method, settings, budget
        self.run: Run | None = None
        self.step = 1
        self.cut_short = True
        self.history: list[Progress] = []

    def search(self, start: list[int] | None) -> None:
        settings, line = self.settings, self.instance._line
        if (model := build(line, settings.objective, self.budget)) is None:
            return
        board = Board(model.path, self.budget, None if self.method.from_paper else settings.target_gap)
        self.step = model.step
        self.run = run = Run(model.path, line.times, settings, self.budget, board, np.random.default_rng(settings.seed))
        if not self.method.from_paper:
            board.offer(np.arange(model.path.size) if start is None else np.array(start))
        if settings.prune:
            run.bound_cheaply(plain_split(run.kinds))
        self.method.run(run)
        self.cut_short = self.method.from_paper and self.budget.expired

    def in_units(self, steps: int) -> float:
        return in_units(steps * self.step, self.instance._scale)

    def report(self, progress: OnProgress | None) -> None:
        """Pass on what the board has gained since the last call."""
        for seconds, value, bound in self.run.board.history[len(self.history) :] if self.run else []:
            self.history.append(Progress(seconds, self.in_units(value), self.in_units(bound)))
            if progress:
                progress(self.history[-1])

    def evidence(self, standing: Standing) -> dict[str, Any] | None:
        if (certificate := standing.certificate) is None:
            return None
        return {
            "bound": self.in_units(certificate.bound),
            "tight": certificate.tight,
            "step": self.step,
            "scale": certificate.scale,
            "multipliers": certificate.multipliers.tolist(),
        }


def run_method(
    instance: Instance,
    method: Method,
    settings: Settings,
    default_seconds: float = SOLVE_SECONDS,
    start: Start | None = None,
    progress: OnProgress | None = None,
) -> Result:
    check_instance(instance)
    rows = _starting_rows(instance, method, start)
    if (seconds := settings.time_limit) is None:
        seconds = math.inf if method.from_paper or settings.work_limit is not None else default_seconds
    budget = Budget(seconds, settings.work_limit)
    attempt = _Attempt(instance, method, settings, budget)
    interrupted = supervise(lambda: attempt.search(rows), budget, lambda: attempt.report(progress))
    attempt.report(progress)

    run = attempt.run
    standing, notes = (run.board.standing, run.notes) if run else (Standing(), [])
    order = (rows or list(range(instance.n_jobs))) if standing.order is None else standing.order.tolist()
    value, bound = evaluate(instance._line, order, settings.objective), standing.bound * attempt.step
    if bound > value or (standing.order is not None and value != standing.value * attempt.step):
        raise SolverError(
            f"The checker rejects the result of {method.name}. This is a bug in nwexact: please report it."
        )
    if attempt.cut_short and (method.from_paper or run is None):
        notes = [*notes, f"{method.label} was stopped before its end; this is its best order so far."]
    return Result(
        instance=instance,
        objective=settings.objective,
        method=method.name,
        value=in_units(value, instance._scale),
        lower_bound=in_units(bound, instance._scale),
        status="optimal" if bound == value else "feasible",
        order=order,
        seconds=budget.seconds,
        seed=int(settings.seed),
        interrupted=interrupted,
        history=attempt.history,
        notes=tuple(notes),
        _bound_by=standing.bound_by,
        _certificate=attempt.evidence(standing),
        _v=run.v if run else None,
    )
