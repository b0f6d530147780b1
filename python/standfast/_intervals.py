"""Arithmetic on values with errors.

Two results of one model are seldom independent, so nothing is assumed of their errors: the interval of a result holds
every outcome of the operands' intervals, and is rounded outwards. Complex values are discs of radius `error`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from standfast._mistakes import warn_caller

_POWER_ROUNDINGS = 4
"""The units in the last place by which NumPy's vectorised powers may be off."""
_COMPLEX_ROUNDING = 4 * np.finfo(float).eps
_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
}


class Bounded(NamedTuple):
    value: Any
    error: Any
    low: Any
    high: Any


def around(value: Any, error: Any) -> Bounded:
    corner = error * (1 + 1j) if np.iscomplexobj(value) else error
    return Bounded(value, error, value - corner, value + corner)


def negative(x: Bounded) -> Bounded:
    x = x if np.iscomplexobj(x.value) else _outwards(x)
    return Bounded(-x.value, x.error, 0.0 - x.high, 0.0 - x.low)


def absolute(x: Bounded) -> Bounded:
    size = np.abs(x.value)
    if np.iscomplexobj(x.value):
        error = x.error + _COMPLEX_ROUNDING * size
        return Bounded(size, error, np.maximum(size - error, 0), size + error)
    x = _outwards(x)
    return Bounded(size, x.error, np.maximum(np.maximum(x.low, -x.high), 0), np.maximum(abs(x.low), abs(x.high)))


def combined(x: Bounded, symbol: str, y: Bounded) -> Bounded:
    """``x symbol y``. It warns where that is undefined, or infinite though both are finite."""
    with np.errstate(all="ignore"):
        value = _OPERATIONS[symbol](x.value, y.value)
        result = (_on_discs if np.iscomplexobj(value) else _on_intervals)(x, symbol, y, value)
    undefined = np.isnan(value) & ~np.isnan(x.value) & ~np.isnan(y.value)
    if np.any(lost := undefined | (np.isinf(value) & np.isfinite(x.value) & np.isfinite(y.value))):
        left, right, outcome = (np.broadcast_to(part, np.shape(lost))[lost][0] for part in (x.value, y.value, value))
        warn_caller(
            f"{left:g} {symbol} {right:g} has no finite value; it is given as {outcome:g} ± inf", RuntimeWarning
        )
    return result


def _on_intervals(x: Bounded, symbol: str, y: Bounded, value: Any) -> Bounded:
    x, y = _outwards(x), _outwards(negative(y) if symbol == "-" else y)
    if symbol in "+-":
        low, high = _sum(x.low, y.low, -np.inf), _sum(x.high, y.high, np.inf)
    elif symbol == "**":
        low, high = _power(x, y)
    else:
        low, high = _corners(_OPERATIONS[symbol], x, y, 1)
        if symbol == "/":
            low, high = _unbounded((y.low < 0) & (y.high > 0), low, high)
    low, high = _unbounded(np.isnan(value) | np.isnan(low) | np.isnan(high), low, high)
    error = np.maximum(_sum(value, -low, np.inf), _sum(high, -value, np.inf))
    return Bounded(value, np.where(low == high, 0, np.where(np.isnan(error), np.inf, error)), low, high)


def _outwards(x: Bounded) -> Bounded:
    """Undoes the rounding of ends that are the value ± its error, which near 1 can swallow the whole error.

    An end at zero gets the sign of the inside, so that dividing by it gives the right infinity.
    """
    with np.errstate(invalid="ignore"):
        low = np.where(x.low == x.value - x.error, _sum(x.value, -x.error, -np.inf), x.low)
        high = np.where(x.high == x.value + x.error, _sum(x.value, x.error, np.inf), x.high)
    return x._replace(low=np.where(low == 0, 0.0, low), high=np.where(high == 0, -0.0, high))


def _sum(a: Any, b: Any, towards: float) -> Any:
    """Rounded towards an infinity. Knuth's two-sum gives exactly what the nearest float leaves out."""
    total = np.add(a, b)
    share = total - a
    left_out = (a - (total - share)) + (b - share)
    overflowed = np.isinf(total) & np.isfinite(a) & np.isfinite(b)
    return np.where((left_out * towards > 0) | overflowed, np.nextafter(total, towards), total)


def _corners(operation: Callable[[Any, Any], Any], x: Bounded, y: Bounded, roundings: int) -> tuple[Any, Any]:
    """The range of an operation that is monotonic in each operand. The other corners bound one such as 0 * inf."""
    low = high = np.nan
    for a in (x.low, x.high):
        for b in (y.low, y.high):
            inner = outer = corner = operation(a, b)
            for _ in range(roundings):
                inner, outer = np.nextafter(inner, 0), np.nextafter(outer, np.copysign(np.inf, corner))
            exact = (a == 0) | (b == 0) | np.isinf(a) | np.isinf(b) | (b == 1)
            for end in (np.where(exact, corner, inner), np.where(exact, corner, outer)):
                low, high = np.fmin(low, end), np.fmax(high, end)
    return low + 0.0, high + 0.0  # without a negative zero


def _power(x: Bounded, y: Bounded) -> tuple[Any, Any]:
    """Only a whole exponent takes a negative base; for any other, the part of the interval below zero is left out."""
    whole = (y.low == y.high) & (y.low == np.round(y.low))
    base = x._replace(low=np.where(whole, x.low, np.maximum(x.low, 0)))
    low, high = _corners(np.power, base, y, _POWER_ROUNDINGS)
    through_zero = (base.low < 0) & (base.high > 0)
    low = np.where(through_zero & (y.low > 0), np.minimum(low, 0), low)
    return _unbounded((through_zero & (y.low < 0)) | (~whole & (x.value < 0)), low, high)


def _unbounded(where: Any, low: Any, high: Any) -> tuple[Any, Any]:
    return np.where(where, -np.inf, low), np.where(where, np.inf, high)


def _on_discs(x: Bounded, symbol: str, y: Bounded, value: Any) -> Bounded:
    a, b, size = np.abs(x.value), np.abs(y.value), np.abs(value)
    if symbol in "+-":
        error = x.error + y.error
    elif symbol == "*":
        error = a * y.error + b * x.error + x.error * y.error
    elif symbol == "/":
        error = (x.error + size * y.error) / np.maximum(b - y.error, 0)
    else:  # exp(y log x), where the logarithm jumps across the negative axis
        logarithm, shift = np.abs(np.log(x.value + 0j)), -np.log1p(-x.error / a)
        whole = (y.error == 0) & (y.value == np.round(np.real(y.value)))
        on_cut = ~whole & (np.real(x.value) < 0) & (np.abs(np.imag(x.value)) <= x.error) & (x.error > 0)
        exponent_error = (b + y.error) * shift + logarithm * (y.error + _COMPLEX_ROUNDING * b)
        error = np.where(on_cut, np.inf, size * np.expm1(exponent_error))
        error = np.where(whole & (np.real(y.value) > 0) & (x.error >= a), 2 * (a + x.error) ** b, error)
    error = np.where(np.isnan(error + size), np.inf, error + _COMPLEX_ROUNDING * size)
    return around(value, error)
