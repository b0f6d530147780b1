"""Ticks whose labels do not run together. Importing this loads Matplotlib."""

import math
import re
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import AutoLocator, FuncFormatter, Locator, MaxNLocator, NullFormatter

_EMS_PER_TICK = 3
"""What Matplotlib allows for a label on a horizontal axis, whatever its length."""
_EMS_PER_DIGIT = 0.64
_EMS_BETWEEN = 0.9


class RoomyLocator(AutoLocator):
    """Matplotlib's usual ticks, or fewer if their labels are long."""

    def __call__(self) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        start, end = self.axis.get_view_interval()
        ticks = super().__call__()
        for bins in range(len(ticks), 0, -1):
            if _room(self.axis) * (ticks[1] - ticks[0]) >= _needed(self.axis, ticks) * abs(end - start):
                break
            fewer = MaxNLocator(bins, steps=[1, 2, 5, 10]).tick_values(start, end)
            ticks = fewer if fewer[1] - fewer[0] > ticks[1] - ticks[0] else ticks
        return ticks


class RoomyLogLocator(Locator):
    """The most round numbers on a logarithmic axis whose labels have room."""

    def __call__(self) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        start, end = sorted(self.axis.get_view_interval())
        decades = 10.0 ** np.arange(math.floor(math.log10(start)), math.log10(end))
        even = [MaxNLocator(bins, steps=[1, 2, 5, 10]).tick_values(start, end) for bins in (6, 4, 3)]
        choices = [
            *even * (bool(end < 5 * start)),
            *(np.outer(decades, steps).ravel() for steps in ((1, 2, 5), (1, 3))),
        ]
        ems_per_log = _room(self.axis) / math.log(end / start)
        for choice in (*choices, *(decades[::stride] for stride in range(1, decades.size + 1))):
            ticks = [float(tick) for tick in choice if start <= tick <= end]
            if (ems_per_log * np.diff(np.log(ticks)) >= _needed(self.axis, ticks)).all():
                break
        return ticks


def _room(axis: Axis) -> float:
    """Its length in ems."""
    return _EMS_PER_TICK * (axis.get_tick_space() + 0.5)  # which is rounded down


def _needed(axis: Axis, ticks: Sequence[float]) -> float:
    """The ems from one tick to the next."""
    labels = axis.get_major_formatter().format_ticks(list(ticks))
    return (
        _EMS_PER_DIGIT * max((len(re.sub(r"\\[a-z]+|[${}]", "", label)) for label in labels), default=0) + _EMS_BETWEEN
    )


def _age_label(age: float, _: object) -> str:
    if 1e-4 <= age <= 1e6:
        return f"{age:,.7g}"
    factor, exponent = f"{age:.6e}".split("e")
    return f"${float(factor):g}×10^{{{int(exponent)}}}$".replace("$1×", "$")


def use_log_ages(ax: Axes) -> None:
    """A logarithmic x axis with plain numbers, where Matplotlib would write powers of ten, and too closely."""
    ax.set_xscale("log")
    ax.xaxis.set_major_locator(RoomyLogLocator())
    ax.xaxis.set_major_formatter(FuncFormatter(_age_label))
    ax.xaxis.set_minor_formatter(NullFormatter())
