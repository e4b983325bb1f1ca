"""Proofs that branch, and how long it takes to replay a proof. `rechecked` needs --data."""

import json
import re
import time
from statistics import median

import families

import nwexact
from harness import all_proved, given, listed_in, main, peak_megabytes, run_all, target

HARD = (nwexact.read("ta082"), nwexact.generate(150, 15, seed=1), nwexact.read("ta108"))


def _replay(results: list[nwexact.Result]) -> tuple[int, float, list[float]]:
    """How many were shown optimal with nothing left unchecked, in what time, and each proof's kilobytes."""
    documents, started = [result.to_dict() for result in results], time.perf_counter()
    verdicts = [nwexact.verify(one.instance, saved, full=True) for one, saved in zip(results, documents, strict=True)]
    seconds, sizes = time.perf_counter() - started, [len(json.dumps(saved["proof"])) / 1000 for saved in documents]
    return sum(verdict.optimal and verdict.complete for verdict in verdicts), seconds, sizes


def rechecked() -> None:
    taillard = run_all(nwexact.certify, "ta001-ta090", 30)
    all_proved("ta001 to ta060", taillard[:60])
    all_proved("ta061 to ta090, 30 s each", taillard[60:])
    lines = run_all(nwexact.certify, families.plants(60), 30)
    all_proved("the lines of 60 jobs", lines)
    dated = [nwexact.read(folder / row["file"]) for folder, row in listed_in("published/tardiness")][-10:]
    results = taillard + lines + run_all(nwexact.certify, dated, 60, objective="tardiness")
    (accepted, seconds, sizes), proving = _replay(results), sum(result.seconds for result in results)
    target("all rechecked", f"{accepted} of {len(results)}", accepted == len(results))
    target("no slower than proving", f"{seconds:.0f} s against {proving:.0f} s", seconds <= proving)
    measured = f"{median(sizes):.1f} kB, {median(sizes[60:90]):.1f} kB at 100 jobs; largest {max(sizes):,.0f} kB"
    target("the median proof is under 200 kB", measured, median(sizes) < 200)


def hundred_fifty() -> None:
    results = run_all(nwexact.certify, [nwexact.generate(150, 5 + seed % 5 * 5, seed=seed) for seed in range(10)], 120)
    proved = sum(result.status == "optimal" for result in results)
    target("150 jobs, 5 to 25 machines: 9 proved in 120 s each", f"{proved} of 10", proved >= 9)


def workers() -> None:
    one, two = (sum(run.seconds for run in run_all(nwexact.certify, HARD, 600, workers=count)) for count in (1, 2))
    target("two workers are 1.6 times as fast", f"{one:.0f} s and {two:.0f} s: {one / two:.2f}", one >= 1.6 * two)


def two_hundred() -> None:
    for name in filter(re.compile(given.only).search, ("ta108", "ta092", "ta091", "ta098")):
        results = run_all(nwexact.certify, name, 1800, memory_limit=4000)
        accepted, seconds, (size,) = _replay(results)
        measured = f"replayed in {seconds:.0f} s; {size:,.0f} kB; {peak_megabytes():.0f} MB so far"
        target(f"{name} proved in 30 min and 4 GB, and rechecked", measured, accepted == 1 and peak_megabytes() <= 4000)


if __name__ == "__main__":
    nwexact.verify(warm := nwexact.read("ta081"), nwexact.certify(warm, time_limit=20))
    main(rechecked, hundred_fifty, workers, two_hundred)
