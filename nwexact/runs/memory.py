"""How a run shares out its memory limit."""

from nwexact.runs.context import Run

RESERVED_BYTES = 300e6  # for the interpreter and the libraries
BYTES_PER_THREAD = 250e6  # that searches for orders
SEARCH_SHARE = 0.5  # the most of the limit that the searching threads get together
LEAST_PROOF_SHARE = 0.05  # of the limit, so that even a tiny limit gives some bound
LARGEST_LIMIT = 1e12  # bytes; an infinite limit still needs sizes that are integers


def _limit(run: Run) -> float:
    return min(run.settings.memory_limit * 1e6, LARGEST_LIMIT)


def most_threads(run: Run) -> int:
    return int(min(run.settings.threads, 1 + SEARCH_SHARE * _limit(run) / BYTES_PER_THREAD))


def free_bytes(run: Run) -> float:
    """What a proof may fill."""
    limit = _limit(run)
    searches = min(SEARCH_SHARE * limit, BYTES_PER_THREAD * max(1, run.settings.threads - 1))
    return max(limit - RESERVED_BYTES - searches - 2 * run.path.lengths.nbytes, LEAST_PROOF_SHARE * limit)
