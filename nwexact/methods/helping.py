"""What a thread does that is not the one that leads the proof."""

from collections.abc import Callable

from heuristics.budget import Budget
from nwexact.runs.context import Run

SEARCHING_BESIDE_TREE = 0.05  # of a thread's time; a better order still shrinks the tree


def keep_busy(run: Run, search: Callable[[Budget], None], budget: Budget) -> None:
    """Search for orders, and take up nodes once the proof branches."""
    searched, until_tree = 0.0, budget.until(run.has_branched)
    while not budget.expired:
        started, chore = budget.used, run.chore
        if chore and searched >= SEARCHING_BESIDE_TREE * budget.used and chore(budget):
            continue
        if chore:
            search(budget.part(1, SEARCHING_BESIDE_TREE * budget.used))
        else:
            search(budget if run.has_branched.is_set() else until_tree)
        searched += budget.used - started
