"""Compile or load a method's kernels on a stand-in, so that no run is timed with that."""

import contextlib
import functools

import numpy as np

from nwexact.errors import InputError
from nwexact.generating import generate
from nwexact.instance import Instance, shop_of
from nwexact.solving import solve

JOBS, MACHINES = 40, 20  # enough that no method is done before it has reached each of its kernels
WORK = 0.3
TIME_FOR_A_JOB = 100  # due dates this far apart leave some jobs late in any order
HEAVIEST = 5


def _stand_in(weights: bool, due: bool, waits: bool) -> Instance:
    spread = TIME_FOR_A_JOB * np.arange(JOBS)
    return Instance(
        generate(JOBS, MACHINES).times,
        weights=1 + np.arange(JOBS) % HEAVIEST if weights else None,
        due=spread if due else None,
        release=spread // 2 if waits else None,
    )


@functools.cache
def _run_once(method: str, objective: str, weights: bool, due: bool, waits: bool) -> None:
    with contextlib.suppress(InputError):  # a method that refuses such plans says so in the real run
        if solve(_stand_in(weights, due, waits), method, objective=objective, work_limit=WORK).interrupted:
            raise KeyboardInterrupt


def warm_up(method: str, objective: str, like: Instance) -> None:
    """Weights and dates decide which kernels a method uses, so the stand-in has them if `like` does."""
    line = shop_of(like, objective).line
    _run_once(method, objective, line.weights is not None, line.due is not None, line.has_dates)
