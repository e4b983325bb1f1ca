"""Run tasks on a dask.distributed cluster whose workers have this very version of nwexact."""

import contextlib
import logging
import time
from collections.abc import Callable
from typing import Any

from nwexact._version import __version__
from nwexact.errors import InputError, SolverError
from nwexact.experiments.pools import Outcomes, gather, workers_lost
from nwexact.experiments.tasks import Task, perform

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 30.0  # ample for a worker that is starting or being restarted


def _errands(wanted: str) -> tuple[Callable[[], str | None], Callable[[bytes], Any]]:
    """What a worker runs. Inner functions travel whole, so these run even where nwexact is different or absent."""

    def misfit() -> str | None:
        try:
            import nwexact
        except ImportError:
            return "cannot import nwexact"
        found = getattr(nwexact, "__version__", "of no known version")
        return None if found == wanted else f"has nwexact {found}"

    def perform_if_fit(packed: bytes) -> Any:
        """The records, or else the worker's address and what is wrong with it. A worker may join at any time."""
        import pickle

        from distributed import get_worker

        if fault := misfit():
            return {get_worker().address: fault}
        function, task = pickle.loads(packed)
        return function(task)

    return misfit, perform_if_fit


def _refuse(faults: dict[str, str | None]) -> None:
    if unfit := sorted(worker for worker, fault in faults.items() if fault):
        others = f" and the {len(unfit) - 1} more that do not match" if len(unfit) > 1 else ""
        raise SolverError(
            f"The dask worker at {unfit[0]} {faults[unfit[0]]}, and this is nwexact {__version__}. "
            f"Stop that worker{others}, or install {__version__} there and restart it."
        )


class _Watch:
    """Says so when the cluster has no worker, and gives up if none comes."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._empty_since: float | None = None

    def __call__(self) -> None:
        try:
            workers = self._client.nthreads()
        except Exception as error:
            raise workers_lost(error) from error
        lack = f"The dask scheduler at {self._address} has no worker"
        if workers:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = time.monotonic()
            logging.getLogger("nwexact").warning("%s. Waiting up to %g s for one.", lack, NO_WORKER_SECONDS)
        elif time.monotonic() - self._empty_since >= NO_WORKER_SECONDS:
            raise SolverError(
                f"{lack}. Start one with `dask worker {self._address}`. With --store, the same command resumes."
            )


def on_cluster(tasks: list[Task], address: str) -> Outcomes:
    try:
        from distributed import Client
        from distributed.protocol.pickle import dumps
    except ImportError:
        raise InputError('--scheduler needs the dask extra. In the project\'s folder: pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No dask scheduler answers at {address} ({error}). Start one: dask scheduler") from None
    misfit, perform_if_fit = _errands(__version__)

    def submit(task: Task) -> Any:
        return client.submit(perform_if_fit, dumps((perform, task)), pure=False)

    with contextlib.closing(client):
        _refuse(client.run(misfit, on_error="ignore"))
        for outcome in gather(submit, tasks, _Watch(client, address)):
            if isinstance(outcome, dict):
                _refuse(outcome)
            yield outcome
