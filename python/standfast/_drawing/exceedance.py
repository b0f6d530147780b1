"""How likely a period is to exceed each amount, and a plant to fall short of each capacity."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from standfast._arguments import Floats
from standfast._drawing.curves import axes, choose_scales, is_plain, styled
from standfast._drawing.studies import Columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_STEPS = 2000
_FEW_LEVELS = 12
_LEAST_CHANCE = 1e-12
"""The floor of the capacity distribution."""
_CUT_OFF = 0.01
"""The share of the periods at each end that the axis leaves out, or a long tail would squeeze the rest."""
_MARKERS = "vos"


def plot_exceedance(
    values: Floats,
    name: str,
    marks: Mapping[str, tuple[float, float]],
    note: str,
    ax: "Axes | None",
    style: dict[str, Any],
) -> "Axes":
    """`marks` are points of the curve by their labels, and `note` heads their legend."""
    ax = axes(ax)
    is_first = not ax.has_data()
    levels, counts = np.unique(values, return_counts=True)
    above = 1 - np.cumsum(counts) / values.size
    ranks = np.searchsorted(-above, -np.linspace(0, 1, _MOST_STEPS))
    kept = np.unique(np.r_[0, ranks, np.linspace(levels.size - 50, levels.size - 1, 50)].clip(0, levels.size - 1))
    levels, above = levels[kept.astype(int)], above[kept.astype(int)]
    (line,) = ax.plot(np.r_[levels[0], levels], np.r_[1, above], **styled({"drawstyle": "steps-post"}, style))
    for marker, (label, point) in zip(_MARKERS, marks.items(), strict=True):
        ax.plot(*point, marker, color=line.get_color(), markeredgecolor="black", label=label)
    ax.set(xlabel=name.replace("_", " "), ylabel="probability of exceeding", ylim=(-0.02, 1.02))
    low, high = np.quantile(values, [_CUT_OFF, 1 - _CUT_OFF])
    if high > low and is_first:
        ax.set_xlim(low - (high - low) / 25, high + (high - low) / 25)
    if is_plain(ax.xaxis):
        ax.ticklabel_format(axis="x", useOffset=False, scilimits=(-3, 5), useMathText=True)
    ax.grid(alpha=0.3)
    is_tail_right = np.median(values) <= (levels[0] + levels[-1]) / 2
    ax.legend(
        title=note, fontsize="small", title_fontsize="small", loc="upper right" if is_tail_right else "lower left"
    )
    return ax


def plot_capacities(table: Columns, ax: "Axes | None", style: dict[str, Any]) -> "Axes":
    """A staircase that rises just after each capacity, in the band of its error."""
    ax = axes(ax)
    levels, chance, error = table["capacity"], np.cumsum(table["probability"]), np.cumsum(table["error"])
    finite = np.isfinite(levels)
    top = levels[finite].max(initial=0)
    shown = finite & (chance >= min(_LEAST_CHANCE, chance[finite].max(initial=0))) & (chance > 0)
    x = np.r_[levels[shown], 1.1 * top or 1][: 2 * shown.sum()]
    chance, error = (np.r_[part[shown], part[shown][-1:]] for part in (chance, error))
    (line,) = ax.plot(x, chance, **styled({"drawstyle": "steps-post"}, style))
    low, high = np.maximum(chance - error, chance / 10), np.minimum(chance + error, 1)
    ax.fill_between(x, low, high, step="post", color=line.get_color(), alpha=0.25, linewidth=0)
    if x.size <= _FEW_LEVELS:
        for start, end, value in zip(x[:-2], x[1:-1], chance, strict=False):
            ax.annotate(f"{value:.2g}", ((start + end) / 2, value), (0, 4), textcoords="offset points", ha="center")
    ax.set(xlabel="capacity", ylabel="probability of less than this capacity")
    if x.size and is_plain(ax.yaxis):
        ax.set_yscale("log")
    choose_scales(ax, np.empty(0), chance, may_be_tiny=False)
    return ax
