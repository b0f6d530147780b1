"""A probability plot: data against a law, on axes that make the law a straight line."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from standfast._arguments import Floats
from standfast._drawing.curves import axes, is_plain, styled

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_POINTS = 1000
_MARGIN = 0.06
_TICKS = (0.5, 0.1, 0.9, 0.01, 0.99, *(10.0**-k for k in range(3, 13)), 0.999, 0.9999, 0.3, 0.7, 0.03, 0.2, 0.05, 0.02)
"""In the order in which they get room."""
_LEAST_TICKS = 3
_TICK_ROOM = 0.06
"""As a share of the axis."""


class Paper(NamedTuple):
    """The axes on which a distribution is straight. Its functions take and give ages that are measured from `loc`."""

    cdf: Callable[[Any], Any]
    ppf: Callable[[Any], Any]
    logarithmic: bool
    loc: float


def plot_probability(
    ages: Floats,
    shares: Floats,
    paper: Paper,
    band: Callable[[Floats], tuple[Floats, Floats]],
    labels: tuple[str, str],
    ax: "Axes | None",
    style: dict[str, Any],
) -> "Axes":
    """`band` gives the least and greatest probabilities at given ages. The `labels` name the line and the band."""
    cdf, ppf, logarithmic, loc = paper
    shown = (shares > 0) & ((ages > 0) | (not logarithmic))
    ages, shares = ages[shown], shares[shown]
    if ages.size > _MOST_POINTS:  # all of both tails, where a misfit shows
        ranks = np.geomspace(1, ages.size / 2, _MOST_POINTS // 2).astype(int)
        kept = np.unique([ranks - 1, ages.size - ranks])
        ages, shares = ages[kept], shares[kept]

    def height(share: Any) -> Any:
        age = ppf(np.clip(np.nan_to_num(share), 1e-300, 1 - 1e-16))
        return np.log(np.maximum(age, 1e-300)) if logarithmic else age

    def share_at(height: Any) -> Any:
        height = np.nan_to_num(height)
        return cdf(np.exp(np.minimum(height, 700)) if logarithmic else height)

    ax = axes(ax)
    first = not ax.has_data()
    heights = np.concatenate([height(shares), height(cdf(ages))])
    low, high = np.sort(heights)[[0, -1]] if heights.size > 2 else height([0.01, 0.99])
    line = share_at(np.linspace(low - _MARGIN * (high - low), high + _MARGIN * (high - low), 100))
    line = np.clip(line, 1e-300, 1 - 1e-16)
    points = {"linestyle": "none", "marker": "o", "markersize": 4, "label": "data" if ages.size else None}
    (dots,) = ax.plot(ages, shares, **styled(points, style))
    ax.plot(line_ages := ppf(line), line, color=dots.get_color(), linewidth=1.2, label=labels[0])
    ends = np.clip(band(line_ages), 1e-300, 1 - 1e-16)
    ax.fill_between(line_ages, *ends, color=dots.get_color(), alpha=0.15, linewidth=0, label=labels[1])
    if first:
        if logarithmic and is_plain(ax.xaxis):
            from standfast._drawing.ticks import use_log_ages

            use_log_ages(ax)
        elif ax.get_xscale() != (scale := "log" if logarithmic else "linear"):
            own = None if ax.xaxis.isDefault_majfmt else ax.xaxis.get_major_formatter()
            ax.set_xscale(scale)
            ax.xaxis.set_major_formatter(own or ax.xaxis.get_major_formatter())
        ax.set_yscale("function", functions=(height, share_at))
        ticks = _share_ticks(line[0], line[-1], height, _TICK_ROOM * (high - low))
        ax.set_yticks(ticks, [f"{np.format_float_positional(100 * tick, 10, trim='-')}%" for tick in ticks])
        ax.set(ylim=(line[0], line[-1]), xlabel=f"time − {loc:g}" if loc else "time", ylabel="cumulative probability")
        ax.margins(x=0)
        ax.grid(alpha=0.3)
    ax.legend(loc="upper left", fontsize="small")
    return ax


def _share_ticks(least: float, most: float, height: Callable[[Any], Any], room: float) -> list[float]:
    """The usual probabilities whose heights are `room` apart; or even steps, if the axis holds too few of those."""
    from matplotlib.ticker import MaxNLocator

    def spaced(choice: Iterable[float]) -> list[float]:
        ticks: list[float] = []
        for tick in choice:
            if least <= tick <= most and all(abs(height(ticks) - height(tick)) > room):
                ticks.append(float(tick))
        return sorted(ticks)

    if len(usual := spaced(_TICKS)) >= _LEAST_TICKS:
        return usual
    return max(usual, spaced(MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(least, most)), key=len)
