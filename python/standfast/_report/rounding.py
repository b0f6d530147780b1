"""Values with the digits that their errors or confidence bounds justify."""

import math

import numpy as np

from standfast._results import Estimate
from standfast._table import readable


def in_words(estimate: Estimate) -> list[str]:
    """Each value with its error; or its bound, if a simulation cannot tell it from 0 or 1."""

    def text(value: float, error: float, low: float, high: float) -> str:
        if "monte_carlo" in estimate.method and 0 < high < math.inf and (low == 0 or error > 2 * value > 0):
            return f"below {_rounded_up(high):g}"
        if "monte_carlo" in estimate.method and 0 < low < 1 and (high == 1 or (high < 1 and error > 2 * (1 - value))):
            return f"above {1 - _rounded_up(max(1 - low, 1e-14)):.15g}"
        return readable(value, error)

    return list(map(text, *map(np.ravel, (estimate.value, estimate.error, *estimate.interval))))


def _rounded_up(number: float) -> float:
    """To two digits."""
    unit = 10.0 ** (math.floor(math.log10(max(number, 1e-300))) - 1)
    return math.ceil(number / unit) * unit


def within_bounds(value: float, error: float, low: float, high: float) -> tuple[str, str]:
    """The texts of the bounds and of the value."""
    if not low < high:
        return "-", readable(value, error)
    probability = low >= 0 and high <= 1
    first, last, middle = (_rounded(number, high - low, probability) for number in (low, high, value))
    return f"{first} or more" if high == math.inf else f"{first} to {last}", middle


def _rounded(number: float, gap: float, probability: bool) -> str:
    """Rounds at the second digit (third after a leading 1) of min(gap, |number|, and 1 - number for a probability)."""
    if not math.isfinite(number) or number == 0 or (probability and number == 1):
        return f"{number:g}"
    scale = min(gap, abs(number), 1 - number if probability else math.inf)
    exponent = math.floor(math.log10(abs(number)))
    place = max(math.floor(math.log10(scale) - math.log10(2)) - 1, exponent - 15)
    if -4 <= exponent < 9:
        return f"{round(float(number), -place):.{max(-place, 0)}f}"
    return f"{number:.{exponent - place}e}"
