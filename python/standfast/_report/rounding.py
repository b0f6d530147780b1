"""A value and its confidence bounds, with the digits that the bounds justify."""

import math

from standfast._table import readable


def within_bounds(value: float, error: float, low: float, high: float) -> tuple[str, str]:
    """The texts of the bounds and of the value."""
    if not low < high:
        return "-", readable(value, error)
    probability = low >= 0 and high <= 1
    first, last, middle = (_rounded(number, high - low, probability) for number in (low, high, value))
    return f"{first} or more" if high == math.inf else f"{first} to {last}", middle


def _rounded(number: float, gap: float, probability: bool) -> str:
    """To two digits, or three after a 1, of the gap or of the number; or of what a probability lacks of 1."""
    if not math.isfinite(number) or number == 0 or (probability and number == 1):
        return f"{number:g}"
    scale = min(gap, abs(number), 1 - number if probability else math.inf)
    exponent = math.floor(math.log10(abs(number)))
    place = max(math.floor(math.log10(scale) - math.log10(2)) - 1, exponent - 15)
    if -4 <= exponent < 9:
        return f"{round(float(number), -place):.{max(-place, 0)}f}"
    return f"{number:.{exponent - place}e}"
