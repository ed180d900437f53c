"""The frame of a plot of criteria against λ, for curves and surfaces. A click on it sets λ."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import NoOverlap, Range1d
from bokeh.models.annotations.geometry import Span

from smoothing.analysis import palette
from smoothing.dashboard.views.plots.layers import CROSSHAIR, blank_figure, stroke


class LambdaPlot:
    """Log axes, and a `marker` at the current λ. The owner draws its curves on `figure`."""

    def __init__(self, name: str, hint: str, set_lam: Callable[[float], object]) -> None:
        self._set_lam = set_lam
        self._lam_range: tuple[float, float] | None = None
        self.figure = plot = blank_figure(
            name,
            x_axis_type="log",
            y_axis_type="log",
            x_range=Range1d(start=1e-12, end=1),
            y_range=Range1d(start=1e-3, end=1),
            x_axis_label=f"λ  ({hint})",
            y_axis_label="Mean square",
            min_border_left=62,
            stylesheets=[CROSSHAIR],
        )
        plot.yaxis.major_label_policy = NoOverlap(min_distance=2)  # advice can leave the plot short
        plot.xaxis.major_label_policy = NoOverlap(min_distance=22)
        # The overlay is a canvas of its own, so that moving this line repaints nothing else.
        self.marker = Span(dimension="height", level="overlay", **stroke(palette.FIT, 2))
        plot.add_layout(self.marker)
        plot.on_event(Tap, self._click)

    def show_range(self, low: float, high: float) -> None:
        self._lam_range = low, high
        margin = (high / low) ** 0.02  # room for a mark at either limit
        self.figure.x_range.update(start=low / margin, end=high * margin)

    def show_lam(self, lam: float) -> None:
        if self._lam_range is not None:
            self.marker.location = float(np.clip(lam, *self._lam_range))

    def _click(self, event: Any) -> None:
        if self._lam_range is not None and event.x is not None:
            self._set_lam(float(np.clip(event.x, *self._lam_range)))
