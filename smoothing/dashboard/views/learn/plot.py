"""One of a lesson's plots. Its figure is built once, and then fed."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, FixedTicker, NoOverlap, Range1d
from bokeh.plotting import figure

from smoothing.analysis.palette import BAND_OPACITY, Style
from smoothing.dashboard.lessons.parts import Layer, Plot
from smoothing.dashboard.views.learn.handles import Handles
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.plots.layers import (
    CROSSHAIR,
    CURVE_WIDTH,
    blank_figure,
    card,
    label_axis,
    plain,
    stroke,
    stroke_each,
    thickness,
)
from smoothing.dashboard.views.plots.y_axis import SteadyRange
from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.data.formats import number
from smoothing.solver.inputs.arrays import Array

_SWATCHES = {"points": legend.marker, "marks": legend.marker, "band": legend.band, "bars": legend.area}
_COLUMNS = {
    **dict.fromkeys(("band", "bars", "stems"), ("x", "y", "top")),
    "vertical": ("x",),
    "horizontal": ("y",),
}


class LessonPlot:
    def __init__(self, name: str, first: Plot, on_pick: Callable[[Mapping[str, Any]], object]) -> None:
        self._plot, self._on_pick = first, on_pick
        self.figure = blank_figure(
            name,
            x_axis_type="log" if first.log_x else "linear",
            y_axis_type="log" if first.log_y else "linear",
            x_range=Range1d(start=1, end=10),
            y_range=Range1d(start=1, end=10),
            min_border_left=64,
            stylesheets=[CROSSHAIR] if first.pick else [],
        )
        self.figure.axis.major_label_policy = NoOverlap(min_distance=6)
        for axis, log in ((self.figure.xaxis, first.log_x), (self.figure.yaxis, first.log_y)):
            if log:
                axis.ticker = FixedTicker()
        if first.x_names:
            self.figure.xaxis.ticker = FixedTicker(ticks=list(range(len(first.x_names))))
            self.figure.xaxis.major_label_overrides = dict(enumerate(first.x_names))
            self.figure.xgrid.visible = False
        self.figure.on_event(Tap, self._pick)
        self._ranges = {
            "x": SteadyRange(self.figure.x_range, 0.03, first.log_x),
            "y": SteadyRange(self.figure.y_range, 0.08, first.log_y),
        }
        self._sources: dict[tuple[str, Style, int], ColumnDataSource] = {}
        self._heading = LiveHTML()
        self.minor = first.minor
        self.handles = [Handles(self.figure.id, first.drags, on_pick)] if first.drags else []
        self.card = card("auto", self._heading, self.figure, *self.handles)

    def show(self, plot: Plot) -> None:
        self._plot = plot
        floors = {
            "x": self._set_axis("x", plot.x_label, plot.x_range, plot.log_x),
            "y": self._set_axis("y", plot.y_label, plot.y_range, plot.log_y),
        }
        seen, unused = Counter[tuple[str, Style]](), dict(self._sources)
        for layer in plot.layers:
            seen[layer.kind, layer.style] += 1
            key, columns = (layer.kind, layer.style, seen[layer.kind, layer.style]), _columns(layer, floors)
            if unused.pop(key, None) is None:
                self._sources[key] = ColumnDataSource(columns)
                _draw(self.figure, layer, self._sources[key])
            else:
                _feed(self._sources[key], columns)
        for source in unused.values():
            _feed(source, {name: [] for name in source.data})
        keys = {
            escape(layer.label): _SWATCHES.get(layer.kind, legend.line)(layer.style)
            for layer in plot.layers
            if layer.label
        }
        self._heading.html = legend.card_heading(escape(plot.title), keys)

    def _set_axis(self, axis: str, label: str, limits: tuple[float, float] | None, log: bool) -> float:
        """Returns the least value to draw. On a log axis, what is not positive dives out through it."""
        label_axis(getattr(self.figure, f"{axis}axis")[0], label)
        shown = getattr(self.figure, f"{axis}_range")
        if limits is None:
            names = ("x",) if axis == "x" else ("y", "top")
            values = [np.ravel(getattr(layer, name)) for layer in self._plot.layers for name in names]
            self._ranges[axis].cover(label, np.empty(0), *values)
        else:
            shown.update(start=float(limits[0]), end=float(limits[1]))
        if log:
            _set_log_ticks(getattr(self.figure, f"{axis}axis")[0], shown.start, shown.end)
        return shown.start / 1e3 if log else -np.inf

    def _pick(self, event: Any) -> None:
        if self._plot.pick is not None and event.x is not None:
            self._on_pick(self._plot.pick(event.x))


def _set_log_ticks(axis: Any, start: float, end: float) -> None:
    """Bokeh's own ticks are evenly spaced numbers on an axis of under two decades."""
    low, high = math.log10(start), math.log10(end)
    digits = (1,) if high - low > 2.6 else (1, 2, 5) if high - low > 1 else range(1, 10)
    every = math.ceil((high - low) / 6)
    powers = (power for power in range(math.floor(low), math.ceil(high) + 1) if power % every == 0)
    ticks = [float(f"{digit}e{power}") for power in powers for digit in digits]
    axis.ticker.ticks = ticks = [tick for tick in ticks if start <= tick <= end]
    axis.major_label_overrides = {tick: number(tick, 1) for tick in ticks} if len(digits) > 1 else {}


