"""Ticks whose labels do not run together. Importing this loads Matplotlib."""

import re
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import AutoLocator, LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

_EMS_PER_TICK = 3
"""What Matplotlib allows for a label on a horizontal axis, whatever its length."""
_EMS_PER_DIGIT = 0.64
_EMS_BETWEEN = 0.9


class RoomyLocator(AutoLocator):
    """Matplotlib's usual ticks, or fewer if their labels are long."""

    def __call__(self) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        start, end = self.axis.get_view_interval()
        room = _EMS_PER_TICK * (self.axis.get_tick_space() + 0.5)  # which is rounded down
        ticks = super().__call__()
        for bins in range(len(ticks), 0, -1):
            labels = self.axis.get_major_formatter().format_ticks(list(ticks))
            digits = max(len(re.sub(r"\\[a-z]+|[${}]", "", label)) for label in labels)
            if room * (ticks[1] - ticks[0]) >= (_EMS_PER_DIGIT * digits + _EMS_BETWEEN) * abs(end - start):
                break
            fewer = MaxNLocator(bins, steps=[1, 2, 5, 10]).tick_values(start, end)
            ticks = fewer if fewer[1] - fewer[0] > ticks[1] - ticks[0] else ticks
        return ticks


def use_log_ages(ax: Axes) -> None:
    """A logarithmic x axis. Over few decades Matplotlib would label 2, 3, 4 and 6 times a power of ten, too closely."""
    ax.set_xscale("log")
    start, end = ax.get_xlim()
    if end < 30 * start:
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)) if end > 5 * start else MaxNLocator(4))
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:.7g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
