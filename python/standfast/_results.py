"""What measures and kernels return."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, Self, TypeAlias, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

from standfast import _core
from standfast._arguments import Floats
from standfast._drawing.curves import plot_curve
from standfast._extras import require
from standfast._intervals import Bounded, absolute, around, combined, negative
from standfast._mistakes import warn_caller

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

Packed: TypeAlias = tuple[Floats, int, str, str]
"""From the core: rows of value, error, low and high; then the columns, the method and the warning."""
Operand: TypeAlias = "Estimate | complex | Sequence[Any]"

_LONGEST_NAME = 60


class AccuracyWarning(UserWarning):
    """A result is less accurate than was asked for. It is the best that was found, and its `error` is still valid."""


class Estimate:
    """The result of a measure: a value with its absolute error.

    A solver's error covers discretisation, truncation, Laplace inversion and rounding. It is an estimate, not a proven
    bound. A simulation's error is the larger distance from the value to an end of its 95% confidence interval. Neither
    includes the uncertainty of fitted parameters; `confidence_bounds` gives that.

    Arithmetic with Python numbers, lists and other estimates propagates the error, without assuming independence.
    Arithmetic with a NumPy or pandas operand returns plain values, as NumPy's functions do. An estimate of several
    values can be indexed like an array. ``<``, ``>``, `round` and `int` use the value; ``==`` tests whether two
    estimates are the same object.

    Attributes
    ----------
    value, error : float or ndarray
        They have the shape of the time argument. State probabilities add a last axis for the states.
    interval : tuple
        The lower and upper limits of the value, clipped to the range that the measure can take.
    method : str
        The solver's name, or ``"monte_carlo"``. If different times needed different methods, they are joined by ``+``.
    """

    value: Any
    error: Any
    interval: tuple[Any, Any]
    method: str

    def __init__(self, value: Any, error: Any, interval: tuple[Any, Any], method: str) -> None:
        self.value, self.error, self.interval, self.method = value, error, interval, method

    def __float__(self) -> float:
        if np.size(self.value) != 1:
            raise TypeError(f"an estimate of shape {np.shape(self.value)} is not one number; use .value")
        return float(np.asarray(self.value).item())

    def __complex__(self) -> complex:
        return complex(np.asarray(self.value).item() if np.iscomplexobj(self.value) else float(self))

    def __int__(self) -> int:
        return int(float(self))

    __trunc__ = __int__

    def __floordiv__(self, other: Operand) -> Any:
        return self.value // np.asarray(other)[()]

    def __mod__(self, other: Operand) -> Any:
        return self.value % np.asarray(other)[()]

    def __round__(self, ndigits: int | None = None) -> Any:
        return np.round(self.value, ndigits or 0) if self.ndim else round(float(self), ndigits)

    def __bool__(self) -> bool:
        """Always true, so that ``if result:`` tells a result from None."""
        return True

    @property
    def ndim(self) -> int:
        """The number of axes of the value; 0 for a single number."""
        return np.ndim(self.value)

    def __len__(self) -> int:
        if not self.ndim:
            raise TypeError("an estimate of one number has no length and no items")
        return len(self.value)

    def __iter__(self) -> Iterator[Self]:
        return map(self.__getitem__, range(len(self)))

    __contains__ = None  # it would compare identities, and make one number a Collection

    def __getitem__(self, key: Any) -> Self:
        return cast(Self, Estimate(*_fields(self._selected(key)), self.method))

    def __add__(self, other: Operand) -> Self:
        return cast(Self, _combined(self, "+", other))

    def __radd__(self, other: Operand) -> Self:
        return cast(Self, _combined(other, "+", self))

    def __sub__(self, other: Operand) -> Self:
        return cast(Self, _combined(self, "-", other))

    def __rsub__(self, other: Operand) -> Self:
        return cast(Self, _combined(other, "-", self))

    def __mul__(self, other: Operand) -> Self:
        return cast(Self, _combined(self, "*", other))

    def __rmul__(self, other: Operand) -> Self:
        return cast(Self, _combined(other, "*", self))

    def __truediv__(self, other: Operand) -> Self:
        return cast(Self, _combined(self, "/", other))

    def __rtruediv__(self, other: Operand) -> Self:
        return cast(Self, _combined(other, "/", self))

    def __pow__(self, other: Operand) -> Self:
        return cast(Self, _combined(self, "**", other))

    def __rpow__(self, other: Operand) -> Self:
        return cast(Self, _combined(other, "**", self))

    def __lt__(self, other: Operand) -> Any:
        return self._compared(operator.lt, other)

    def __le__(self, other: Operand) -> Any:
        return self._compared(operator.le, other)

    def __gt__(self, other: Operand) -> Any:
        return self._compared(operator.gt, other)

    def __ge__(self, other: Operand) -> Any:
        return self._compared(operator.ge, other)

    def __pos__(self) -> Self:
        return self

    def __neg__(self) -> Self:
        return cast(Self, _derived(negative(self._bounded()), "-{}", self))

    def __abs__(self) -> Self:
        return cast(Self, _derived(absolute(self._bounded()), "|{}|", self))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.value, dtype) if copy else np.asarray(self.value, dtype)

    def __format__(self, specification: str) -> str:
        return format(float(self), specification) if specification else repr(self)

    def __repr__(self) -> str:
        values, errors = np.asarray(self.value), np.asarray(self.error)
        if np.iscomplexobj(values):
            return f"{np.array2string(values, threshold=12)} ± {errors.max(initial=0):.2g} ({self.method})"

        def entry(index: Any) -> str:
            return _core.rounded(values.flat[index], errors.flat[index])

        positions = np.arange(values.size).reshape(values.shape)
        return f"{np.array2string(positions, formatter={'int': entry}, separator=', ', threshold=12)} ({self.method})"

    def to_dict(self) -> dict[str, Any]:
        """The value, error, interval and method as plain numbers and lists."""
        return {
            "value": np.asarray(self.value).tolist(),
            "error": np.asarray(self.error).tolist(),
            "interval": np.asarray(self.interval).tolist(),
            "method": self.method,
        }

    def _bounded(self) -> Bounded:
        parts = map(np.asarray, (self.value, self.error, *self.interval))
        return Bounded(*np.broadcast_arrays(*(part.astype(np.result_type(part, float), copy=False) for part in parts)))

    def _selected(self, key: Any) -> Bounded:
        return Bounded(*(part[key].copy() for part in self._bounded()))

    def _compared(self, relation: Callable[[Any, Any], Any], other: object) -> Any:
        if (bounded := _operand(other)) is None:
            return NotImplemented
        return _plain(relation(self.value, bounded.value))


class Curve(Estimate):
    """An `Estimate` as a function of the times `t`. For a measure with two time arguments, `t` is the first."""

    t: Any
    _states: Sequence[int] | None = None
    """The numbers of the states on the last axis, once some have been picked."""

    def __init__(
        self,
        value: Any,
        error: Any,
        interval: tuple[Any, Any],
        method: str,
        t: Any,
        _name: str = "value",
        _second_time: Mapping[str, Floats] | None = None,
    ) -> None:
        super().__init__(value, error, interval, method)
        self.t, self._name, self._times = t, _name, {"t": t, **(_second_time or {})}

    def __getitem__(self, key: Any) -> Self:
        parts, shape, name = self._selected(key), np.shape(self.value), self._name
        rows, states = np.arange(np.size(self.t)).reshape(np.shape(self.t)), None
        if self.ndim == rows.ndim:
            rows = rows[key]
        else:
            rows = np.broadcast_to(rows[..., None], shape)[key]
            picked = np.broadcast_to(self._state_numbers(), shape)[key]
            by_state = picked.reshape(-1, picked.shape[-1]) if picked.ndim and picked.size else np.empty((0, 0))
            if by_state.shape[1] > 1 and (by_state == by_state[0]).all() and (rows == rows[..., :1]).all():
                rows, states = rows[..., 0], by_state[0].tolist()
            if np.unique(picked).size == 1:
                name = f"{name}[{picked.flat[0]}]"
        times = {argument: _plain(np.ravel(values)[rows]) for argument, values in self._times.items()}
        return cast(Self, _curve_of(parts, self.method, name, times, states))

    def to_dict(self) -> dict[str, Any]:
        """The times, value, error, interval and method as plain numbers and lists."""
        return {name: np.asarray(times).tolist() for name, times in self._times.items()} | super().to_dict()

    def to_frame(self) -> DataFrame:
        """A tidy pandas table: `t`, any `duration` or `t2`, any `state`, `value`, `error`, `low` and `high`."""
        per_time = np.size(self.value) // max(np.size(self.t), 1)
        columns: dict[str, Any] = {name: np.repeat(times, per_time) for name, times in self._times.items()}
        if np.ndim(self.value) > np.ndim(self.t):
            columns["state"] = np.tile(self._state_numbers(), np.size(self.t))
        parts = (self.value, self.error, *self.interval)
        columns.update(zip(("value", "error", "low", "high"), map(np.ravel, parts), strict=True))
        frame: DataFrame = require("pandas", "to_frame").DataFrame(columns)
        return frame

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws the curve with its error band, on logarithmic axes if it is a small probability.

        It draws on the Matplotlib axes `ax`, or on a new figure, and returns the axes. Other keywords style the line.
        """
        return plot_curve(self._name, self._times, self._state_numbers(), (self.value, *self.interval), ax, style)

    def _state_numbers(self) -> Sequence[int]:
        """Empty if there is no axis of states."""
        return self._states or range(np.shape(self.value)[-1] if self.ndim > np.ndim(self.t) else 0)


