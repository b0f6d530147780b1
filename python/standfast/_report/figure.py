"""The report as a picture: any block diagram, and a panel for each curve, each study and each fit."""

import io
import math
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from standfast import _core
from standfast._arguments import Floats
from standfast._brief import brief, printable
from standfast._drawing.bands import draw_bands
from standfast._drawing.curves import literal, varying_time
from standfast._drawing.rankings import plot_importance
from standfast._extras import require
from standfast._models.base import Model
from standfast._models.block_diagram import BlockDiagram, preventive_maintenance, proof_tests
from standfast._models.outputs import Periods
from standfast._models.rankings import Importance
from standfast._monte_carlo import within_budget
from standfast._report.answers import WORK
from standfast._report.distributions import Distribution
from standfast._report.findings import Finding, Report
from standfast._report.plant_text import BLAMED, period, period_label, when
from standfast._report.safety import is_safety_function, sil_bands
from standfast._report.text import unit_of
from standfast._report.words import percent, with_unit
from standfast._results import Curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 120
_MOST_BLOCKS = 12
_MOST_FITS = 12
_MOST_TEETH = 400
_DRAWN_COLUMNS = ("capacity", "downtime", "production")
_SAFETY_LABELS = {
    "unavailability": "PFD",
    "mean_unavailability": "PFDavg up to this time",
    "pfh": "PFH up to this time (per hour)",
}


def check_format(suffix: str) -> None:
    formats = require("matplotlib.backend_bases", "--plot").FigureCanvasBase.get_supported_filetypes()
    if suffix not in formats:
        raise ValueError(f"the name must end in .png, .svg, .pdf or another format of Matplotlib, got '.{suffix}'")


def _is_drawn(found: Finding) -> bool:
    """A single point at t = 0, such as one downtime_exceedance of the first year, would show nothing."""
    curve = found.estimate
    return (
        isinstance(curve, Curve)
        and bool(varying_time(curve._times))
        and (np.size(curve.t) > 1 or bool(np.any(curve.t)))
    )


def as_picture(report: Report, suffix: str) -> bytes:
    findings = report.findings.values()
    curves = [found for found in findings if _is_drawn(found)]
    studies: list[Any] = list(report.studies.values())
    keys = {fit: key for key, fit in reversed(report.file.fits().items()) if fit.data.failures}
    fits = list(reversed(keys.items()))[:_MOST_FITS]
    model, importance = report.file.model, report.ranking.tables.get("importance")
    spreads = [
        (found, x) for found in report.distributions.values() for x in _DRAWN_COLUMNS if x in found.table.columns
    ]
    panels = len(curves) + len(spreads) + bool(importance) + len(studies) + len(fits)
    if not panels and not isinstance(model, BlockDiagram):
        raise ValueError('there is nothing to plot; add a curve such as "reliability" to the measures')
    top = int(isinstance(model, BlockDiagram))  # the diagram has a row to itself
    columns = max(panels, 1 + top) if panels <= 3 else 2 if panels == 4 else 3
    rows = top + math.ceil(panels / columns)
    figure = require("matplotlib.figure", "--plot").Figure(
        ((6.4 if columns == 2 and top else 4.8) * columns, 3.7 * rows), dpi=120, layout="constrained"
    )
    figure.suptitle(printable(report.request.title[:100]), parse_math=False)
    grid = figure.add_gridspec(rows, columns)
    axes = (figure.add_subplot(grid[top * columns + panel]) for panel in range(panels))
    if isinstance(model, BlockDiagram):
        _draw_diagram(model, figure.add_subplot(grid[0, :]))
    if isinstance(importance, Importance):
        _draw_ranking(report, importance, next(axes))
    for distribution, column in spreads:
        _draw_distribution(report, distribution, column, next(axes))
    for found in curves:
        _draw(report, found, next(axes))
    for table in studies:
        table.plot(next(axes))
    for fit, key in fits:
        ax = fit.plot(next(axes))
        ax.set_title(key, parse_math=False)
        ax.set_xlabel(with_unit(ax.get_xlabel(), report.request.time_unit))
    picture = io.BytesIO()
    figure.savefig(picture, format=suffix)
    return picture.getvalue()


def _draw_diagram(model: BlockDiagram, ax: "Axes") -> None:
    try:
        model.plot(ax)
    except ValueError as too_large:
        ax.text(0.5, 0.5, textwrap.fill(f"Not drawn: {too_large}.", 80), ha="center", va="center", parse_math=False)
        ax.set_axis_off()


def _draw_ranking(report: Report, table: Importance, ax: "Axes") -> None:
    ranking = report.ranking
    blamed = BLAMED.get(ranking.measure, "unavailability")
    plot_importance(table._columns, "criticality", blamed, table._uncertainty, ax, {}, _MOST_BLOCKS)
    ax.set_title(f"Ranking {when(ranking.t, report.request.time_unit, ranking.measure in BLAMED)}", fontsize="medium")


