"""The report as a picture: any block diagram, and a panel for each curve, each study and each fit."""

import io
import math
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from standfast import _core
from standfast._arguments import Floats
from standfast._brief import printable
from standfast._drawing.curves import literal, varying_time
from standfast._drawing.rankings import plot_importance
from standfast._extras import require
from standfast._models.base import Model
from standfast._models.block_diagram import BlockDiagram, planned_work, proof_tests
from standfast._monte_carlo import within_budget
from standfast._report.answers import WORK
from standfast._report.findings import Finding, Report
from standfast._report.text import unit_of, with_unit
from standfast._report.words import percent
from standfast._results import Curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 120
_MOST_BLOCKS = 10
_MOST_FITS = 12
_MOST_TEETH = 400


def check_format(suffix: str) -> None:
    formats = require("matplotlib.backend_bases", "--plot").FigureCanvasBase.get_supported_filetypes()
    if suffix not in formats:
        raise ValueError(f"the name must end in .png, .svg, .pdf or another format of Matplotlib, got '.{suffix}'")


def as_picture(report: Report, suffix: str) -> bytes:
    findings = report.findings.values()
    curves = [found for found in findings if isinstance(found.estimate, Curve) and varying_time(found.estimate._times)]
    studies: list[Any] = list(report.studies.values())
    keys = {fit: key for key, fit in reversed(report.file.fits().items()) if fit.data.failures}
    fits = list(reversed(keys.items()))[:_MOST_FITS]
    model, importance = report.file.model, report.ranking.tables.get("importance")
    panels = len(curves) + bool(importance) + len(studies) + len(fits)
    if not panels and not isinstance(model, BlockDiagram):
        raise ValueError('there is nothing to plot; add a curve such as "reliability" to the measures')
    top = int(isinstance(model, BlockDiagram))  # the diagram has a row to itself
    columns = max(panels, 1 + top) if panels <= 3 else 2 if panels == 4 else 3
    rows = top + math.ceil(panels / columns)
    figure = require("matplotlib.figure", "--plot").Figure((4.8 * columns, 3.7 * rows), dpi=120, layout="constrained")
    figure.suptitle(printable(report.request.title[:100]), parse_math=False)
    grid = figure.add_gridspec(rows, columns)
    axes = (figure.add_subplot(grid[top * columns + panel]) for panel in range(panels))
    if isinstance(model, BlockDiagram):
        _draw_diagram(model, figure.add_subplot(grid[0, :]))
    if importance:
        plot_importance(importance._columns, "criticality", next(axes), {}, _MOST_BLOCKS)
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
        elif measure.name.endswith("availability") and planned_work(model):  # its stops are narrow pulses
            dense = np.linspace(0, times.max(), 20 * _POINTS)[1:]
        else:
            dense = np.geomspace(first, times.max(), _POINTS) if logarithmic else np.linspace(0, times.max(), _POINTS)
            dense = dense[dense > 0] if measure.name == "cost_rate" else dense
        if dense is not None:
            with within_budget(_core.Budget(WORK / 8, 0.02)):
                curve = measure.having(t=dense, rtol=1e-6).of(model)[0]
        assert isinstance(curve, Curve)
    curve.plot(ax, **({} if np.ndim(curve.value) > 1 else {"label": curve.method}))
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
