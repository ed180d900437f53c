"""A layer that costs its plot nothing until it has something to draw."""

from collections.abc import Callable
from typing import Any

from bokeh.plotting import figure

from smoothing.dashboard.views.plots.layers import Layer, thickness


class OnDemand:
    """`make(plot, *arguments)` adds the layer to the plot."""

    def __init__(self, make: Callable[..., Layer], plot: figure, *arguments: Any) -> None:
        self._make, self._plot, self._arguments = make, plot, arguments
        self._layer: Layer | None = None

    def show(self, series: object) -> None:
        if self._layer is None and series is not None:
            plot: Any = self._plot
            before = len(plot.renderers)
            self._layer = self._make(plot, *self._arguments)
            for renderer in plot.renderers[before:]:
                if isinstance(getattr(renderer.glyph, "line_width", None), int | float):
                    renderer.glyph.line_width *= thickness(plot)
        if self._layer is not None:
            self._layer.show(series)
