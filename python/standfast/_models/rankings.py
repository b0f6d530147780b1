"""The tables that rank the blocks and the cut sets of a diagram. Pickles name these classes, so they must stay here."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from standfast import _core
from standfast._monte_carlo import Method, shared_budget, solver_and_settings
from standfast._results import warn_accuracy
from standfast._table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_IMPORTANCES = ("unavailability", "birnbaum", "criticality", "achievement_worth", "reduction_worth", "fussell_vesely")
_BY_PRODUCTION = "importance by production"
_UNWARNED = 0.03
"""Without an rtol, the core warns if a criticality is less certain than this; with one, than twice that."""


class Importance(Table):
    """A row for each `block`, with its `unavailability` and five measures of its importance."""

    _uncertainty = 0.0
    """Of a criticality, if the ranking was simulated or has warned of it."""

    def __init__(self, columns: Mapping[str, Any], measure: str, _uncertainty: float = 0) -> None:
        super().__init__(columns, measure)
        self._uncertainty = _uncertainty

    def plot(self, ax: Axes | None = None, x: str = "criticality", **style: Any) -> Axes:
        """Draws a bar for each of the 20 blocks that are highest in the column `x`."""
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


def importance_of(
    diagram: _core.BlockDiagram,
    t: float | None,
    over: float | None,
    structures: bool,
    by_production: bool,
    method: Method,
    rtol: float | None,
) -> Importance:
    """`BlockDiagram.importance` with checked arguments, as a table that knows how many digits it has."""
    solver, settings = solver_and_settings(method)
    simulation = settings.runs, settings.seed, settings.threads
    names, numbers, used, warning = diagram.importance(
        t, over, structures, by_production, solver, rtol, *simulation, shared_budget()
    )
    uncertainty = (_UNWARNED if rtol is None else 2 * rtol) * ("monte_carlo" in used)
    if warning:
        warn_accuracy(warning)
        if stated := re.search(r"(?:off by|relative error of) (\d[\d.]*(?:e[-+]?\d+)?)", warning):
            uncertainty = max(uncertainty, float(stated[1]))
    columns = dict(zip(_IMPORTANCES, numbers.reshape(len(names), -1).T, strict=True))
    return Importance({"block": names, **columns}, _BY_PRODUCTION if by_production else "importance", uncertainty)


class CutSets(Table):
    """A row for each minimal cut set, the likeliest first: its `blocks` and its `probability`."""

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws a bar for each of the 20 likeliest, on a log axis if they span decades."""
        from standfast._drawing.rankings import plot_cut_sets

        return plot_cut_sets(self._columns, ax, style)
