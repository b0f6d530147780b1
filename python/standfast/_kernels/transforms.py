"""A user's Laplace transform, written for arrays or for one number at a time."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Transform:
    """A function of arrays. The first call finds out whether the user's takes them, or must be called point by point.

    Attributes
    ----------
    overflow : ArithmeticError or None
        The last one at a single point. Python's numbers raise where NumPy's give inf or nan, so it counts as nan.
    """

    def __init__(self, function: Callable[[Any], Any]) -> None:
        if not callable(function):
            raise TypeError(f"transform must be callable, got {function!r}")
        self._function = function
        self._evaluate: Callable[[NDArray[np.complex128]], Any] = self._first
        self.overflow: ArithmeticError | None = None

    def __call__(self, s: NDArray[np.complex128]) -> Any:
        # The inversion tries extreme points on purpose, and itself reports any that matter.
        quiet: dict[str, Any] = {kind: "ignore" for kind, action in np.geterr().items() if action == "warn"}
        with np.errstate(**quiet):
            return self._evaluate(s)

    def _first(self, s: NDArray[np.complex128]) -> Any:
        refusal = None
        try:
            if np.ndim(values := self._function(s.copy())):
                self._evaluate = self._function
                return values
        except (TypeError, ValueError, AttributeError, AssertionError) as error:
            refusal = error
        self._evaluate = self._point_by_point
        try:
            return self._point_by_point(s)
        except Exception:
            # It fails both ways. Unless it was the array that it could not take, the first failure is the real one.
            if refusal is None or re.search("array|scalar|broadcast", str(refusal)):
                raise
        raise refusal

    def _point_by_point(self, s: NDArray[np.complex128]) -> list[Any]:
        return [self._at(point) for point in s.tolist()]

    def _at(self, s: complex) -> Any:
        try:
            value = self._function(s)
        except (OverflowError, ZeroDivisionError) as error:
            self.overflow = error
            return np.nan
        return complex(value) if hasattr(value, "__complex__") and np.ndim(value) == 0 else value