def _columns(layer: Layer, floors: Mapping[str, float]) -> dict[str, Any]:
    def column(name: str) -> Array:
        values = np.atleast_1d(np.asarray(getattr(layer, name), float))
        return np.maximum(values, floors["x" if name == "x" else "y"])

    if layer.kind == "paths":
        paths = list(np.atleast_2d(column("y")).astype(np.float32))
        return {"x": [column("x").astype(np.float32)] * len(paths), "y": paths}
    return {name: column(name) for name in _COLUMNS.get(layer.kind, ("x", "y"))}


def _feed(source: ColumnDataSource, columns: dict[str, Any]) -> None:
    shown: Any = source.data
    if moved := {name: new for name, new in columns.items() if not np.array_equal(new, shown[name])}:
        shown.update(moved)


def _draw(plot: figure, layer: Layer, source: ColumnDataSource) -> None:
    style, scale = layer.style, thickness(plot)
    drawn: Any
    look: dict[str, Any]
    if layer.kind == "line":
        drawn = plot.line("x", "y", source=source, **stroke(style, CURVE_WIDTH * scale))
    elif layer.kind == "paths":
        look = stroke_each(style, 1.1 * scale) | {"line_alpha": 0.7 if len(source.data["y"]) < 30 else 0.25}
        drawn = plot.multi_line("x", "y", source=source, **look)
    elif layer.kind == "band":
        look = {"fill_color": style.color, "fill_alpha": BAND_OPACITY, "level": "underlay"}
        drawn = plot.varea("x", "y", "top", source=source, **look)
    elif layer.kind == "bars":
        look = {"fill_color": style.color, "line_color": "white"}
        drawn = plot.vbar("x", 0.6, "top", "y", source=source, **look)
    elif layer.kind == "stems":
        drawn = plot.segment("x", "y", "x", "top", source=source, **stroke_each(style, CURVE_WIDTH * scale))
    elif layer.kind == "vertical":
        drawn = plot.vspan("x", source=source, **stroke_each(style, 1.6 * scale))
    elif layer.kind == "horizontal":
        drawn = plot.hspan("y", source=source, **stroke_each(style, 1.6 * scale))
    else:
        size = 12 if layer.kind == "marks" else 7 if len(source.data["x"]) <= 100 else 4
        look = {"marker": style.marker, "size": size, "color": style.color}
        drawn = plot.scatter(
            "x", "y", source=source, line_width=(3 if style.marker == "x" else 0.5) * scale, **look
        )
    plain(drawn)