def _operand(given: object) -> Bounded | None:
    """None for what is not ours to handle. NumPy and pandas then take the value, as they do from the left."""
    if isinstance(given, Estimate):
        return given._bounded()
    if isinstance(given, np.generic) or not isinstance(given, numbers.Complex | list | tuple):
        return None
    items = np.array(given, object)
    if not all(isinstance(item, numbers.Complex) for item in items.flat):
        return None
    value = items.astype(float if all(isinstance(item, numbers.Real) for item in items.flat) else complex)
    with np.errstate(invalid="ignore"):  # a fraction or a long integer is rounded
        return around(value, np.where(value.astype(object) == items, 0, np.spacing(np.abs(value))))


def _combined(left: object, symbol: str, right: object) -> Any:
    x, y = _operand(left), _operand(right)
    if x is None or y is None:
        return NotImplemented
    return _derived(combined(x, symbol, y), f"{{}} {symbol} {{}}", left, right)


def _derived(parts: Bounded, formula: str, *operands: object) -> Estimate:
    """A curve if the operands of its shape agree on their times, named by the formula."""
    estimates = [operand for operand in operands if isinstance(operand, Estimate)]
    method = "+".join(dict.fromkeys(name for found in estimates for name in found.method.split("+")))
    curves = [one for one in estimates if isinstance(one, Curve) and np.shape(one.value) == np.shape(parts.value)]
    times = {argument: values for one in curves for argument, values in one._times.items()}
    if not curves or not all(np.array_equal(times[key], one._times[key]) for one in curves for key in one._times):
        return Estimate(*_fields(parts), method)
    name = formula.format(*map(_term, operands))
    return _curve_of(parts, method, name if len(name) <= _LONGEST_NAME else "value", times, curves[0]._states)


