"""The timeline of one simulated history."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from standfast._arguments import Floats, random_seed, real
from standfast._brief import shortened
from standfast._drawing.curves import axes, literal
from standfast._models.base import Model, check_model
from standfast._models.block_diagram import BlockDiagram
from standfast._models.petri_net import PetriNet

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ACTIVITIES = (("running", "#9ecae1"), ("standby", "#e0e0e0"), ("failed", "#54278f"), ("in repair", "#f28e2b"))
"""In the order of the core's codes. A unit is "failed" until its repair starts, or for good if there is none."""
_BLOCKS = (
    *_ACTIVITIES[:2],
    ("failed, waiting for a crew", "#54278f"),
    _ACTIVITIES[3],
    ("failed, not yet found", "#252525"),
    ("waiting for a part", "#dd3497"),
    ("preventive maintenance", "#31a354"),
    ("failed", "#9e9ac8"),
)
"""The same for a block of a diagram. One that is only "failed" has no repair, or is a group."""
_CLOCKS = (("a clock runs", "#9ecae1"), ("no clock", "#e0e0e0"), ("clocks paused", "#54278f"))
"""The same for a transition."""


def plot_history(model: Model, horizon: float, seed: int = 0, ax: Axes | None = None) -> Axes:
    """Draws a timeline of one simulated history from 0 to `horizon`: each unit's state, and the system's outages.

    The same `seed` gives the same history. The timeline can show up to 100,000 intervals. A `BlockDiagram` has a row
    for each block, and a `PetriNet` has one for each timed transition.
    """
    check_model(model)
    horizon = real("horizon", horizon)
    spans, outages = model._native.timeline(horizon, random_seed(seed))
    if isinstance(model, BlockDiagram):
        names = model._native.block_names()
    elif isinstance(model, PetriNet):
        names = model._timed()
    else:
        names = [f"unit {unit + 1}" for unit in range(int(spans[:, 0].max(initial=0)) + 1)]
    units = len(names)
    ax = axes(ax, height=min(1.9 + 0.4 * units, 12))
    is_diagram = isinstance(model, BlockDiagram) or spans[:, 1].max(initial=0) >= len(_ACTIVITIES)
    activities = _CLOCKS if isinstance(model, PetriNet) else _BLOCKS if is_diagram else _ACTIVITIES
    for code, (activity, colour) in enumerate(activities):
        chosen = spans[(spans[:, 1] == code) & (spans[:, 3] > spans[:, 2])]
        _draw_spans(
            ax, chosen[:, 0] + 1, chosen[:, 2:], activity, colour, outlined=code >= 2 or activity == _CLOCKS[0][0]
        )
    _draw_spans(ax, np.zeros(1), np.array([[0, horizon]]), "system up", "#c7e9c0", outlined=False)
    _draw_spans(ax, np.zeros(len(outages)), outages, "system down", "#d62728", outlined=True)
    shown = range(1, units + 1, 1 + units // 30)
    ax.set_yticks([0, *shown], ["system", *(literal(shortened(names[unit - 1])) for unit in shown)])
    ax.set(xlabel="time", xlim=(0, horizon), ylim=(units + 0.6, -0.6))
    columns = 4 if is_diagram else 6
    ax.legend(
        loc="lower center", bbox_to_anchor=(0.5, 1), ncols=columns, frameon=False, fontsize="small", columnspacing=1
    )
    return ax


def _draw_spans(ax: Axes, rows: Floats, ends: Floats, label: str, colour: str, outlined: bool) -> None:
    """An outline keeps in sight a span that is far shorter than a pixel, as repairs and outages often are."""
    from matplotlib.collections import PolyCollection

    if len(rows):
        corners = np.stack([ends[:, [0, 1, 1, 0]], rows[:, None] + [-0.32, -0.32, 0.32, 0.32]], axis=-1)
        ax.add_collection(PolyCollection(list(corners), color=colour, linewidth=0.8 * outlined, label=label))
