"""The tables that rank the blocks and the cut sets of a diagram. Pickles name these classes, so they must stay here."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from standfast._table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Importance(Table):
    """A row for each `block`, with its `unavailability` and five measures of its importance."""

    def plot(self, ax: Axes | None = None, x: str = "criticality", **style: Any) -> Axes:
        """Draws a bar for each of the 20 blocks that are highest in the column `x`."""
        from standfast._drawing.rankings import plot_importance

        return plot_importance(self._columns, x, ax, style)


class CutSets(Table):
    """A row for each minimal cut set, the likeliest first: its `blocks` and its `probability`."""

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws a bar for each of the 20 likeliest, on a log axis if they span decades."""
        from standfast._drawing.rankings import plot_cut_sets

        return plot_cut_sets(self._columns, ax, style)
