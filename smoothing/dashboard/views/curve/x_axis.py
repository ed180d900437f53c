"""The x axis that the fit, the derivative and the residuals share, and its zoom."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from bokeh.events import DoubleTap, RangesUpdate, Reset
from bokeh.models import (
    BasicTicker,
    BasicTickFormatter,
    BoxZoomTool,
    CustomJS,
    DatetimeTicker,
    DatetimeTickFormatter,
    Range1d,
)
from bokeh.plotting import figure

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.scene import Scene
from smoothing.dashboard.views.plots.layers import blank_figure, label_axis
from smoothing.dashboard.views.plots.y_axis import short_ticks
from smoothing.data.dataset import Dataset

PADDING = 0.015  # of the domain, so that the end points are drawn whole
TOOLBAR_ROOM = 34
DAY_MS = 86_400_000


def _only_clock(dataset: Dataset) -> bool:
    """Whether x is clock times without a date, which the reader puts on the first day of 1970."""
    first, last = dataset.to_axis(np.array(dataset.domain))
    return bool(0 <= first < DAY_MS and last < 2 * DAY_MS)


def date_format(dataset: Dataset) -> str | None:
    """How to write one x in full, if x is dates."""
    if not dataset.has_dates:
        return None
    gap = np.ptp(dataset.to_axis(np.array(dataset.domain))) / (dataset.x.size - 1)
    clock = "%T.%3N" if gap < 1000 else "%T"
    return "%F" if gap >= DAY_MS else clock if _only_clock(dataset) else f"%F {clock}"


def _set_ticks(axis: Any, dataset: Dataset) -> None:
    if dataset.has_dates:
        clock = {"seconds": "%T", "minsec": "%T", "minutes": "%H:%M", "hourmin": "%H:%M", "hours": "%H:%M"}
        days = "%H:%M" if _only_clock(dataset) else "%F"
        formats: dict[str, Any] = {"milliseconds": "%T.%3N", "days": days, "months": "%b %Y", **clock}
        axis.update(ticker=DatetimeTicker(desired_num_ticks=5), formatter=DatetimeTickFormatter(**formats))
    elif isinstance(axis.ticker, DatetimeTicker):
        axis.update(ticker=BasicTicker(), formatter=BasicTickFormatter())


def _x_label(dataset: Dataset) -> str:
    if not dataset.has_dates:
        return f"{dataset.x_label} (s)" if dataset.time else dataset.x_label
    ends = np.array(dataset.domain)
    if _only_clock(dataset) or np.ptp(dataset.to_axis(ends)) > 5 * DAY_MS:
        return dataset.shown_label
    day = dataset.shown(ends)[0].astype("M8[D]")  # the ticks give only the clock
    return f"{dataset.shown_label} (from {day})"


def _describe(axis: Any, dataset: Dataset) -> None:
    label_axis(axis, _x_label(dataset))
    _set_ticks(axis, dataset)


class SharedXAxis:
    """Zooming is along x alone. Scenes hold only what is in view, so each y axis then fits itself."""

    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._range = Range1d(start=0, end=1, name="x range")
        self._whole = np.inf, -np.inf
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
        plot.x_range = self._range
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
        if self._subject is not None and self._lab.scene is not None:
            _describe(plot.xaxis[0], self._lab.scene.dataset)

    def show(self, scene: Scene) -> None:
        dataset, subject, window = scene.dataset, scene.snapshot.source.subject, scene.snapshot.window
        if subject != self._subject:
            for plot in self._plots:
                _describe(plot.xaxis[0], dataset)
            self._whole = np.inf, -np.inf
        low, high = dataset.to_axis(np.array(dataset.domain))
        # Leaving out an end point does not move the axis, but putting one back may have to.
        grown = low < self._whole[0] or high > self._whole[1]
        if grown:
            self._whole = low - PADDING * (high - low), high + PADDING * (high - low)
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
