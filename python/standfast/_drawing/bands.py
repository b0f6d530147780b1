"""Named ranges of a logarithmic axis, such as the safety integrity levels."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = ("#fde0c5", "#fdf3c4", "#e3f2cf", "#cfe8e4")


def draw_bands(bands: Mapping[str, tuple[float, float]], least: float, greatest: float, ax: "Axes") -> None:
    """Shows the values from `least` to `greatest`, over up to four bands, each by its lower and upper end."""
    bottom = min(least / 1.5, max((low for low, _ in bands.values() if low <= least), default=least))
    top = max(greatest * 1.5, min((high for _, high in bands.values() if high >= greatest), default=greatest))
    ax.set_yscale("log", nonpositive="clip")
    for colour, (name, (low, high)) in zip(_COLOURS, bands.items(), strict=False):
        ax.axhspan(low, high, color=colour, linewidth=0, zorder=0)
        if bottom < (middle := (low * high) ** 0.5) < top:
            ax.text(1.01, middle, name, transform=ax.get_yaxis_transform(), rotation=90, va="center", fontsize="small")
    ax.set_ylim(bottom, top)
