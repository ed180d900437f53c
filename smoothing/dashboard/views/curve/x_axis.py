"""The x axis that the fit, the derivative and the residuals share, and its zoom."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from bokeh.events import DoubleTap, RangesUpdate, Reset
from bokeh.models import (
    BasicTicker,
    BoxZoomTool,
    CustomJS,
    Range1d,
)
from bokeh.plotting import figure

from smoothing.analysis.picture import drawn_domain
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.scene import Scene, UnfittedCurve
from smoothing.dashboard.views.plots.date_axis import describe_x
from smoothing.dashboard.views.plots.layers import blank_figure
from smoothing.dashboard.views.plots.y_axis import short_ticks
from smoothing.data.dataset import Dataset

LEFT_BORDER = 90  # room for a label of two lines, so that the frames stay in line
PADDING = 0.015  # of the domain, so that the end points are drawn whole
TOOLBAR_ROOM = 34


class SharedXAxis:
    """Zooming is along x alone. Scenes hold only what is in view, so each y axis then fits itself."""

    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._range = Range1d(start=0, end=1, name="x range")
        self._whole = np.inf, -np.inf
        self._reach_beyond: Hashable = False
        self._dataset: Dataset | None = None
        self._plots: list[figure] = []
        self._subject: Hashable = None
        self._window: tuple[float, float] | None = None  # the zoom that the browser has

    def figure(self, name: str, **options: Any) -> figure:
        plot = blank_figure(
            name,
            x_range=self._range,
            y_range=Range1d(start=0, end=1),
            min_border_right=TOOLBAR_ROOM,
            **options,
        )
        plot.yaxis[0].update(ticker=BasicTicker(desired_num_ticks=4), formatter=short_ticks())
        self.adopt(plot)
        return plot

    def adopt(self, plot: Any) -> None:
        """Put a figure on this axis. It must not have been sent yet."""
        plot.update(x_range=self._range, min_border_left=LEFT_BORDER)
        zoom = BoxZoomTool(dimensions="width", description="Drag to zoom along x")
        plot.add_tools(zoom)
        plot.toolbar.active_drag = zoom
        plot.on_event(RangesUpdate, self._zoom)
        plot.on_event(Reset, self._unzoom)
        plot.js_on_event(DoubleTap, CustomJS(code="cb_obj.origin.reset.emit()"))
        self._plots.append(plot)
        plot.xaxis[0].axis_label = None
        self.describe(plot)  # a plot behind a tab comes late

    def describe(self, plot: Any) -> None:
        if self._dataset is not None:
            describe_x(plot, self._dataset)

    def show(self, scene: Scene | UnfittedCurve) -> None:
        dataset, subject, window = scene.dataset, scene.snapshot.source.subject, scene.snapshot.window
        whole = (
            replace(dataset, domain=drawn_domain(dataset, scene.fit)) if isinstance(scene, Scene) else dataset
        )
        if (beyond := whole.domain != dataset.domain and whole.domain) != self._reach_beyond:
            self._reach_beyond, self._whole = beyond, (np.inf, -np.inf)
        before, self._dataset = self._dataset, dataset
        if before is None or subject != self._subject or dataset.x_label != before.x_label:
            for plot in self._plots:
                describe_x(plot, dataset)
        if subject != self._subject:
            self._whole = np.inf, -np.inf
        low, high = dataset.to_axis(np.array(whole.domain))
        # Leaving out an end point does not move the axis, but putting one back may have to.
        grown = low < self._whole[0] or high > self._whole[1]
        if grown:
            self._whole = whole.axis_range(PADDING)
            self._range.update(reset_start=self._whole[0], reset_end=self._whole[1])
        if grown or (window != self._window and self._lab.up_to_date):
            start, end = window or self._whole
            self._range.update(start=start, end=end)
            self._subject, self._window = subject, window

    def _zoom(self, event: Any) -> None:
        if event.x0 < event.x1:
            self._window = self._lab.settings.window = (event.x0, event.x1)

    def _unzoom(self, _: object) -> None:
        self._window = self._lab.settings.window = None
