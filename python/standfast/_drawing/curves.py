"""Lines with error bands, on axes that suit their values."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from standfast._arguments import Floats
from standfast._brief import printable
from standfast._extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEW_POINTS = 15
_LOWEST_DECADES = 1e-16
"""A log axis shows no more than this below its top, or values that underflow would flatten the rest."""


def plot_curve(
    name: str, times: Mapping[str, Any], parts: tuple[Any, Any, Any], ax: "Axes | None", style: dict[str, Any]
) -> "Axes":
    """`times` are the measure's time arguments, and `parts` its value and the two ends of its interval."""
    if (x := varying_time(times)) is None:
        raise ValueError("a plot needs one value at each time, but this curve is empty or a grid; use its to_frame()")
    t = np.ravel(times[x])
    value, low, high = (np.reshape(part, (t.size, -1)) for part in parts)
    ax = axes(ax)
    first, states = not ax.has_data(), value.shape[1]
    for state in range(states):
        label = style.get("label") if states == 1 else f"{style.get('label', '')} state {state}".strip()
        draw_band(ax, t, value[:, state], low[:, state], high[:, state], style | {"label": label})
    if first:
        ax.set(xlabel=time_label(x), ylabel=name.replace("_", " "))
        choose_scales(
            ax, t, value, name.startswith(("un", "mean_un")) or name.endswith(("probability", "probabilities"))
        )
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


def axes(ax: "Axes | None", height: float = 4.2, width: float = 6.8) -> "Axes":
    if ax is None:
        ax = require("matplotlib.pyplot", "plotting").subplots(figsize=(width, height), layout="constrained")[1]
    return ax


def draw_band(ax: "Axes", x: Floats, value: Floats, low: Floats, high: Floats, style: dict[str, Any]) -> None:
    """A line in its band. A few points are marked and get bars, since nothing is known between them."""
    order = np.argsort(x, kind="stable")
    x, value, low, high = x[order], value[order], low[order], high[order]
    few = x.size <= _FEW_POINTS
    style = {"marker": "o" if few else None} | style
    (line,) = ax.plot(x, value, **style)
    if few or line.get_linestyle() == "None":
        ax.vlines(x, low, high, color=line.get_color())
    else:
        ax.fill_between(x, low, high, color=line.get_color(), alpha=0.25, linewidth=0)


def choose_scales(ax: "Axes", x: Floats, value: Floats, may_be_tiny: bool) -> None:
    """A log axis for x if its points are spaced that way, and for values that a linear axis would hide."""
    points = np.unique(x[x > 0])
    log_x = points.size > 2 and points[-1] >= 30 * points[0] and np.median(points) < 0.2 * points[-1]
    if log_x and ax.get_xscale() == "linear":
        ax.set_xscale("log", nonpositive="mask")
    elif ax.get_xscale() == "linear":
        ax.ticklabel_format(axis="x", scilimits=(-3, 5), useMathText=True)
    positive = value[(value > 0) & np.isfinite(value)]
    if may_be_tiny and positive.size and (value >= 0).all() and _hidden(positive, log_x):
        ax.set_yscale("log")
        if positive.min() < _LOWEST_DECADES * positive.max():
            ax.set_ylim(_LOWEST_DECADES * positive.max(), 3 * positive.max())
    elif ax.get_yscale() == "linear":
        ax.ticklabel_format(axis="y", useOffset=False, scilimits=(-3, 5), useMathText=True)
    ax.grid(alpha=0.3)


def _hidden(positive: Floats, log_x: bool) -> bool:
    """Whether the values span decades, and either all are small or many would lie flat on a linear axis."""
    top = positive.max()
    return bool(top > 30 * positive.min() and (top < 0.01 or log_x or np.quantile(positive, 0.3) < top / 30))
