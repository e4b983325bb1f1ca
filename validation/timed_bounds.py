"""Recompute the bounds of certificates for plans where the time of day matters."""

import itertools
from fractions import Fraction
from typing import Any

import numpy as np

from validation.checker import FOR_EVER, Line, Rejected, forbidden_between, gaps_between

MOST_LAST_JOBS = 18


def _soonest(line: Line, job: int) -> int:
    return int(line.put_off(job, line.times[job].sum()))


def shares_bound(line: Line, objective: str, shares: list[int], enter: list[int], scale: int, step: int) -> int:
    """The quick bound, in ticks.

    Every arc is at least `enter` of its head plus the most that this leaves for its tail. With only those parts, the
    sum of any weights times the ends is least in Smith's order. A job's cost is at least its cost at its soonest end,
    plus any share of its weight for each tick that it ends after both that and its due date.
    """
    jobs = range(len(line.times))
    if (
        not all(0 <= share <= scale for share in shares)
        or len(enter) != len(jobs)
        or max(map(abs, enter)) * step >= FOR_EVER
    ):
        raise Rejected("the certificate needs a share from 0 to its scale, and a time for entering, for each job.")
    every, entering = np.array(jobs), np.array(enter) * step
    barred = forbidden_between(line, every) | np.eye(len(jobs) + 1, len(jobs), dtype=np.bool_)
    *leave, start = np.where(barred, 2 * FOR_EVER, gaps_between(line, every) - entering).min(axis=1).tolist()
    through, soonest = [leave[job] + int(entering[job]) for job in jobs], [_soonest(line, job) for job in jobs]
    if objective == "makespan":
        return max(*soonest, start + sum(through) - max(leave))
    weighted = objective != "tct" and line.weights is not None
    charged = [shares[job] * (int(line.weights[job]) if weighted else 1) * (objective != "late") for job in jobs]  # type: ignore[index]
    due = (
        [0] * len(jobs)
        if objective != "tardiness"
        else [FOR_EVER] * len(jobs)
        if line.due is None
        else line.due.tolist()
    )
    total, now = scale * sum(line.cost(objective, job, soonest[job]) for job in jobs), start
    for job in sorted(
        jobs,
        key=lambda job: Fraction(through[job], charged[job]) if charged[job] else np.copysign(np.inf, through[job]),
    ):
        now += through[job]
        total += charged[job] * (now - leave[job] - max(soonest[job], due[job]))
    unit = 1 if objective == "late" else step
    if unit > 1 and not _divides(line, objective, step):
        raise Rejected(f"the certificate's step, {step}, does not divide the times")
    return max(0, -(total // -(scale * unit)) * unit)


def _divides(line: Line, objective: str, step: int) -> bool:
    dates = [line.release, line.due if objective == "tardiness" else None, *(line.closed or ())]
    parts = [part[part < FOR_EVER] for part in (line.times, line.setups, line.changeovers, *dates) if part is not None]
    return not any((part % step).any() for part in parts)


def last_jobs_bound(line: Line, jobs: Any) -> int:
    """The least makespan of a few `jobs` alone, under their release times and deadlines. The others are short cuts."""
    size = len(line.times)
    if (
        not isinstance(jobs, list)
        or not 0 < len(jobs) <= MOST_LAST_JOBS
        or not all(type(job) is int and 0 <= job < size for job in jobs)
        or len(set(jobs)) < len(jobs)
    ):
        raise Rejected(f"the last jobs must be from 1 to {MOST_LAST_JOBS} different rows.")
    every = np.arange(size)
    gaps = np.where(forbidden_between(line, every), FOR_EVER, gaps_between(line, every))
    for via in range(size):
        gaps = np.minimum(gaps, gaps[:, via, None] + gaps[via])
    earliest = line.times.sum(axis=1) + (0 if line.release is None else line.release)
    sets = np.arange(1 << len(jobs))
    ends, sizes = np.full((len(sets), len(jobs)), FOR_EVER), sum(sets >> place & 1 for place in range(len(jobs)))
    for count, (place, job) in itertools.product(range(1, len(jobs) + 1), enumerate(jobs)):
        done = sets[(sizes == count) & (sets >> place & 1 == 1)]
        ready = (ends[done ^ 1 << place] + gaps[jobs, job]).min(axis=1) if count > 1 else gaps[-1, job]
        ends[done, place] = np.where((end := np.maximum(ready, earliest[job])) <= line.latest_end(job), end, FOR_EVER)
    return int(ends[-1].min())


def walk_bound(line: Line, objective: str, certificate: dict[str, Any], room: float) -> int:
    """The cheapest walk through the graph of times, with a price for each job, in ticks."""
    from validation.proofs.model import duals_of, model_of
    from validation.proofs.walks import BEST, setting_of, to_go, whole_graph

    model = model_of(line, objective, certificate, room)
    prices = dict(zip(certificate["kinds"], certificate["multipliers"], strict=True))
    if list(map(prices.get, certificate["kinds"])) != certificate["multipliers"]:
        raise Rejected("two jobs of one kind have different multipliers.")
    setting = setting_of(model, duals_of(model, [prices[kind] for kind in sorted(prices)], [], room))
    total = int(to_go(setting, whole_graph(model))[0, BEST]) + sum(certificate["multipliers"])
    return -(total // -model.scale) * (1 if objective == "late" else certificate["step"])
