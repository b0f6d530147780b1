"""The tables of a model's histories and of a diagram's capacity. Pickles name these classes, so they must stay here."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from standfast._arguments import Floats, choice
from standfast._brief import brief
from standfast._table import Table, aligned, readable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CONVENTION = "P90 is reached or exceeded in 90% of the periods"
_EXCEEDED = {"P90": 0.9, "P50": 0.5, "P10": 0.1}
_NORMAL_95 = 1.96
_SHOWN_PERIODS = 5


class Periods(Table):
    """The result of `sample_periods`: a row for each simulated period.

    It prints with the mean, P90, P50 and P10 of each column. P90 is the value that 90% of the periods reach or exceed,
    so it is the lowest of the three.
    """

    def plot(self, ax: Axes | None = None, x: str = "downtime", **style: Any) -> Axes:
        """Draws the probability that the column `x` exceeds each value, with P10, P50 and P90."""
        from standfast._drawing.exceedance import plot_exceedance

        found = self._statistics(choice("x", x, self.columns))
        marks = {f"{name} = {_shown(*found[name])}": (found[name][0], share) for name, share in _EXCEEDED.items()}
        return plot_exceedance(self[x], x, marks, CONVENTION.replace(" in ", "\nin "), ax, style)

    def __repr__(self) -> str:
        return f"{self._text(_SHOWN_PERIODS)}\n\n{self._summary({name: name for name in self.columns}.items())}"

    def _statistics(self, column: str) -> dict[str, tuple[float, float]]:
        """The mean and the three percentiles, each with the wider side of its 95% interval."""
        values = np.sort(self[column]).astype(float)
        error = _NORMAL_95 * values.std(ddof=1) / math.sqrt(values.size) if values.size > 1 else math.inf
        percentiles = {name: _percentile(values, 1 - share) for name, share in _EXCEEDED.items()}
        return {"mean": (float(values.mean()), float(error)), **percentiles}

    def _summary(self, labels: Iterable[tuple[str, str]]) -> str:
        """A line for each of these columns, under its label."""
        rows = [[label, *(_shown(*found) for found in self._statistics(name).values())] for name, label in labels]
        return f"{aligned([['', 'mean', *_EXCEEDED], *rows])}\n{CONVENTION}, and P10 in 10%."


def _percentile(ordered: Floats, share: float) -> tuple[float, float]:
    """Its interval lies between two order statistics, since the number of values below it is binomial."""
    rank, spread = round(share * ordered.size, 6), _NORMAL_95 * math.sqrt(ordered.size * share * (1 - share))
    value, low, high = float(ordered[math.ceil(rank) - 1]), math.floor(rank - spread) - 1, math.ceil(rank + spread)
    if low < 0 or high >= ordered.size:
        return value, math.inf
    return value, float(max(value - ordered[low], ordered[high] - value))


def _shown(value: float, error: float) -> str:
    return (
        readable(value, error)
        if 1e-12 * abs(value) < error < math.inf
        else brief(value) + " ± inf" * (error == math.inf)
    )


class Capacities(Table):
    """The result of `capacity_distribution`: each `capacity`, ascending, with its `probability` and `error`."""

    _estimated = "probability"

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws the probability that the capacity is below each value, on a logarithmic axis."""
        from standfast._drawing.exceedance import plot_capacities

        return plot_capacities(self._columns, ax, style)
