"""A map: coloured bands and their contours, the sites, and the section's line."""

from collections.abc import Callable
from html import escape
from math import floor, log10
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, Image, LinearColorMapper, Range1d
from matplotlib import colormaps
from matplotlib.colors import to_hex

from smoothing.dashboard.surface.composer import SurfaceScene, UnfittedSites
from smoothing.dashboard.surface.contours import Relief
from smoothing.dashboard.views.plots.layers import (
    CROSSHAIR,
    Layer,
    blank_figure,
    label_axis,
    plain,
    show_waiting,
)
from smoothing.dashboard.views.surface.map_probe import MapProbe
from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.data.formats import number
from smoothing.data.sites import Sites

INK, PAPER = "#10151c", "#ffffff"  # on the map's own colours, and so the same in both themes
MOST_LABELS = 7
ROW_COLORS = 14


class MapPlot:
    """`key` is the colour scale. `on_click` gets a point, rounded to about a pixel."""

    def __init__(self, name: str, on_click: Callable[[tuple[float, float]], None]) -> None:
        self._on_click, self._digits = on_click, 3
        self._shown: Relief | None = None
        self.plot = plot = blank_figure(
            f"{name} plot",
            x_range=Range1d(),
            y_range=Range1d(),
            min_border_left=68,
            stylesheets=[CROSSHAIR],
        )
        plot.grid.visible = False
        self._colors = LinearColorMapper(palette=[PAPER], high_color=(0, 0, 0, 0))
        self._image = ColumnDataSource({key: [] for key in ("image", "x", "y", "dw", "dh")}, name=name)
        bands = Image(image="image", x="x", y="y", dw="dw", dh="dh", color_mapper=self._colors)
        plot.add_glyph(self._image, bands)
        self._contours, self._sites = Layer(f"{name} contours"), Layer(f"{name} sites")
        plain(plot.line("x", "y", source=self._contours.source, color=INK, alpha=0.45, line_width=0.8))
        self._dots = plain(
            plot.scatter(
                "x", "y", source=self._sites.source, fill_color=INK, line_color=PAPER, line_width=0.6
            )
        )
        self._rows = ColumnDataSource({"x": [], "y": [], "color": []}, name=f"{name} rows")
        plain(
            plot.scatter(
                "x", "y", source=self._rows, size=7, fill_color="color", line_color=INK, line_width=0.4
            )
        )
        self._ends = ends = ColumnDataSource({"x": [], "y": [], "text": []}, name=f"{name} line")
        self._way = Layer(f"{name} way")
        plain(plot.line("x", "y", source=self._way.source, color=INK, line_width=4))
        plain(plot.line("x", "y", source=self._way.source, color=PAPER, line_width=2))
        plain(plot.scatter("x", "y", source=ends, size=18, fill_color=PAPER, line_color=INK))
        letters: dict[str, Any] = {"text_font_size": "11px", "text_font_style": "bold", "text_color": INK}
        plain(plot.text("x", "y", "text", source=ends, anchor="center", **letters))
        self._probe = MapProbe(plot, f"{name} values")
        plot.on_event(Tap, self._click)
        self.key = LiveHTML()

    def wait(self, words: str) -> None:
        self._shown, self.key.html = None, ""
        show_waiting(self.plot, words)

    def show_rows(self, rows: UnfittedSites, colormap: str) -> None:
        """The sites alone, each in the colour of its value."""
        self.wait("")
        for source in (self._image, self._ends):
            source.data = {name: [] for name in source.data}
        for layer in (self._contours, self._sites, self._way):
            layer.show(None)
        self._probe.show(np.full((2, 2), np.nan), *rows.sites.bounds)
        low, high = rows.heights.min(), rows.heights.max()
        colors = np.array(_colors(colormap, ROW_COLORS))
        steps = np.digitize(rows.heights, np.linspace(low, high, ROW_COLORS + 1)[1:-1])
        self._rows.data = {"x": rows.points.x, "y": rows.points.y, "color": colors[steps].tolist()}
        self._label(rows.sites)
        self.key.html = (
            f'<div class="keys key">The sites, coloured from {number(low)} to {number(high)}</div>'
        )

    def _label(self, sites: Sites) -> None:
        for axis, label in zip((self.plot.xaxis, self.plot.yaxis), sites.labels[:2], strict=True):
            label_axis(axis[0], label)

    def show(self, scene: SurfaceScene, relief: Relief | None, colormap: str) -> None:
        show_waiting(self.plot, "" if relief or self._shown else "Waiting for this map…")
        if relief is None:
            return
        if self._shown is None:
            self._rows.data = {name: [] for name in self._rows.data}
        self._ends.data = {"x": scene.ends[:, 0].tolist(), "y": scene.ends[:, 1].tolist(), "text": ["A", "B"]}
        self._way.show(scene.way)
        self._sites.show(scene.points)
        self._label(scene.sites)
        if relief is self._shown:
            return
        self._shown, (low, high) = relief, relief.box
        width, height = high - low
        self._digits = 2 - floor(log10(min(width, height)))
        count = max(len(relief.levels) - 1, 1)
        colors = _colors(colormap, count)
        self._colors.update(palette=colors, low=-0.5, high=count - 0.5)
        self._image.data = {
            "image": [relief.bands],
            "x": [low[0]],
            "y": [low[1]],
            "dw": [width],
            "dh": [height],
        }
        self._probe.show(relief.values, low, high)
        self._contours.show(relief.contours)
        few = scene.points.x.size <= 600
        self._dots.glyph.update(size=4 if few else 2, fill_alpha=0.8 if few else 0.5, line_alpha=0.7 * few)
        self.key.html = _scale(relief, colors)

    def _click(self, event: Any) -> None:
        if event.x is not None and event.y is not None:
            self._on_click((round(event.x, self._digits), round(event.y, self._digits)))


def _colors(colormap: str, count: int) -> list[str]:
    return [to_hex(color) for color in colormaps[colormap](np.linspace(0.08, 1, count))]


def _scale(relief: Relief, colors: list[str]) -> str:
    if relief.why_blank:
        return f'<div class="keys key">{relief.why_blank}</div>'
    texts = [escape(f"{level + 0:,.8g}".replace("-", "−")) for level in relief.levels]
    stride = -(-len(texts) // MOST_LABELS)
    bands = "".join(
        f'<span style="border-color: {color}"><b>{texts[k] * (k % stride == 0)}</b></span>'
        for k, color in enumerate([*colors, "transparent"])
    )
    return f'<div class="scale" role="img" aria-label="Colours from {texts[0]} to {texts[-1]}">{bands}</div>'
