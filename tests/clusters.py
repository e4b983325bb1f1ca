"""Give the `cluster` fixture workers, and take them away."""

import time


def set_workers(cluster, count):
    if len(cluster.scheduler.workers) != count:
        cluster.scale(count)
    while len(cluster.scheduler.workers) != count:
        time.sleep(0.01)


def lose_workers_before_a_fetch(cluster, monkeypatch):
    """The worst moment: a task is known to be done, and its outcome is still on the worker."""
    import distributed

    result = distributed.Future.result

    def too_late(future, *given):
        set_workers(cluster, 0)
        return result(future, *given)

    monkeypatch.setattr(distributed.Future, "result", too_late)
