"""Many curves as one HoloViews picture, overlaid or as small multiples, and which of them is at a point.

The small multiples share one figure: a figure for each would take seconds to build for a plate of wells.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import holoviews as hv
import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.breaks import closed_band
from smoothing.analysis.picture import Series, Window
from smoothing.analysis.table import rounded_text
from smoothing.dashboard.compare.scene import LONGEST_LABEL, UnfittedSeries
from smoothing.dashboard.views.plots.composed import line_look
from smoothing.data.dataset import Dataset
from smoothing.data.formats import number
from smoothing.data.scales import MOST_DECADES
from smoothing.data.units import shortened
from smoothing.solver.inputs.arrays import Array

MOST_PANELS, MOST_BANDS = 96, 8
LINES = "series"  # the name of the curves' renderer
CLICK_DISTANCE = 0.06  # of the plot's height: how near a click must come to a curve
LEFT, WIDTH, BOTTOM, HEIGHT = 0.04, 0.92, 0.06, 0.7  # of a panel's data, in its cell of 1 by 1


def _extent(arrays: list[Array]) -> Window:
    values = np.concatenate(arrays)
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    size = max(abs(low), abs(high))
    return (low, high) if high - low > 1e-12 * size else (low - (size or 1) / 10, high + (size or 1) / 10)


def _round_values(low: float, high: float) -> Array:
    """The first and last of the roundest numbers in a range."""
    power = 10.0 ** math.floor(math.log10(high - low))
    steps = (k * power for k in (5, 2, 1, 0.5, 0.2))
    found = (step * np.arange(math.ceil(low / step), math.floor(high / step) + 1) for step in steps)
    return next(values for values in found if values.size > 1)[[0, -1]].astype(float)


@dataclass(frozen=True, eq=False)
class Overlaid:
    """`dataset` is any one of the series', for its axes."""

    curves: Mapping[str, Series]
    colors: Mapping[str, str]
    dataset: Dataset
    y_label: str
    log_y: bool = False

    def _height(self, y: Array) -> Array:
        """Even along the y axis."""
        return np.log10(y) if self.log_y else y

    @cached_property
    def spans(self) -> tuple[Window, Window]:
        """Of x, and of the heights."""
        curves = self.curves.values()
        return _extent([curve.x for curve in curves]), _extent([self._height(curve.y) for curve in curves])

    def name_at(self, x: float, y: float) -> str | None:
        height = self._height(np.array(y))
        distances = {
            name: abs(np.interp(x, curve.x, self._height(curve.y), np.nan, np.nan) - height)
            for name, curve in self.curves.items()
        }
        near = (name for name in distances if distances[name] <= CLICK_DISTANCE * np.ptp(self.spans[1]))
        return min(near, key=distances.__getitem__, default=None)

    def picture(self) -> hv.Overlay:
        (low, high), few = self.spans[1], len(self.curves) <= MOST_BANDS
        if few:  # a band flares at both ends, and may leave the frame there
            edges = [self._height(edge) for curve in self.curves.values() for edge in curve.band or ()]
            low, high = _extent([np.array([low, high]), *(e[e.size // 20 : -e.size // 20] for e in edges)])
        limits = np.array([low, high]) + 0.08 * (high - low) * np.array([-1, 1])
        layers = [*self._bands(self.curves if few else {}), self._lines(self.curves, 2.2 if few else 1.3)]
        return hv.Overlay(layers).opts(
            xlabel=self.dataset.axis_label,
            ylabel=self.y_label,
            xlim=self.spans[0],
            ylim=tuple(10 ** limits.clip(-MOST_DECADES, MOST_DECADES) if self.log_y else limits),
        )

    def _lines(self, curves: Mapping[str, Series], width: float) -> hv.Contours:
        paths = [
            {"x": curve.x, "y": curve.y, "name": name, "color": self.colors[name]}
            for name, curve in curves.items()
        ]
        lines = hv.Contours(paths, vdims=["name", "color"], label=LINES)
        return lines.opts(color="color", line_width=width, tools=["hover"], hover_tooltips="@name")

    def _bands(self, curves: Mapping[str, Series]) -> list[hv.Polygons]:
        rings = [
            {
                "x": np.concatenate([curve.x, curve.x[::-1]]),
                "y": np.concatenate([band[0], band[1][::-1]]),
                "color": self.colors[name],
            }
            for name, curve in curves.items()
            if (band := curve.band and closed_band(curve.y, curve.band))
        ]
        look = {"color": "color", "alpha": palette.BAND_OPACITY, "line_width": 0}
        return [hv.Polygons(rings, vdims=["color"], label="bands").opts(**look)] if rings else []


class Multiples(Overlaid):
    """A panel for each curve, in rows from the top left, all on the same scales."""

    @cached_property
    def _shape(self) -> tuple[int, int]:
        columns = math.ceil(math.sqrt(0.7 * len(self.curves)))
        return math.ceil(len(self.curves) / columns), columns

    @cached_property
    def _cells(self) -> dict[str, tuple[int, int]]:
        rows, columns = self._shape
        return {name: (k % columns, rows - 1 - k // columns) for k, name in enumerate(self.curves)}

    def name_at(self, x: float, y: float) -> str | None:
        return next((name for name, cell in self._cells.items() if cell == (x // 1, y // 1)), None)

    def _across(self, x: Array) -> Array:
        even = self.dataset.from_axis
        return np.interp(even(x), even(np.array(self.spans[0])), (LEFT, LEFT + WIDTH))

    def _up(self, y: Array) -> Array:
        low, high = self.spans[1]
        return np.clip(BOTTOM + HEIGHT * (self._height(y) - low) / (high - low), 0.02, 0.98)

    def _placed(self, name: str) -> Series:
        curve, (left, bottom) = self.curves[name], self._cells[name]
        band = curve.band and (bottom + self._up(curve.band[0]), bottom + self._up(curve.band[1]))
        return Series(left + self._across(curve.x), bottom + self._up(curve.y), band)

    def _x_ticks(self) -> list[tuple[float, str]]:
        dataset, ends = self.dataset, np.array(self.spans[0])
        if dataset.has_dates:
            return [(0.5, rounded_text(dataset, dataset.from_axis(ends.mean(keepdims=True))[0]))]
        low, high = dataset.from_axis(ends)
        values = _round_values(low, low + 0.85 * (high - low))  # clear of the next panel's first
        values = values if self._shape[1] <= 6 else values[-1:]
        places = self._across(dataset.to_axis(values))
        digits = 3 if dataset.scales.log_x else 10
        shown = (float(f"{value:.{digits}g}") for value in dataset.shown(values))
        return [(at, f"{value:.10g}") for at, value in zip(places, shown, strict=True)]

    def picture(self) -> hv.Overlay:
        (rows, columns), cells = self._shape, self._cells
        placed, letters = {name: self._placed(name) for name in cells}, 90 // columns
        frames = [(x + 0.02, y + 0.02, x + 0.98, y + 0.98) for x, y in cells.values()]
        titles = [
            (x + LEFT, y + 0.96, name if len(name) <= letters else f"{name[: letters - 1]}…")
            for name, (x, y) in cells.items()
        ]
        heights = _round_values(*self.spans[1])
        if self.log_y:
            heights = np.array([float(f"{10**height:.3g}") for height in heights])
        y_ticks = list(zip(self._up(heights), (number(value, 6) for value in heights), strict=True))
        layers = [
            hv.Rectangles(frames).opts(color=palette.GUIDE.color, alpha=0.1, line_width=0),
            *self._bands(placed),
            self._lines(placed, 1.5),
            hv.Labels(titles).opts(
                text_align="left", text_baseline="top", text_font_size="11px", text_color=palette.DATA.color
            ),
        ]
        return hv.Overlay(layers).opts(
            xlabel=self.dataset.shown_label,
            ylabel=self.y_label,
            xlim=(0, columns),
            ylim=(0, rows),
            xticks=[(float(k + at), text) for k in range(columns) for at, text in self._x_ticks()],
            yticks=[(float(k + at), text) for k in range(rows) for at, text in y_ticks],
        )


def rows_picture(rows: UnfittedSeries, colors: Mapping[str, str]) -> hv.Overlay:
    clouds = rows.clouds.values()
    x, y = np.concatenate([cloud.x for cloud in clouds]), np.concatenate([cloud.y for cloud in clouds])
    color = np.repeat([colors[name] for name in rows.clouds], [cloud.x.size for cloud in clouds])
    points = hv.Points((x, y, color), vdims=["color"], label="rows").opts(color="color", size=4, alpha=0.7)
    low, high = _extent([y])
    room = 0 if rows.dataset.scales.log_y else 0.08 * (high - low)
    return hv.Overlay([points]).opts(
        xlabel=rows.dataset.axis_label,
        ylabel=shortened(rows.y_label, LONGEST_LABEL),
        xlim=_extent([x]),
        ylim=(low - room, high + room),
    )


def difference_picture(difference: Series, dataset: Dataset) -> hv.Overlay:
    x, layers, is_ratio = difference.x, [], dataset.scales.log_y
    if difference.band:
        area = hv.Area(
            (x, *closed_band(difference.y, difference.band)), vdims=["y", "high"], label="difference band"
        )
        layers.append(area.opts(color=palette.FIT.color, alpha=palette.BAND_OPACITY, line_width=0))
    layers += [
        hv.Curve((x[[0, -1]], [float(is_ratio)] * 2), label="zero").opts(**line_look(palette.GUIDE, 1.3)),
        hv.Curve((x, difference.y), label="difference").opts(**line_look(palette.FIT, 2.2)),
    ]
    return hv.Overlay(layers).opts(
        xlabel=dataset.axis_label, ylabel="Ratio" if is_ratio else "Difference", padding=(0, 0.08)
    )
