"""Turn times into whole numbers of ticks without changing them."""

import math
from fractions import Fraction

import numpy as np

from heuristics.path import Floats, Ints
from nwexact.errors import InputError
from nwexact.shop.limits import longest_allowed
from nwexact.shop.units import counted
from validation.checker import Line

PLAIN_DECIMALS = 9
LARGEST_DENOMINATOR = 86_400  # a second, in days
FEWEST_DIGITS_KEPT = 6


def _fits(values: Floats, scale: int, tolerance: float) -> bool:
    scaled = values * scale
    return bool((np.abs(scaled - np.rint(scaled)) <= tolerance * scaled).all())


def _common_denominator(values: Floats, most: float) -> int | None:
    """The scale for fractions such as 20 minutes in hours, which a float or a spreadsheet holds to 15 digits."""
    scale = 1
    for value in values.tolist():
        fraction = Fraction(value).limit_denominator(LARGEST_DENOMINATOR)
        scale = math.lcm(scale, fraction.denominator)
        if abs(fraction - value) > 1e-14 * value or scale > min(most, 1000 * LARGEST_DENOMINATOR):
            return None
    return scale


def exact_scale(values: Floats, most: float) -> int | None:
    """The ticks per unit, at most `most`, that make every value whole. Noise in a float's last bits is ignored.

    >>> [exact_scale(np.array([value]), most=1e9) for value in (30.55, 0.1 + 0.2, 1 / 3)]
    [100, 10, 3]
    """
    if (values == np.rint(values)).all():
        return 1 if most >= 1 else None
    values = np.unique(values)
    powers = [10**digits for digits in range(1, 19) if 10**digits <= most]
    decimal = next((scale for scale in powers if _fits(values, scale, 5e-16)), None)
    if decimal is not None and decimal <= 10**PLAIN_DECIMALS:
        return decimal
    return _common_denominator(values, most) or decimal


def rounding_scale(values: Floats, most: float) -> int | None:
    """The largest power of ten up to `most`, if it keeps enough digits of the largest value to round to."""
    if most < 1:
        return None
    scale = 10 ** int(math.log10(min(most, 1e18)))
    return scale if values.max() * scale >= 10 ** (FEWEST_DIGITS_KEPT - 1) else None


def _choose_scale(tables: list[Floats], place: str, notes: list[str]) -> int:
    """The ticks in one unit. The first table holds the times, and the others setups."""
    jobs = len(tables[0])
    longest = float(tables[0].sum(axis=1).max()) + sum(float(table.max()) for table in tables[1:])
    allowed = longest_allowed(jobs)
    most = allowed / longest if longest else math.inf
    values = np.concatenate([table.ravel() for table in tables])
    if scale := exact_scale(values, most):
        return scale
    if scale := rounding_scale(values, most):
        notes.append(f"Rounded the times to {counted(len(str(scale)) - 1, 'decimal')}, so that sums stay exact.")
        return scale
    raise InputError(
        f"{place}: the times are too large. With {counted(jobs, 'job')}, a job may take {allowed:,} "
        f"units of its last decimal, and the longest takes {longest:.6g}. Use a larger unit or fewer decimals."
    )


def _ticks(values: Floats, scale: int) -> Ints:
    ticks = np.ascontiguousarray(np.rint(values * scale), dtype=np.int64)
    ticks.flags.writeable = False
    return ticks


def line_in_ticks(
    times: Floats,
    setups: Floats | None,
    changeovers: Floats | None,
    products: Ints | None,
    place: str,
    notes: list[str],
) -> tuple[Line, int]:
    """The line in whole ticks, and how many of those make one unit. Any rounding is added to `notes`."""
    extras = (setups, changeovers)
    scale = _choose_scale([times, *(table for table in extras if table is not None)], place, notes)
    setups, changeovers = (None if table is None else _ticks(table, scale) for table in extras)
    return Line(_ticks(times, scale), setups, changeovers, products), scale
