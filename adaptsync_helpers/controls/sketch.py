"""Turn a `draw` function into pictures, for a live control and for the book's frames alike."""

from collections.abc import Callable
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ..plots.style import png


class Sketch:
    """`sketch(**values)` is the PNG of what `draw(fig, **values)` puts on an empty figure."""

    def __init__(self, draw: Callable[..., Any]) -> None:
        self._draw, self._figure = draw, Figure(layout="constrained")
        FigureCanvasAgg(self._figure)
        self._layouts: dict[tuple[int, ...], list[Any]] = {}

    def __call__(self, /, **values: Any) -> bytes:
        figure = self._figure
        figure.clear()
        self._draw(figure, **values)
        # The first layout is kept: the axes then stand still, and a redraw takes half the time.
        parts = len(figure.axes), *(len(legend.texts) for legend in figure.legends)
        if parts not in self._layouts:
            figure.set_layout_engine("constrained", w_pad=0.12)
            figure.draw_without_rendering()
            self._layouts[parts] = [ax.get_position(original=True) for ax in figure.axes]
            figure.set_layout_engine("none")
        for ax, position in zip(figure.axes, self._layouts[parts], strict=True):
            ax.set_position(position)
            ax.set_in_layout(True)
        return png(figure)
