"""The x axis that the fit, the derivative and the residuals share, and its zoom."""

from collections.abc import Hashable
from typing import Any

from bokeh.events import DoubleTap, RangesUpdate, Reset
from bokeh.models import BasicTicker, BoxZoomTool, CustomJS, PlainText, Range1d
from bokeh.plotting import figure

from smoothing.dashboard.lab import Lab
from smoothing.dashboard.scene import Scene
from smoothing.dashboard.views.figures import blank_figure

PADDING = 0.015  # of the domain, so that the end points are drawn whole
TOOLBAR_ROOM = 34


def label_axis(axis: Any, text: str) -> None:
    """Set a label that stays text: Bokeh would typeset a plain string between dollar signs."""
    if axis.axis_label is None or axis.axis_label.text != text:
        axis.axis_label = PlainText(text=text)


class SharedXAxis:
    """Zooming is along x alone. Scenes hold only what is in view, so each y axis then fits itself."""

    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._range = Range1d(start=0, end=1, name="x range")
        self._plots: list[figure] = []
        self._subject: Hashable = None

    def figure(self, name: str, **options: Any) -> figure:
        plot = blank_figure(
            name,
            x_range=self._range,
            y_range=Range1d(start=0, end=1),
            min_border_right=TOOLBAR_ROOM,
            **options,
        )
        zoom = BoxZoomTool(dimensions="width", description="Drag to zoom along x")
        plot.add_tools(zoom)
        plot.toolbar.active_drag = zoom
        plot.yaxis.ticker = BasicTicker(desired_num_ticks=4)
        plot.on_event(RangesUpdate, self._zoom)
        plot.on_event(Reset, self._unzoom)
        plot.js_on_event(DoubleTap, CustomJS(code="cb_obj.origin.reset.emit()"))
        self._plots.append(plot)
        return plot

    def show(self, scene: Scene) -> None:
        if scene.snapshot.source.subject == self._subject:
            return
        self._subject = scene.snapshot.source.subject
        low, high = scene.dataset.domain
        whole = low - PADDING * (high - low), high + PADDING * (high - low)
        start, end = scene.snapshot.window or whole
        self._range.update(start=start, end=end, reset_start=whole[0], reset_end=whole[1])
        for plot in self._plots:
            label_axis(plot.xaxis[0], scene.dataset.x_label)

    def _zoom(self, event: Any) -> None:
        if event.x0 < event.x1:
            self._lab.settings.window = (event.x0, event.x1)

    def _unzoom(self, _: object) -> None:
        self._lab.settings.window = None
