"""The paper's experiment: its grid of sizes, its two distributions and its methods."""

import itertools
from collections.abc import Sequence

import numpy as np

from nwexact.errors import InputError
from nwexact.generating import generate
from nwexact.instance import Instance
from nwexact.runs.settings import check_whole

JOBS = (50, 100, 200, 300, 400)
MACHINES = (5, 10, 15, 20, 25)
HIGHEST_TIMES = (100, 10)
REPLICATES = 30

EXISTING = ("cna", "rc1", "rc2")
PROPOSED = ("ph1", "ph1p", "ph3", "ph3p", "ph4", "ph4p")
UNTABULATED = ("ph2", "ph2p")


def grid(
    jobs: Sequence[int] = JOBS,
    machines: Sequence[int] = MACHINES,
    highest_times: Sequence[int] = HIGHEST_TIMES,
    replicates: int = REPLICATES,
    seed: int = 0,
) -> list[tuple[Instance, str]]:
    """Each instance with its distribution. Its times depend only on `seed`, its cell and its replicate."""
    check_whole(replicates, "number of replicates", least=1)
    check_whole(seed, "seed", least=0)
    if min(*jobs, *machines, *highest_times) < 1:
        raise InputError("The grid has a size or a highest time of 0. Give numbers of 1 or more.")
    instances = []
    for high, n, m, replicate in itertools.product(highest_times, jobs, machines, range(1, replicates + 1)):
        own_seed = int(np.random.SeedSequence([seed, high, n, m, replicate]).generate_state(1, np.uint64)[0]) >> 1
        instance = generate(n, m, seed=own_seed, high=high)
        instance.name = f"u{high}-{n}x{m}-{replicate:02}" + (f"-seed{seed}" if seed else "")
        instances.append((instance, f"U(1,{high})"))
    return instances
