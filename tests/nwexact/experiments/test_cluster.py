"""Clusters that cannot do the work. Their workers are threads of this process, so they see its patches."""

import sys

import pytest

import nwexact

distributed = pytest.importorskip("distributed")
PLAN = nwexact.generate(5, 2)


@pytest.fixture
def cluster():
    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(n_workers=0, processes=False, threads_per_worker=1, protocol="tcp", **local) as made:
        yield made


def add_worker(cluster):
    cluster.scale(1)
    cluster.wait_for_workers(1)


@pytest.mark.parametrize("joins_late", [False, True])
def test_a_worker_with_another_version_is_refused(cluster, monkeypatch, tmp_path, joins_late):
    monkeypatch.setattr(nwexact, "__version__", "0.0.7")
    if joins_late:
        monkeypatch.setattr("nwexact.experiments.cluster._Watch.__call__", lambda watch: add_worker(cluster))
    else:
        add_worker(cluster)
    with pytest.raises(nwexact.SolverError, match=r"worker at tcp://127\S+ has nwexact 0\.0\.7"):
        nwexact.compare(PLAN, ["rc1"], scheduler=cluster.scheduler_address, store=tmp_path / "runs.db")
    assert nwexact.Comparison.load(tmp_path / "runs.db").runs == []


def test_a_worker_without_nwexact_is_refused(cluster, monkeypatch):
    add_worker(cluster)
    compare = nwexact.compare
    monkeypatch.setitem(sys.modules, "nwexact", None)
    with pytest.raises(nwexact.SolverError, match="cannot import nwexact"):
        compare(PLAN, ["rc1"], scheduler=cluster.scheduler_address)


def test_a_cluster_with_no_worker_is_not_waited_for_in_silence(cluster, monkeypatch, caplog):
    monkeypatch.setattr("nwexact.experiments.cluster.NO_WORKER_SECONDS", 0)
    monkeypatch.setattr("nwexact.experiments.pools.WATCH_SECONDS", 0.01)
    with pytest.raises(nwexact.SolverError, match="has no worker"):
        nwexact.compare(PLAN, ["rc1"], scheduler=cluster.scheduler_address)
    assert "Waiting up to" in caplog.text
