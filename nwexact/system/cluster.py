"""A dask.distributed cluster whose workers have this very version of nwexact."""

from collections.abc import Callable
from typing import Any

from nwexact._version import __version__
from nwexact.errors import InputError, SolverError

CONNECT_SECONDS = 10
# A finished task's outcome lies on its worker until it is fetched. If that worker is lost just then, a fetch with no
# time limit waits for ever for another one.
FETCH_SECONDS = 5.0


def _errands(wanted: str) -> tuple[Callable[[], str | None], Callable[[bytes], Any]]:
    """What a worker runs. Inner functions travel whole, so these run even where nwexact is different or absent."""

    def misfit() -> str | None:
        import importlib

        try:
            nwexact = importlib.import_module("nwexact")
        except ImportError:
            return "cannot import nwexact"
        found = getattr(nwexact, "__version__", "of no known version")
        return None if found == wanted else f"has nwexact {found}"

    def perform_if_fit(packed: bytes) -> Any:
        """The outcome, or else the worker's address and what is wrong with it. A worker may join at any time."""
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


class Cluster:
    """A connection, to be used in a `with` block. The functions that it runs must not return a dict."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            cure = 'In the project\'s folder: pip install ".[dask]"'
            raise InputError(f"--scheduler needs the dask extra. {cure}") from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"No dask scheduler answers at {address} ({error}). Start one: dask scheduler") from None
        self.address = address
        self._misfit, self._perform_if_fit = _errands(__version__)

    def __enter__(self) -> "Cluster":
        try:
            _refuse(self._client.run(self._misfit, on_error="ignore"))
        except BaseException:
            self._client.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def threads(self) -> int:
        return sum(self._client.nthreads().values())

    def submit(self, function: Callable[[Any], Any], task: object) -> Any:
        """A future. Fetch its result within `FETCH_SECONDS`, and pass that through `accepted`."""
        from distributed.protocol.pickle import dumps

        return self._client.submit(self._perform_if_fit, dumps((function, task)), pure=False)

    @staticmethod
    def accepted(outcome: Any) -> Any:
        if isinstance(outcome, dict):
            _refuse(outcome)
        return outcome
