"""Text that grows and shrinks with its axes. Importing this loads Matplotlib."""

from matplotlib.backend_bases import RendererBase
from matplotlib.text import Text


class ScaledText(Text):
    """Its height is in the units of the data, so it fits its box on axes of any size."""

    def __init__(self, x: float, y: float, text: str, height: float, colour: str) -> None:
        super().__init__(x, y, text, color=colour, ha="center", va="center_baseline", parse_math=False, usetex=False)
        self._height = height
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        (left, _), (right, _) = self.get_transform().transform([(0, 0), (self._height, 0)])
        self.get_fontproperties().set_size(max(abs(right - left) / renderer.points_to_pixels(1.0), 1))
        super().draw(renderer)
