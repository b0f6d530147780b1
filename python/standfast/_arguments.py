"""Turning what users pass into what the core takes. Types are checked here; ranges are checked in C++."""

import numbers
import operator
from collections.abc import Callable, Collection
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
_Scalar = TypeVar("_Scalar", bound=np.generic)


def real(name: str, value: object) -> float:
    if type(value) is float:
        return value
    if type(value) is int and abs(value) < 2**53:
        return float(value)
    if hasattr(value, "__array__") and np.ndim(value) == 0 and not _is_masked(value):  # an Estimate too
        value = np.asarray(value)[()]
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, int | numbers.Real):
        raise TypeError(f"{name} must be a real number, got {value!r:.80}{_unit_hint(value)}")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name} must be finite, got a number of {len(str(value))} digits") from None


def optional_real(name: str, value: object) -> float | None:
    return None if value is None else real(name, value)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {value!r:.80}")
    return bool(value)


def integer(name: str, value: Any, least: int = -(2**31), most: int = 2**31 - 1) -> int:
    """A whole number, also when written as a float such as 1e6. The default range is that of a C++ int."""
    if isinstance(value, float | np.floating):
        if not float(value).is_integer():
            raise ValueError(f"{name} must be a whole number, got {value}")
        value = int(value)
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be a whole number, got {value!r}")
    if not least <= value <= most:
        raise ValueError(f"{name} must be from {least} to {most}, got {value}")
    return operator.index(value)


def random_seed(value: object) -> int:
    return integer("seed", value, 0, 2**64 - 1)


def reals(name: str, value: object) -> Floats:
    """A new array of floats with the shape of `value`."""
    if _is_masked(value):
        raise ValueError(f"{name} must have no masked entries")
    try:
        array = np.asarray(value)
        if array.dtype.kind in "iuf" or (
            array.dtype == object and all(isinstance(x, numbers.Real) for x in array.flat)
        ):
            return array.astype(np.float64)
    except (ValueError, OverflowError):
        pass
    raise TypeError(f"{name} must be a real number or an array of them, got {value!r:.80}{_unit_hint(value)}")


def _is_masked(value: object) -> bool:
    return hasattr(value, "mask") and bool(np.ma.is_masked(value))  # numpy.ma is slow to load


def _unit_hint(value: object) -> str:
    kind = f"{type(value).__name__} {getattr(value, 'dtype', '')}".lower()
    return "; divide it by your unit of time, such as np.timedelta64(1, 'h')" if "timedelta" in kind else ""


def check_executor(executor: object) -> None:
    from concurrent.futures import Executor

    if not isinstance(executor, Executor):
        hint = "; pass client.get_executor()" if hasattr(executor, "get_executor") else ""
        raise TypeError(f"executor must be a concurrent.futures.Executor, got {executor!r:.80}{hint}")


def time_pair(first_name: str, first: object, second_name: str, second: object) -> tuple[Floats, Floats]:
    """Two time arguments, checked and broadcast to one shape."""
    pair = reals(first_name, first), reals(second_name, second)
    for name, times in zip((first_name, second_name), pair, strict=True):
        if (bad := times[~(np.isfinite(times) & (times >= 0))]).size:
            raise ValueError(f"{name} must be finite and at least 0, got {bad[0]}")
    try:
        left, right = np.broadcast_arrays(*pair)
    except ValueError:
        shapes = f"{pair[0].shape} and {pair[1].shape}"
        raise ValueError(f"{first_name} and {second_name} must broadcast together, got shapes {shapes}") from None
    return left.copy(), right.copy()


def suggestion(word: str, options: Collection[str]) -> str:
    """A hint at the option that was probably meant, to end a message with; or nothing."""
    import difflib

    by_lower_case = {option.lower(): option for option in options}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return f"; did you mean {by_lower_case[close[0]]!r}?" if close else ""


def choice(name: str, value: object, options: Collection[str]) -> str:
    if isinstance(value, str) and value in options:
        return value
    message = f"{name} must be one of {', '.join(map(repr, options))}, got {value!r}"
    if isinstance(value, str):
        raise ValueError(message + suggestion(value, options))
    raise TypeError(message)


def vectorised(name: str, function: object, dtype: type[_Scalar]) -> Callable[..., NDArray[_Scalar]]:
    """A user's function of arrays, made to return exactly one number per point."""
    if not callable(function):
        raise TypeError(f"{name} must be callable, got {function!r}")

    def checked(*points: NDArray[Any]) -> NDArray[_Scalar]:
        shape = points[0].shape
        values = np.asarray(function(*points))
        if not np.can_cast(values.dtype, dtype, "same_kind"):
            raise TypeError(f"{name} must return {np.dtype(dtype).name} numbers, got {values.dtype}")
        if values.shape not in (shape, ()):
            raise ValueError(f"{name} must return one value per point: got shape {values.shape} for {shape}")
        return np.full(shape, values, dtype)

    return checked
