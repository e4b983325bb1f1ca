"""What the benchmarks share: data of several shapes, a warm-up, and a line for each target."""

import numpy as np

import nwexact

SHAPES = ("ties", "zeros", "seconds", "long-short", "bottleneck")


def shaped(shape: str, jobs: int, machines: int, seed: int = 0) -> nwexact.Instance:
    rng, size = np.random.default_rng([seed, jobs, machines]), (jobs, machines)
    uniform = rng.integers(1, 101, size)
    times = {
        "uniform": uniform,
        "ties": rng.integers(1, 11, size),
        "zeros": uniform * (rng.random(size) < 0.5),
        "seconds": rng.integers(1, 86_401, size),
        "long-short": rng.integers(1, 91, (jobs, 1)) + rng.integers(0, 11, size),
        "bottleneck": uniform + (np.arange(machines) == machines // 2) * rng.integers(50, 201, (jobs, 1)),
        "lots": uniform[rng.integers(0, 6, jobs)],
    }[shape]
    return nwexact.Instance(times, name=f"{shape}-{jobs}x{machines}-{seed}")


def warm_up() -> None:
    """Compile and load the kernels, so that no measurement includes that."""
    nwexact.certify(nwexact.read("ta011"), engine="cpsat")
    nwexact.certify(nwexact.read("ta051"))
    nwexact.solve(nwexact.read("ta111"), time_limit=1)


def target(what: str, measured: str, met: bool) -> None:
    print(f"{'met   ' if met else 'MISSED'}  {what}: {measured}", flush=True)
