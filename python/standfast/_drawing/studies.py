"""Pictures of sweeps, sensitivities and searches for a design or an optimum."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from standfast._arguments import choice
from standfast._brief import brief, describe
from standfast._drawing.curves import axes, choose_scales, draw_band, is_plain, literal, styled, time_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Columns: TypeAlias = Mapping[str, NDArray[Any]]

MOST_BARS = 20
_MOST_LINES = 40
_DOTS = {"marker": "o", "linestyle": "none"}


def plot_sweep(table: Columns, measure: str, ax: "Axes | None", x: str | None, style: dict[str, Any]) -> "Axes":
    texts = {name: list(map(repr, table[name])) for name in table if name not in ("value", "error", "method")}
    distinct = {name: len(set(column)) for name, column in texts.items()}
    if x is None:
        x = "t" if distinct.get("t", 1) > 1 else max(distinct, key=lambda name: (name != "state", distinct[name]))
    others = [name for name in texts if name != choice("x", x, texts) and distinct[name] > 1]
    lines: dict[tuple[str, ...], list[int]] = {}
    for row in range(len(table["value"])):
        lines.setdefault(tuple(texts[name][row] for name in others), []).append(row)
    if len(lines) > _MOST_LINES:
        raise ValueError(f"a picture can show up to {_MOST_LINES} lines, got {len(lines)}; sweep fewer values")

    ax, positions = axes(ax), table[x]
    from matplotlib.ticker import MaxNLocator

    if positions.dtype.kind not in "iuf":
        names = list(dict.fromkeys(map(brief, positions)))
        positions = np.array([names.index(brief(value)) for value in positions])
        ax.set_xticks(range(len(names)), [literal(name).replace("(", "\n(", 1) for name in names], fontsize="small")
        style = styled({"linestyle": "none"}, style)
    elif positions.dtype.kind != "f" and isinstance(ax.xaxis.get_major_locator(), MaxNLocator):
        ax.locator_params(axis="x", integer=True)
    for rows in lines.values():
        value, error = table["value"][rows], table["error"][rows]
        label = literal(describe({name: table[name][rows[0]] for name in others})) or None
        with np.errstate(invalid="ignore"):
            draw_band(ax, positions[rows], value, value - error, value + error, {"label": label} | style)
    ax.set(xlabel=literal(time_label(x)), ylabel=literal(measure))
    if table[x].dtype.kind in "iuf":
        choose_scales(ax, positions, table["value"], not measure.startswith("reliability"))
    if others:
        ax.legend(fontsize="small", ncols=1 + len(lines) // 12)
    return ax


def plot_optimum(
    table: Columns, measure: str, target: float | None, ax: "Axes | None", style: dict[str, Any]
) -> "Axes":
    """The first row is the best."""
    x, *others = (name for name in table if name not in ("value", "error", "method"))
    if others:
        ax = axes(ax)
        dots = ax.scatter(table[x], table[others[0]], c=table["value"], **style)
        ax.figure.colorbar(dots, ax=ax, label=literal(measure))
        ax.set(xlabel=literal(x), ylabel=literal(others[0]))
    else:
        ax = plot_sweep(table, measure, ax, x, styled({"marker": "."}, style))
    label = "best: " + ", ".join(brief(table[name][0]) for name in (x, *others[:1]))
    ax.plot(table[x][0], table[[*others, "value"][0]][0], "o", color="C2", fillstyle="none", markersize=13, label=label)
    if target is not None:
        ax.axhline(target, color="C3", linestyle="--", linewidth=1, label=f"target: {brief(target)}")
    ax.legend(fontsize="small")
    return ax


def plot_tornado(table: Columns, measure: str, ax: "Axes | None", style: dict[str, Any]) -> "Axes":
    bar_count = np.clip(np.count_nonzero(table["value"]), 1, MOST_BARS)
    names, value, error = (table[column][:bar_count] for column in ("parameter", "value", "error"))
    ax = axes(ax, height=1.4 + 0.35 * len(names))
    colours = np.where(value >= 0, "C0", "C1")
    look = styled({"xerr": error, "color": colours, "height": 0.6}, style, bars=True)
    bars = ax.barh(list(map(literal, names)), value, **look)
    ax.bar_label(bars, [f"{elasticity:+.3g}" for elasticity in value], padding=4)
    ax.axvline(0, color="black", linewidth=0.8)
    ax.use_sticky_edges = False
    ax.margins(x=0.25)
    ax.set(xlabel=f"% change of {literal(measure)} per 1% rise", ylim=(len(names) - 0.5, -0.5))
    return ax


def plot_designs(
    designs: Columns,
    rejected: Columns,
    measure: str,
    level: float,
    target: str,
    counted: str,
    ax: "Axes | None",
    style: dict[str, Any],
) -> "Axes":
    ax = axes(ax)
    for table, label, colour in ((designs, "meets the target", "C2"), (rejected, "does not", "0.55")):
        if len(table["value"]):
            look = styled({"color": colour, "label": label} | ({} if "fmt" in style else _DOTS), style)
            ax.errorbar(table["cost"], table["value"], table["error"], **look)
        for units, crews, cost, value in zip(
            *(table[name] for name in ("units", "crews", "cost", "value")), strict=True
        ):
            size = f"{units}/{crews}" if "/" in counted else str(units)
            ax.annotate(size, (cost, value), (5, 4), textcoords="offset points", fontsize="small")
    ax.plot(designs["cost"][0], designs["value"][0], "o", color="C2", fillstyle="none", markersize=13, label="cheapest")
    ax.axhline(level, color="C3", linestyle="--", linewidth=1, label=f"target: {target}")
    ax.set(xlabel=f"cost (points show {counted})", ylabel=literal(measure))
    values = np.concatenate([designs["value"], rejected["value"]])
    if 0.5 < values.min() <= values.max() < 1 and 0.5 < level < 1 and is_plain(ax.yaxis):
        ax.set_yscale("logit")  # shows the nines
        ax.grid(alpha=0.3)
    else:
        choose_scales(ax, np.empty(0), values, may_be_tiny=True)
    ax.margins(0.08)
    ax.legend(fontsize="small")
    return ax
