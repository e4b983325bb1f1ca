"""The options of a run, checked once."""

import math
import numbers
import os
from dataclasses import dataclass

from nwexact.errors import InputError
from nwexact.shop.objectives import find_objective

ENGINES = ("auto", "cpsat", "dp")
LARGEST_WHOLE = 2**63 - 1


def local_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_whole(value: object, what: str, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"The {what} is {value!r}. Give a whole number, {least} or more.")
    if int(value) > LARGEST_WHOLE:
        raise InputError(f"The {what} is too large. Give a whole number from {least} to {LARGEST_WHOLE}.")


def check_amount(value: object, what: str) -> None:
    if value is not None and (not isinstance(value, numbers.Real) or math.isnan(value) or value < 0):
        raise InputError(f"The {what} is {value!r}. Give a number, 0 or more.")


@dataclass(frozen=True, kw_only=True)
class Settings:
    objective: str = "tct"
    time_limit: float | None = None
    work_limit: float | None = None
    target_gap: float = 0.0
    seed: int = 0
    workers: int | None = None
    engine: str = "auto"
    prune: bool = True
    memory_limit: float = 2000  # MB

    def __post_init__(self) -> None:
        find_objective(self.objective)
        if self.engine not in ENGINES:
            raise InputError(f'There is no engine "{self.engine}". Choose one of {", ".join(ENGINES)}.')
        if self.engine == "dp" and not self.prune:
            raise InputError("--no-prune is CP-SAT's second opinion. Drop it, or use --engine cpsat.")
        check_amount(self.time_limit, "time limit")
        check_amount(self.work_limit, "work limit")
        check_amount(self.target_gap, "target gap")
        check_amount(self.memory_limit, "memory limit")
        check_whole(self.seed, "seed", least=0)
        if self.workers is not None:
            check_whole(self.workers, "number of workers", least=1)

    @property
    def threads(self) -> int:
        """A work limit asks for a run that repeats, and only one worker's does."""
        return self.workers or (1 if self.work_limit is not None else local_cores())
