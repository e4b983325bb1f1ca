"""Weights, due dates, release times and shifts: published instances (these need --data), and random plans."""

import math
from statistics import fmean

import numpy as np
import peers

import nwexact
from harness import listed_in, main, peak_megabytes, run_all, target

MACHINES = 10
PACE = 1.7  # of a good order: the time from one job's end to the next, in mean operations


def dated(jobs: int, slack: float, seed: int, seconds: bool = False) -> dict:
    """Releases over the first half of the plan, and due dates up to `slack` of its length after the earliest end."""
    rng = np.random.default_rng([jobs, seed])
    times = rng.integers(60, 6000, (jobs, MACHINES)) if seconds else rng.integers(1, 100, (jobs, MACHINES))
    length = int(PACE * jobs * times.mean())
    release = rng.integers(0, length // 2, jobs)
    due = release + times.sum(axis=1) + rng.integers(0, int(slack * length), jobs)
    name = f"{jobs}-{'loose' if slack > 0.4 else 'tight'}{'-s' * seconds}-{seed}"
    return {"times": times, "weights": rng.integers(1, 11, jobs), "release": release, "due": due, "name": name}


def _plans(jobs: int, count: int, seconds: bool = False) -> list[nwexact.Instance]:
    return [nwexact.Instance(**dated(jobs, (0.2, 0.6)[seed % 2], seed, seconds)) for seed in range(count)]


def _hold_against(results: list[nwexact.Result], optima: list[int], reached: int) -> None:
    pairs = list(zip(results, optima, strict=True))
    hits = sum(result.value == optimum for result, optimum in pairs)
    target(f"the published optimum on {reached}", f"{hits} of {len(pairs)}", hits >= reached)
    false = [result.instance.name for result, optimum in pairs if not result.lower_bound <= optimum <= result.value]
    target("every optimum between bound and value", ", ".join(false) or "yes", not false)


def _proved(what: str, results: list[nwexact.Result], least: int) -> None:
    proved = sum(result.status == "optimal" for result in results)
    target(f"{what}: {least} proved", f"{proved} of {len(results)}", proved >= least)


def shifts() -> None:
    """First, so that the peak of memory is its own. Minutes; open on weekdays from 06:00 to 22:00."""
    plan = dated(1000, 0.6, seed=0)
    nights = [(day * 1440 - 480, day * 1440 + (960 if day % 7 > 4 else 0)) for day in range(1, 7 * 1000)]
    plan |= {"times": 1 + plan["times"] // 4, "release": plan["release"] // 2, "due": plan["due"] // 2}
    instance = nwexact.Instance(**plan, closed=nights)
    (result,) = run_all(nwexact.solve, [instance], 30, objective="tardiness", memory_limit=1000)
    rules = [nwexact.solve(instance, method, objective="tardiness").value for method in ("edd", "atc")]
    weeks = result.timetable()[-1].end / (7 * 1440)  # type: ignore[operator]
    measured = f"{result.value:,} against {rules[0]:,} and {rules[1]:,}; {weeks:.1f} weeks, {peak_megabytes():.0f} MB"
    is_met = result.value < min(rules) and peak_megabytes() <= 1000 and nwexact.verify(instance, result).ok
    target("1,000 jobs: better than EDD and ATC in 30 s and 1 GB", measured, is_met)


def windows() -> None:
    """Node 0 is the idle line, and also a job that nothing may follow."""
    instances, optima = [], []
    for folder, row in listed_in("published/windows"):
        lines = (folder / row["file"]).read_text().splitlines()
        numbers, nodes = (
            np.array([word for line in lines for word in line.partition("#")[0].split()], float),
            int(row["nodes"]),
        )
        distances, (release, deadlines) = (
            numbers[1 : 1 + nodes**2].reshape(nodes, nodes),
            numbers[1 + nodes**2 :].reshape(nodes, 2).T,
        )
        table = np.vstack([np.full(nodes, math.inf), distances[1:], distances[:1]])
        instances.append(
            nwexact.Instance(
                np.zeros((nodes, 1)), changeovers=table, release=release, deadlines=deadlines, name=row["file"]
            )
        )
        optima.append(int(row["optimal_makespan"]))
    results = run_all(nwexact.certify, instances, 15, objective="makespan")
    _hold_against(results, optima, 29)
    _proved("15 s each", results, 24)


def tardiness() -> None:
    rows = list(listed_in("published/tardiness"))
    results = run_all(
        nwexact.certify, [nwexact.read(folder / row["file"]) for folder, row in rows], 60, objective="tardiness"
    )
    _hold_against(results, [int(row["optimum"]) for _, row in rows], 38)
    _proved(
        "from number 43 on, 60 s each",
        [one for one in results if int(one.instance.name.split(".")[0].split("_")[-1]) >= 43],
        22,
    )


def fifty() -> None:
    _proved("50 jobs, 20 s each", run_all(nwexact.certify, _plans(50, 10), 20, objective="tardiness"), 9)


def harder() -> None:
    for what, plans in (("100 jobs", _plans(100, 6)), ("50 jobs in seconds", _plans(50, 2, seconds=True))):
        gap = fmean(result.gap_percent for result in run_all(nwexact.certify, plans, 60, objective="tardiness"))
        target(f"{what}: mean gap 1% in 60 s", f"{gap:.2f}%", gap <= 1)


def longer() -> None:
    """What the beams add to the iterated search, and the bound that is left."""
    for instance in (*_plans(200, 2), *_plans(500, 1)):
        (ours,), (local,) = (
            run_all(nwexact.solve, [instance], 10, objective="tardiness", method=method) for method in ("auto", "ils")
        )
        target(
            f"{instance.name}: no worse than ils", f"{ours.value:,} against {local.value:,}", ours.value <= local.value
        )


def peer() -> None:
    for jobs in (20, 50, 100):
        plan = dated(jobs, 0.2, seed=0)
        (ours,), theirs = (
            run_all(nwexact.solve, [nwexact.Instance(**plan)], 5, objective="tardiness"),
            peers.pyjobshop_dated(plan, 30),
        )
        target(
            f"{jobs} jobs: 5 s against PyJobShop's 30 s", f"{ours.value:,} against {theirs:,.0f}", ours.value <= theirs
        )


if __name__ == "__main__":
    nwexact.certify(nwexact.Instance(**dated(25, 0.2, seed=0)), objective="tardiness", work_limit=3)
    main(shifts, windows, tardiness, fifty, harder, longer, peer)
