"""However the runs are spread or broken off, the values are the same."""

import os
import signal
import sqlite3
import subprocess
import sys

import pytest

import nwexact
from support import run_cli

GRID = ["paper", "--jobs", "60", "--machines", "5,10", "--high", "100", "--replicates", "40", "--json"]
KILLED_ON_THE_WAY = """
import os, signal
from nwexact.cli import console, main
console.Status.count = lambda _, done, total: done > total // 2 and os.kill(os.getpid(), signal.SIGKILL)
main()
"""
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def values(runs):
    return [(run["instance"], run["method"], run["seed"], run["value"]) for run in runs]


def count(store):
    with sqlite3.connect(store, timeout=30) as connection:
        return connection.execute("SELECT count(*) FROM runs").fetchone()[0]


def test_one_worker_two_workers_and_a_killed_run_agree(capsys, tmp_path):
    expected = values(run_cli(capsys, *GRID, "--workers", 1).json["runs"])
    store = tmp_path / "runs.db"
    arguments = [*GRID, "--workers", "2", "--store", store]
    command = [sys.executable, "-c", KILLED_ON_THE_WAY, *arguments]
    killed = subprocess.run(command, capture_output=True, timeout=600)  # the pipes close once the workers have gone too
    assert killed.returncode == -signal.SIGKILL
    assert 0 < count(store) < len(expected)
    assert values(run_cli(capsys, *arguments).json["runs"]) == expected


def test_a_cluster_that_loses_a_worker_agrees(tmp_path):
    distributed = pytest.importorskip("distributed")
    plans, methods = [nwexact.generate(60, 5, seed=seed) for seed in range(80)], ["cna", "ph1p"]
    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        victims = [cluster.workers[0].pid]

        def kill_one(done, total):
            if done > total // 8 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        store, address = tmp_path / "runs.db", cluster.scheduler_address
        on_cluster = nwexact.compare(plans, methods, scheduler=address, store=store, progress=kill_one)
    assert not victims and count(store) == 320
    assert values(on_cluster.runs) == values(nwexact.compare(plans, methods, workers=1).runs)
