"""Turn times into whole numbers of ticks without changing them."""

import math
from fractions import Fraction

import numpy as np

from heuristics.path import Floats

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
