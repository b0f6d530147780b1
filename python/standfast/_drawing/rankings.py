"""Bars for the most important blocks of a diagram, and for its likeliest cut sets."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from standfast._arguments import Floats, choice
from standfast._brief import shortened
from standfast._drawing.curves import axes, is_plain, literal, styled
from standfast._drawing.studies import MOST_BARS, Columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {
    "unavailability": "unavailability of the block",
    "birnbaum": "Birnbaum importance",
    "criticality": "criticality (% of the {})",
    "achievement_worth": "risk achievement worth",
    "reduction_worth": "risk reduction worth",
    "fussell_vesely": "Fussell-Vesely importance",
}
_MOST_NAMES = 4
_WIDEST_LINEAR = 100
"""The ratio of the longest bar to the shortest."""


def plot_importance(
    table: Columns,
    x: str,
    blamed: str,
    uncertainty: float,
    ax: "Axes | None",
    style: dict[str, Any],
    most: int = MOST_BARS,
) -> "Axes":
    """`blamed` is what the criticalities are shares of. Uncertain ones are rounded."""
    values, is_share = table[choice("x", x, _LABELS)], x == "criticality"
    rounded = np.array([float(f"{value:.12g}") for value in values])  # equal blocks keep their order
    rows = np.argsort(-rounded, kind="stable")[:most]
    names = [shortened(name) for name in table["block"][rows]]
    values = values * (100 if is_share else 1)
    shown = values[rows]
    if uncertainty:
        shown = shown.round() + 0 if is_share else np.array([float(f"{value:.2g}") for value in shown])
    ax = _draw_bars(names, shown, not is_share, ax, style)
    label = _LABELS[x].format(blamed + f", ± {100 * uncertainty:.2g}" * bool(uncertainty))
    ax.set_xlabel(
        label
        + f", by {blamed}" * (blamed != "unavailability" and x not in ("criticality", "unavailability"))
        + _left_out(len(rows), len(values), "blocks")
    )
    return ax


def plot_cut_sets(table: Columns, ax: "Axes | None", style: dict[str, Any]) -> "Axes":
    names = [_joined(blocks) for blocks in table["blocks"][:MOST_BARS]]
    ax = _draw_bars(names, table["probability"][:MOST_BARS], True, ax, style)
    ax.set_xlabel("probability of the cut set" + _left_out(len(names), len(table["blocks"]), "sets"))
    return ax


def _left_out(shown: int, total: int, noun: str) -> str:
    return f"\nthe first {shown} of {total:,} {noun}" if shown < total else ""


def _joined(blocks: Sequence[str]) -> str:
    shown = blocks if len(blocks) <= _MOST_NAMES else blocks[: _MOST_NAMES - 1]
    names = [shortened(name, max(40 // len(shown), 18)) for name in shown]
    return " & ".join(names) + (f" & {len(blocks) - len(shown)} more" if len(shown) < len(blocks) else "")


def _draw_bars(names: list[str], values: Floats, may_be_log: bool, ax: "Axes | None", style: dict[str, Any]) -> "Axes":
    """From the top down, each with its value. One of 0 has no bar, and an infinite one is the longest."""
    ax = axes(ax, height=1.4 + 0.35 * len(names))
    positive = values[(values > 0) & np.isfinite(values)]
    least, greatest = (positive.min(), positive.max()) if positive.size else (1.0, 1.0)
    if may_be_log and greatest > _WIDEST_LINEAR * least and is_plain(ax.xaxis):
        ax.set_xscale("log")
    is_log = ax.get_xscale() == "log"
    start = least / 5 if is_log else 0
    ends = np.clip(np.nan_to_num(values), start, greatest * (3 if is_log else 1.15))
    bars = ax.barh(range(len(names)), ends - start, **styled({"left": start, "height": 0.6}, style, bars=True))
    ax.bar_label(bars, ["∞" if value == np.inf else f"{value:.3g}" for value in values], padding=4)
    ax.set_yticks(range(len(names)), list(map(literal, names)))
    ax.margins(x=0.25)
    ax.set_xlim(left=start)
    ax.set_ylim(max(len(names), 1) - 0.5, -0.5)
    if is_plain(ax.xaxis):
        ax.ticklabel_format(axis="x", scilimits=(-3, 5), useMathText=True)
    return ax
