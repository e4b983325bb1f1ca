"""Seeded random instances."""

import numpy as np

from nwexact.instance import Instance
from nwexact.runs.settings import check_whole
from nwexact.shop.limits import check_size


def generate(jobs: int, machines: int, *, seed: int = 0, low: int = 1, high: int = 100) -> Instance:
    """Whole times drawn uniformly from `low` to `high`, both included.

    >>> print(generate(50, 5, seed=1))
    50 jobs on 5 machines
    """
    check_whole(jobs, "number of jobs", least=1)
    check_whole(machines, "number of machines", least=1)
    check_whole(seed, "seed", least=0)
    check_whole(low, "lowest time", least=0)
    check_whole(high, "highest time", least=low)
    check_size(jobs, machines, "generate")
    # NumPy keeps a bit generator's stream the same from release to release, and not its distributions.
    bits = np.random.PCG64(seed).random_raw((jobs, machines))
    return Instance(np.uint64(low) + bits % np.uint64(high - low + 1), name=f"random-{jobs}x{machines}-{seed}")
