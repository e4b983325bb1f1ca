"""PH1(p) and CNA at 400 x 25, delay matrix included, beside plain NumPy; and the start-up of the command."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial

import numpy_baseline

import nwexact
from harness import target


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


instance = nwexact.generate(400, 25)
assert numpy_baseline.ph1p(instance.times) == nwexact.solve(instance, "ph1p").order
for method, baseline, limit in (("ph1p", numpy_baseline.ph1p, 50), ("cna", numpy_baseline.cna, 100)):
    nwexact.solve(instance, method)
    ours = 1000 * median_seconds(partial(nwexact.solve, instance, method), 15)
    plain = 1000 * median_seconds(partial(baseline, instance.times), 3)
    target(f"{method} within {limit} ms", f"{ours:.0f} ms (NumPy: {plain:.0f} ms)", ours <= limit)

with tempfile.TemporaryDirectory() as cache:
    run = partial(subprocess.run, env=os.environ | {"NUMBA_CACHE_DIR": cache}, capture_output=True, check=True)
    for command, repeats, most in (("solve ta001", 1, 30), ("solve ta001 --method ph1p", 5, 1.5), ("--help", 5, 0.4)):
        seconds = median_seconds(partial(run, [sys.executable, "-m", "nwexact", *command.split()]), repeats)
        target(f"{'first ' * (repeats == 1)}nwexact {command} within {most} s", f"{seconds:.2f} s", seconds <= most)