def _draw_distribution(report: Report, found: Distribution, column: str, ax: "Axes") -> None:
    time_unit, model = report.request.time_unit, report.file.model
    if isinstance(found.table, Periods):
        found.table.plot(ax, column).set_xlabel(period_label(column, time_unit))
        ax.set_title(f"{column.capitalize()} in {period(found, time_unit)}", fontsize="medium")
        return
    assert isinstance(model, BlockDiagram)
    found.table.plot(ax).set_title(f"Capacity {when(found.measure.arguments.get('t'), time_unit)}", fontsize="medium")
    ax.axvline(model.demand, color="C3", linestyle="--", linewidth=1, label=f"demand: {brief(model.demand)}")
    ax.legend(fontsize="small", loc="upper left")


def _draw_sil(report: Report, name: str, curve: Curve, ax: "Axes") -> None:
    """Draws SIL bands. They apply to means, so a PFD curve also gets its PFDavg. Dips after tests are clipped."""
    values = np.ravel(curve.value)
    if not (values := values[values > 0]).size:
        return
    least = max(values.min(), np.median(values) / 30)
    for found in report.findings.values() if name == "unavailability" else ():
        if found.measure.name == "mean_unavailability" and found.sil is not None:
            columns = found.columns()
            if (mean := columns["value"][columns["t"] == np.max(curve.t)]).size and mean[0] > 0:
                ax.axhline(mean[0], color="C3", linestyle="--", linewidth=1.2, label=f"PFDavg: {mean[0]:.2g}")
                least = min(least, mean[0])
                break
    draw_bands(sil_bands("pfh" if name == "pfh" else "mean_unavailability"), least, values.max(), ax)
    ax.set_ylabel(_SAFETY_LABELS[name])
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small", loc="lower right")


def _around_tests(model: Model, until: float) -> Floats | None:
    """Even times, and both sides of the drop at each proof test; or None if the drops are too many to be told apart."""
    schedules = set(proof_tests(model).values())
    if sum(until / interval for interval, _ in schedules) > _MOST_TEETH:
        return None
    tests = np.concatenate([np.arange(first, until, interval) for interval, first in schedules])
    after = np.minimum(tests + until / (4 * _MOST_TEETH), until)
    return np.unique(np.concatenate([np.linspace(0, until, 4 * _POINTS), tests, after]))


def _draw(report: Report, found: Finding, ax: "Axes") -> None:
    model, measure, curve = report.file.model, found.measure, found.estimate
    assert isinstance(curve, Curve)
    times = np.ravel(curve.t)
    alone = all(np.ndim(value) == 0 for name, value in measure.arguments.items() if name != "t")
    solved = "monte_carlo" not in curve.method  # a second simulation would differ from the report's numbers
    if solved and "t" in measure.arguments and alone and times.size < _POINTS and times.max() > 0:  # fill in between
        first = min(times[times > 0].min(), times.max() / 100)
        logarithmic = measure.name.endswith("availability") or measure.name in ("unreliability", "pfh")
        dense: Floats | None
        if measure.name.endswith("availability") and proof_tests(model):
            dense = _around_tests(model, times.max())
        elif measure.name.endswith("availability") and preventive_maintenance(model):  # its stops are narrow pulses
            dense = np.linspace(0, times.max(), 20 * _POINTS)[1:]
        else:
            dense = np.geomspace(first, times.max(), _POINTS) if logarithmic else np.linspace(0, times.max(), _POINTS)
            dense = dense[dense > 0] if measure.name == "cost_rate" else dense
        if dense is not None:
            with within_budget(_core.Budget(WORK / 8, 0.02)):
                curve = measure.having(t=dense, rtol=1e-6).of(model)[0]
        assert isinstance(curve, Curve)
    label = curve.method if found.simulated is not None else "simulated" if "monte_carlo" in curve.method else None
    curve.plot(ax, label=label if np.ndim(curve.value) <= 1 else None)
    if isinstance(found.simulated, Curve) and np.ndim(curve.value) <= 1:
        found.simulated.plot(ax, label="simulated", linestyle="none", marker="o", markersize=4)
    if found.confidence is not None and alone and np.ndim(curve.value) <= 1:
        level, low, high = found.confidence
        ax.vlines(times, low, high, color="0.4", label=f"{percent(level)} bounds")
        ax.legend()
    time_unit = report.request.time_unit
    ax.set(
        xlabel=with_unit(ax.get_xlabel(), time_unit),
        ylabel=with_unit(literal(measure.label), unit_of(measure.name, time_unit)),
    )
    if measure.name == "downtime_exceedance":
        fixed = literal(measure.label.removeprefix(measure.name))
        ax.set_title(f"Downtime above the limit {fixed}", fontsize="medium")
        ax.set_ylabel("probability")
    if measure.name in _SAFETY_LABELS and is_safety_function(model):
        _draw_sil(report, measure.name, curve, ax)
