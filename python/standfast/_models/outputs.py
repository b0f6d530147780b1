"""The tables of a model's histories and of a diagram's capacity. Pickles name these classes, so they must stay here."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from standfast._table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Periods(Table):
    """A row for each simulated history of a period."""

    def plot(self, ax: Axes | None = None, x: str = "downtime", **style: Any) -> Axes:
        """Draws the chance that the column `x` exceeds each value, with P10, P50 and P90."""
        from standfast._drawing.exceedance import plot_exceedance

        return plot_exceedance(self._columns, x, ax, style)


class Capacities(Table):
    """A row for each `capacity`, ascending, with its `probability` and the `error` of that."""

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws the chance of less than each capacity, on a log axis."""
        from standfast._drawing.exceedance import plot_capacities

        return plot_capacities(self._columns, ax, style)
