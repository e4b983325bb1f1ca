"""Seeded instances and helpers that the tests share."""

import itertools
import json
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from heuristics.budget import Budget
from nwexact import Instance, cli
from nwexact.instance import shop_of
from nwexact.runs.model import build
from validation.checker import evaluate

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests" / "fixtures"
SHARED = ROOT.parent / "shared"
COMMAND = [sys.executable, "-m", "nwexact"]
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the shared folder is absent")


def small_times(seed, most_jobs=8):
    """Sizes from 1 x 1 up, cycling through plain times, ties, zeros, identical jobs and large values."""
    rng = np.random.default_rng(seed)
    jobs = int(rng.integers(1, most_jobs + 1)) if seed % 4 == 0 else int(rng.integers(most_jobs - 2, most_jobs + 1))
    shape = (jobs, int(rng.integers(1, 8)))
    return [
        rng.integers(1, 100, shape),
        rng.integers(1, 4, shape),
        rng.integers(0, 30, shape) * rng.integers(0, 2, shape),
        rng.integers(0, 50, shape)[rng.integers(0, min(jobs, 4), jobs)],
        rng.integers(0, 10**8, shape),
    ][seed % 5]


def small_instance(seed, most_jobs=8):
    return Instance(small_times(seed, most_jobs))


def line_of(instance):
    return shop_of(instance).line


def model_of(instance, objective="tct"):
    return build(line_of(instance), objective, Budget())


def every_value(instance, objective="tct"):
    """The simulated value of every order, in ticks."""
    orders = itertools.permutations(range(instance.n_jobs))
    return {order: evaluate(line_of(instance), order, objective) for order in orders}


class Output(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status in (0, 1), self.err
        return json.loads(self.out)


def run_cli(capsys, *arguments):
    status = cli.run([str(argument) for argument in arguments])
    return Output(status, *capsys.readouterr())
