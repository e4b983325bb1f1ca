"""What a thread does that is not the one that leads the proof."""

from collections.abc import Callable

from heuristics.budget import STEPS_PER_UNIT, Budget
from nwexact.runs.context import Run

SEARCHING_BESIDE_TREE = 0.05  # of a thread's time; a better order still shrinks the tree
MOST_PROVING_KINDS = 250
TURN_STEPS_PER_JOB = 1.5e7  # of search where a tree may come, so that the thread is soon free to join it


def keep_busy(run: Run, search: Callable[[Budget], None], budget: Budget) -> None:
    """Search for orders, and take up nodes once the proof branches."""
    searched, may_branch = 0.0, len(run.kinds.counts) <= MOST_PROVING_KINDS
    while not budget.expired:
        started, chore = budget.used, run.chore
        if not (chore and searched >= SEARCHING_BESIDE_TREE * budget.used and chore(budget)):
            search(budget.part(1, TURN_STEPS_PER_JOB * run.kinds.size / STEPS_PER_UNIT) if may_branch else budget)
            searched += budget.used - started
