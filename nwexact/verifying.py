"""Check a result or an order with the code in `validation`, and say how far the check reaches."""

import json
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from nwexact.errors import InputError
from nwexact.formats.text import decode, read_bytes
from nwexact.instance import Instance, shop_of
from nwexact.result import FORMAT, Result
from nwexact.shop.data import Shop, fingerprint, rows_named
from nwexact.shop.objectives import OBJECTIVES, find_objective
from nwexact.shop.solution import gap_percent
from nwexact.shop.units import in_units
from nwexact.system.files import FilePath
from validation.bounds import lagrangian_bound, lookalikes
from validation.checker import Rejected, evaluate

QUICK_STEPS = 1.1e9  # the bound of 1,000 different jobs
SEARCHES = {"dp": "the dynamic programme's search of the pruned graph", "cpsat": "CP-SAT's search"}


@dataclass(kw_only=True)
class Verdict:
    """What `verify` found. It is true if nothing was rejected."""

    value: float | None = None
    """The order's value, from simulating the machines."""
    lower_bound: float | None = None
    """The bound that was recomputed, if any."""
    checked: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.problems

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        parts = {"Rechecked": self.checked, "Not rechecked": self.unchecked, "Wrong": self.problems}
        lines = [f"{label}: {line}" for label, found in parts.items() for line in found]
        return "\n".join([*lines, "Accepted." if self.ok else "Rejected."])


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300


def load_result(source: FilePath | Mapping[str, Any]) -> Mapping[str, Any]:
    """A result document, from a file or as given."""
    place, document = "The result", source
    cure = "Give a file written by `nwexact solve --json`."
    if not isinstance(source, Mapping):
        place = os.fspath(source)
        try:
            document = json.loads(decode(read_bytes(place), place).text)
        except (ValueError, RecursionError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(f"{place} is not JSON ({error}). {cure}") from None
    if not isinstance(document, Mapping) or not isinstance(document.get("sequence"), list):
        raise InputError(f'{place} has no list called "sequence". {cure}')
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(f"{place} has format {document['format']}; this nwexact reads {FORMAT}. Upgrade nwexact.")
    for key in ("value", "lower_bound", "gap_percent"):
        if document.get(key) is not None and not _is_number(document[key]):
            raise InputError(f'{place}: "{key}" is not a number. {cure}')
    return document


class _Check:
    def __init__(self, shop: Shop, claim: Mapping[str, Any], objective: str) -> None:
        self.shop, self.claim, self.verdict = shop, claim, Verdict()
        self.objective = find_objective(claim.get("objective", objective)).name

    def show(self, value: float) -> str:
        return self.shop.show(value)

    def order(self) -> None:
        shop, claim = self.shop, self.claim
        try:
            rows = rows_named(shop, claim["sequence"])
        except InputError as error:
            raise Rejected(str(error)) from None
        self.verdict.value = value = in_units(evaluate(shop.line, rows, self.objective), shop.scale)
        found = f"the order holds each job once, and its {OBJECTIVES[self.objective].label} is {self.show(value)}"
        self.verdict.checked.append(f"{found} on the simulated machines.")
        if claim.get("fingerprint", fingerprint(shop)) != fingerprint(shop):
            raise Rejected(f"the result was made for other times or changeovers than those of {shop.name}.")
        if (claim.get("jobs", shop.n_jobs), claim.get("machines", shop.n_machines)) != shop.line.times.shape:
            raise Rejected(f"the result is not for {shop}.")
        if claim.get("value") not in (None, value):
            raise Rejected(f"the result claims the value {self.show(claim['value'])}, not {self.show(value)}.")

    def consistency(self, value: float) -> None:
        claim, bound = self.claim, self.claim.get("lower_bound")
        if (claim.get("status") == "optimal" or claim.get("proved_by")) and bound != value:
            raise Rejected("the result claims to be optimal, but its lower bound is not its value.")
        if bound is None:
            return
        if bound > value:
            raise Rejected(f"the lower bound {self.show(bound)} is above the value of the result's own order.")
        gap = gap_percent(value, bound)
        if claim.get("gap_percent") is not None and not math.isclose(claim["gap_percent"], gap, abs_tol=1e-6):
            raise Rejected(f"the value and the bound are {gap:.6g}% apart, not {claim['gap_percent']:.6g}%.")

    def certificate(self, full: bool) -> float:
        """Recompute the certificate's bound if that is quick enough. Returns the bound that it states."""
        if (certificate := self.claim.get("certificate")) is None:
            return 0
        try:
            stated, multipliers, scale, step = (certificate[key] for key in ("bound", "multipliers", "scale", "step"))
            sound = _is_number(stated) and all(type(n) is int and abs(n) < 2**200 for n in [*multipliers, scale, step])
        except (KeyError, TypeError):
            sound = False
        line, jobs = self.shop.line, self.shop.n_jobs
        if not sound or len(multipliers) != jobs or step >= 2**63:
            raise Rejected("the certificate needs a bound, and a whole step, scale and multiplier for each job.")
        if not full and jobs * len(lookalikes(line, multipliers)[0]) ** 2 > QUICK_STEPS:
            self.verdict.unchecked.append(f"the multipliers' bound of {self.show(stated)} takes long; use --full.")
            return stated
        proved = in_units(lagrangian_bound(line, multipliers, scale, step, self.objective), self.shop.scale)
        if stated > proved or (certificate.get("tight") and stated != proved):
            raise Rejected(f"the multipliers prove a bound of {self.show(proved)}, not {self.show(stated)}.")
        self.verdict.lower_bound = stated
        self.verdict.checked.append(f"the multipliers prove that no order is below {self.show(stated)}.")
        return stated

    def bound(self, certified: float) -> None:
        claim, verdict, bound = self.claim, self.verdict, self.claim.get("lower_bound")
        sources = {str(claim[key]) for key in ("bound_by", "proved_by") if claim.get(key)}
        if bound is None:
            verdict.unchecked.append("how good the order is. `nwexact certify` gives a bound to hold it against.")
        elif bound < certified or (bound > certified and "bound" in sources):
            raise Rejected(f"the lower bound is {self.show(bound)}, but its certificate gives {self.show(certified)}.")
        elif bound > certified:
            search = SEARCHES.get(min(sources, default=""), "the word of the solver")
            claimed = ", and so the claim of optimality," if bound == verdict.value else ""
            verdict.unchecked.append(f"the bound of {self.show(bound)}{claimed} rests on {search}.")
        elif verdict.lower_bound == verdict.value:
            verdict.checked.append("the order is optimal; no part of this rests on a solver.")


def verify(
    instance: Instance,
    result: Result | Mapping[str, Any] | FilePath | None = None,
    *,
    sequence: Iterable[object] | None = None,
    objective: str = "tct",
    full: bool = False,
) -> Verdict:
    """Check a result (an object, a dict or a JSON file), or a `sequence` of job names found elsewhere.

    A result states its own objective. `full` recomputes the bound even above 1,000 different jobs.

    >>> verdict = verify(Instance([[3, 2], [1, 5]]), sequence=["2", "1"])
    >>> verdict.ok, verdict.value
    (True, 14)
    """
    if result is not None and sequence is None:
        claim = result.to_dict() if isinstance(result, Result) else load_result(result)
    elif result is None and sequence is not None:
        claim = {"sequence": list(sequence)}
    else:
        raise InputError("Give either a result file or --sequence.")
    check = _Check(shop_of(instance), claim, objective)
    try:
        check.order()
        check.consistency(check.verdict.value or 0)
        check.bound(check.certificate(full))
    except Rejected as fault:
        check.verdict.problems.append(str(fault))
    return check.verdict
