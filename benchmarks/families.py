"""Lines with families and changeovers, and published instances of the same path problem. Needs --data."""

import math
import runpy

import numpy as np
import peers

import nwexact
from harness import all_proved, listed_in, main, peak_megabytes, run_all, target

SHAPES = ("families", "forbidden", "colours", "widths", "lots", "nested")


def plants(*sizes: int) -> dict[nwexact.Instance, int]:
    """Each line with the best value seen before."""
    lines = {}
    for folder, row in listed_in("structured"):
        times, table = runpy.run_path(str(folder / "plants.py"))["plant"](row["name"])
        if len(times) in sizes:
            lines[nwexact.Instance(times, changeovers=table, name=row["name"])] = int(row["best"])
    return lines


def _latencies(fewest: int, most: int) -> dict[nwexact.Instance, int]:
    """Each with its published value. Node 1 is the idle line; in a circuit it is also a job that nothing may follow."""
    instances = {}
    for folder, row in listed_in("published/latency"):
        words = (folder / row["file"]).read_text().split("NODE_COORD_SECTION")[1].replace("EOF", "").split()
        points = np.array(words, dtype=float).reshape(-1, 3)[:, 1:]
        distances, is_path = np.linalg.norm(points[:, None] - points, axis=-1), row["variant"] == "path"
        table = np.floor(np.vstack([distances, distances[:1]]) + (0 if is_path else 0.5))
        table[0] = math.inf
        table = table[1:, 1:] if is_path else table
        if fewest <= len(points) <= most:
            instance = nwexact.Instance(np.zeros((table.shape[1], 1)), changeovers=table, name=row["file"])
            instances[instance] = int(row["value"])
    return instances


def _hold_against(what: str, results: list[nwexact.Result], values: dict[nwexact.Instance, int], most: float) -> None:
    above = [100 * (result.value / values[result.instance] - 1) for result in results]
    target(f"{what}: at most {most}% above", f"from {min(above):+.3f}% to {max(above):+.3f}%", max(above) <= most)
    false = [result.instance.name for result in results if result.lower_bound > values[result.instance]]
    target("no bound above a known value", ", ".join(false) or "none", not false)


def _gaps_within(what: str, results: list[nwexact.Result], most: float) -> None:
    worst = max(result.gap_percent for result in results)
    target(f"{what}: every gap at most {most}%", f"{worst:.3f}%", worst <= most)


def huge() -> None:
    """First, so that the peak of memory is its own."""
    instance = nwexact.generate(3000, 5, shape="families")
    (result,) = run_all(nwexact.solve, [instance], 30, memory_limit=1000)
    megabytes, theirs = peak_megabytes(), peers.lkh(instance, 30)
    measured = f"{result.value:,} against {theirs:,}; gap {result.gap_percent:.2f}%, {megabytes:.0f} MB"
    target("3,000 jobs: better than LKH-3 in 30 s and 1 GB", measured, result.value < theirs and megabytes <= 1000)


def search() -> None:
    for sizes, most in (((60, 120), 0), ((300,), 0.1)):
        lines = plants(*sizes)
        results = run_all(nwexact.solve, lines, 5, workers=1)
        _hold_against(f"{sizes} jobs, 5 s on one worker", results, lines, most)
        above = [100 * (result.value / peers.lkh(result.instance, 5) - 1) for result in results]
        target("never worse than LKH-3's 5 s", " ".join(f"{one:+.3f}%" for one in above), max(above) <= 0)


def proofs() -> None:
    all_proved("60 jobs, 30 s each", run_all(nwexact.certify, plants(60), 30))
    for jobs, most in ((120, 1), (300, 3)):
        _gaps_within(f"{jobs} jobs, 60 s each", run_all(nwexact.certify, plants(jobs), 60), most)


def makespan() -> None:
    all_proved("makespan up to 120 jobs", run_all(nwexact.certify, plants(60, 120), 60, objective="makespan"))
    _gaps_within("makespan at 300 jobs", run_all(nwexact.certify, plants(300), 60, objective="makespan"), 0.5)


def latency() -> None:
    for sizes, seconds, most in (((0, 200), 10, 0), ((201, 1000), 60, 0.3)):
        instances = _latencies(*sizes)
        _hold_against(f"{sizes} nodes, {seconds} s", run_all(nwexact.solve, instances, seconds), instances, most)


def latency_proofs() -> None:
    instances = _latencies(0, 107)
    results = run_all(nwexact.certify, instances, 120)
    _hold_against("up to 107 nodes", results, instances, 0)
    proved = sum(result.status == "optimal" for result in results)
    target("7 proved in 120 s each", f"{proved} of {len(results)}", proved >= 7)


def paper() -> None:
    """The mean gap of the paper's methods to the best order of `ils`, on five lines of 100 jobs of each shape."""
    methods = ["cna", "rc1", "rc2", "ph1", "ph1p", "ph3p", "ph4p", "ils"]
    for shape in SHAPES:
        lines = [nwexact.generate(100, 5, seed=seed, shape=shape) for seed in range(5)]
        summary = nwexact.compare(lines, methods, time_limit=0.5, seeds=1, workers=1).summary
        print(shape, *(f"{row['method']} {row['mean_gap_percent']:.1f} ({row['failed']} failed)" for row in summary))


if __name__ == "__main__":
    main(huge, search, proofs, makespan, latency, latency_proofs, paper)
