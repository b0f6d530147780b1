"""Lines with error bands, on axes that suit their values."""

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from standfast._arguments import Floats
from standfast._brief import printable
from standfast._extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

_FEW_POINTS = 15
_LOWEST_DECADES = 1e-16
"""A log axis shows no more than this below its top, or values that underflow would flatten the rest."""
_MAY_BE_TINY = r"\b(mean_)?un|probabilit|exceedance|_loss|^1 - "
_FORMULA = r"(?<!\\)\$(?!\s)[^$]+(?<!\s)\$(?!\w)"
"""Dollar signs that hug their text on the inside, as those of prices do not."""


def plot_curve(
    name: str,
    times: Mapping[str, Any],
    states: Sequence[int],
    parts: tuple[Any, Any, Any],
    ax: "Axes | None",
    style: dict[str, Any],
) -> "Axes":
    """`times` are the measure's time arguments, and `parts` its value and the two ends of its interval."""
    if (x := varying_time(times)) is None:
        raise ValueError("a plot needs one value at each time, but this curve is empty or a grid; use its to_frame()")
    t = np.ravel(times[x])
    value, low, high = (np.reshape(part, (t.size, -1)) for part in parts)
    ax = axes(ax)
    first = not ax.has_data()
    given: Any = style.get("label")
    labels = [f"{given or ''} state {state}".strip() for state in states] or [given]
    for line, label in enumerate(labels):
        draw_band(ax, t, value[:, line], low[:, line], high[:, line], style | {"label": label})
    if first:
        ax.set(xlabel=time_label(x), ylabel=literal(name.replace("_", " ")))
        choose_scales(ax, t, value, bool(re.search(_MAY_BE_TINY, name)))
    if ax.get_legend_handles_labels()[0]:
        ax.legend()
    return ax


def varying_time(times: Mapping[str, Any]) -> str | None:
    """The name of the time argument to draw against: the first that settles the other one, if there are two."""
    if np.size(times["t"]) == 0:
        return None
    points = len(np.unique(np.column_stack([np.ravel(values) for values in times.values()]), axis=0))
    return next((name for name, values in times.items() if np.unique(values).size == points), None)


def time_label(argument: str) -> str:
    return "time" if argument == "t" else argument


def literal(text: str) -> str:
    """A name of the user's as a label: on one line, and with no mathematics between dollar signs."""
    return printable(text).replace("$", r"\$")


def styled(defaults: Mapping[str, Any], style: Mapping[str, Any], bars: bool = False) -> dict[str, Any]:
    """The user's keywords over the defaults, with short names such as `ls` spelled out so that they replace them."""
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D
    from matplotlib.patches import Rectangle

    given = normalize_kwargs(dict(style), Line2D)
    if isinstance(label := given.get("label"), str) and "$" in re.sub(_FORMULA, "", label):
        given["label"] = re.sub(r"(?<!\\)\$", r"\\$", label)
    return {**defaults, **(normalize_kwargs(given, Rectangle) if bars else given)}


def is_plain(axis: "Axis") -> bool:
    """Whether it is linear with the usual labels. Any other was set up by the user, and is left alone."""
    from matplotlib.ticker import ScalarFormatter

    return axis.get_scale() == "linear" and type(axis.get_major_formatter()) is ScalarFormatter


def space_ticks(ax: "Axes") -> None:
    from matplotlib.ticker import AutoLocator

    from standfast._drawing.ticks import RoomyLocator

    if type(ax.xaxis.get_major_locator()) is AutoLocator and ax.xaxis.isDefault_majloc:
        ax.xaxis.set_major_locator(RoomyLocator())


def axes(ax: "Axes | None", height: float = 4.2, width: float = 6.8) -> "Axes":
    if ax is None:
        ax = require("matplotlib.pyplot", "plotting").subplots(figsize=(width, height), layout="constrained")[1]
    space_ticks(ax)
    return ax


def draw_band(ax: "Axes", x: Floats, value: Floats, low: Floats, high: Floats, style: dict[str, Any]) -> None:
    """A line in its band. A few points are marked and get bars, since nothing is known between them."""
    order = np.argsort(x, kind="stable")
    x, value, low, high = x[order], value[order], low[order], high[order]
    few = x.size <= _FEW_POINTS
    (line,) = ax.plot(x, value, **styled({"marker": "o" if few else None}, style))
    if few or line.get_linestyle() == "None":
        ax.vlines(x, low, high, color=line.get_color())
    else:
        ax.fill_between(x, low, high, color=line.get_color(), alpha=0.25, linewidth=0)


def choose_scales(ax: "Axes", x: Floats, value: Floats, may_be_tiny: bool) -> None:
    """A log axis for x if its points are spaced that way, and for values that a linear axis would hide."""
    points = np.unique(x[x > 0])
    log_x = points.size > 2 and points[-1] >= 30 * points[0] and np.median(points) < 0.2 * points[-1]
    if log_x and is_plain(ax.xaxis):
        ax.set_xscale("log", nonpositive="mask")
    elif is_plain(ax.xaxis):
        ax.ticklabel_format(axis="x", scilimits=(-3, 5), useMathText=True)
    positive = value[(value > 0) & np.isfinite(value)]
    tiny = may_be_tiny and positive.size and not (value < 0).any() and _hidden(positive, log_x)
    if tiny and is_plain(ax.yaxis):
        ax.set_yscale("log")
    if tiny and ax.get_yscale() == "log":
        if positive.min() < _LOWEST_DECADES * positive.max():
            ax.set_ylim(_LOWEST_DECADES * positive.max(), 3 * positive.max())
    elif is_plain(ax.yaxis):
        ax.ticklabel_format(axis="y", useOffset=False, scilimits=(-3, 5), useMathText=True)
    ax.grid(alpha=0.3)


def _hidden(positive: Floats, log_x: bool) -> bool:
    """Whether the values span decades, and either all are small or many would lie flat on a linear axis."""
    top = positive.max()
    return bool(top > 30 * positive.min() and (top < 0.01 or log_x or np.quantile(positive, 0.3) < top / 30))