def _term(operand: object) -> str:
    if isinstance(operand, Curve) and operand.ndim:
        return f"({operand._name})" if " " in operand._name else operand._name
    value = np.asarray(operand)
    return "values" if value.ndim else f"{value.item() * 1.0:g}"


def _curve_of(parts: Bounded, method: str, name: str, times: Mapping[str, Any], states: Sequence[int] | None) -> Curve:
    result = Curve(*_fields(parts), method, times["t"], name, times)
    result._states = states
    return result


def _fields(parts: Bounded) -> tuple[Any, Any, tuple[Any, Any]]:
    value, error, low, high = map(_plain, parts)
    return value, error, (low, high)


def _plain(values: Any) -> Any:
    return values if np.ndim(values) else np.asarray(values).item()


def estimate(packed: Packed, shape: tuple[int, ...] = ()) -> Estimate:
    return Estimate(*_unpacked(packed, shape))


def curve(packed: Packed, t: Floats, name: str, **second_time: Floats) -> Curve:
    return Curve(*_unpacked(packed, t.shape), t if t.ndim else float(t), name, second_time)


def _unpacked(packed: Packed, shape: tuple[int, ...]) -> tuple[Any, Any, tuple[Any, Any], str]:
    rows, columns, method, warning = packed
    if warning:
        warn_accuracy(warning)
    if columns > 1:
        shape = (*shape, columns)
    value, error, low, high = rows.reshape(4, *shape) if shape else rows.ravel().tolist()
    return value, error, (low, high), method


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gathers this thread's accuracy warnings instead of issuing them; `warnings.catch_warnings` is not thread-safe."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


def warn_accuracy(message: str) -> None:
    if (messages := _collected.get()) is not None:
        messages.append(message)
    else:
        warn_caller(message, AccuracyWarning)
