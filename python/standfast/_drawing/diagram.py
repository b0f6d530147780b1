"""A reliability block diagram on Matplotlib's axes."""

from typing import TYPE_CHECKING, Any

from standfast._drawing.curves import axes
from standfast._drawing.shapes import GAP, NAME_SIZE, NOTE_SIZE, Mark, Shape, text_width

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INK = "0.15"
_OUTLINES: dict[str, dict[str, Any]] = {
    "box": {"facecolor": "#deebf7", "edgecolor": _INK, "zorder": 2},
    "repeated": {"facecolor": "#fdd9a8", "edgecolor": _INK, "zorder": 2},
    "vote": {"facecolor": "white", "edgecolor": _INK, "zorder": 2},
    "frame": {"fill": False, "edgecolor": "0.55", "linestyle": "--", "zorder": 0},
}
_TEXTS = {"name": (NAME_SIZE, "black"), "note": (NOTE_SIZE, "0.3")}
_FOOTNOTE = "* the same block wherever it appears"
_MOST_INCHES = 40


def plot_diagram(diagram: Shape, ax: "Axes | None") -> "Axes":
    page = _page(diagram)
    points_per_inch = max(72, page.width / _MOST_INCHES, page.height / _MOST_INCHES)
    ax = axes(ax, page.height / points_per_inch + 0.2, page.width / points_per_inch + 0.2)
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.patches import Ellipse, Rectangle

    from standfast._drawing.scaled_text import ScaledText

    marks = list(page.marks())
    wires, heads = ([mark.points for mark in marks if mark.kind == kind] for kind in ("wire", "head"))
    ax.add_collection(LineCollection(wires, colors=_INK, linewidths=0.9, zorder=1))
    ax.add_collection(PolyCollection(heads, facecolors=_INK, linewidths=0, zorder=1))
    for kind, corners, text in marks:
        if kind in _TEXTS:
            ax.add_artist(ScaledText(*corners[0], text, *_TEXTS[kind]))
        elif kind in _OUTLINES:
            (x, y), (right, bottom) = corners
            outline, anchor = (Ellipse, ((x + right) / 2, (y + bottom) / 2)) if kind == "vote" else (Rectangle, (x, y))
            ax.add_artist(outline(anchor, right - x, bottom - y, linewidth=0.9, **_OUTLINES[kind]))
    ax.set(xlim=(0, page.width), ylim=(page.height, 0), aspect="equal")
    ax.set_axis_off()
    return ax


def _page(diagram: Shape) -> Shape:
    """With margins, the two terminals and any footnote."""
    page = Shape(diagram.width + 6 * GAP, diagram.height + GAP)
    start, end = page.place(diagram, 3 * GAP, GAP / 2)
    for (x, y), side, name in ((start, -1, "in"), (end, 1, "out")):
        page.wire((x, y), (x + side * GAP, y))
        page.own.append(Mark("name", [(x + side * 2 * GAP, y)], name))
    if any(mark.text.endswith(" *") for mark in diagram.marks()):
        page.width = max(page.width, text_width(_FOOTNOTE, NOTE_SIZE))
        page.own.append(Mark("note", [(page.width / 2, page.height + GAP / 2)], _FOOTNOTE))
        page.height += GAP
    return page
