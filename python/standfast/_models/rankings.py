"""The tables that rank the blocks and the cut sets of a diagram. Pickles name these classes, so they must stay here."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from standfast._arguments import Floats
from standfast._table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_IMPORTANCES = ("unavailability", "birnbaum", "criticality", "achievement_worth", "reduction_worth", "fussell_vesely")
_BY_PRODUCTION = "importance by production"
_UNSEEN_ERROR = 1e-3
"""A criticality that is closer than this is printed as if it were exact."""


class Importance(Table):
    """The result of `BlockDiagram.importance`: each `block` with its `unavailability` and five importance measures."""

    _uncertainty = 0.0
    """Of a criticality, if that shows in its digits."""

    def __init__(self, columns: Mapping[str, Any], measure: str, _uncertainty: float = 0) -> None:
        super().__init__(columns, measure)
        self._uncertainty = _uncertainty

    def plot(self, ax: Axes | None = None, x: str = "criticality", **style: Any) -> Axes:
        """Draws a bar chart of the 20 blocks with the highest values in the column `x`."""
        from standfast._drawing.rankings import plot_importance

        blamed = "lost production" if self.measure == _BY_PRODUCTION else "unavailability"
        return plot_importance(self._columns, x, blamed, self._uncertainty, ax, style)

    def _cells(self, column: str, most: int) -> list[str]:
        return self._digits(column, most) if self._uncertainty and column != "block" else super()._cells(column, most)

    def _digits(self, column: str, most: int) -> list[str]:
        """Four of each number, or the few that a simulation has."""
        values = self[column][:most]
        if self._uncertainty and column == "criticality":
            places = 1 if self._uncertainty > 0.2 else 2
            return [f"{round(value, places) + 0:.{places}f}" for value in values]
        return [f"{float(f'{value:.2g}'):g}" if self._uncertainty else f"{value:.4g}" for value in values]


def importance_table(names: list[str], numbers: Floats, error: float, by_production: bool) -> Importance:
    """From the core's rows, one after another, and the largest `error` of a criticality."""
    columns = dict(zip(_IMPORTANCES, numbers.reshape(len(names), -1).T, strict=True))
    measure = _BY_PRODUCTION if by_production else "importance"
    return Importance({"block": names, **columns}, measure, error if error > _UNSEEN_ERROR else 0)


class CutSets(Table):
    """The result of `BlockDiagram.cut_sets`: the `blocks` and `probability` of each set, the most probable first."""

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws a bar chart of the 20 most probable cut sets, on a logarithmic axis if they differ widely."""
        from standfast._drawing.rankings import plot_cut_sets

        return plot_cut_sets(self._columns, ax, style)
