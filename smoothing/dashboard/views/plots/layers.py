"""What all plots share: the frame, the card around it, and layers that send only what changed."""

from collections.abc import Callable
from typing import Any
from weakref import WeakSet

import numpy as np
import panel as pn
from bokeh.core.property.vectorization import value
from bokeh.models import Column, ColumnDataSource, CustomJSHover, HoverTool, PlainText
from bokeh.models.annotations.geometry import Span
from bokeh.models.renderers.glyph_renderer import GlyphRenderer
from bokeh.models.ui.panes import Pane
from bokeh.plotting import figure
from panel.viewable import Viewable

from smoothing.analysis import palette
from smoothing.analysis.breaks import closed_band
from smoothing.analysis.palette import Style
from smoothing.analysis.picture import Bundle, Series, Stretches
from smoothing.dashboard.views.widgets.theme import asset

CURVE_WIDTH = 2.4
THICK = 1.75
TICK_SIZE, LABEL_SIZE, LARGE_SIZE = "11px", "12px", "16px"
JAGGED = 30  # times that a curve travels its own height
TOOLTIP_STYLE = "font-size: 12px; color: #1b2533"  # Bokeh's tooltips are white in both themes
CROSSHAIR = ".bk-events { cursor: crosshair !important; }"

WAITING = """:host([data-waiting])::after {
  content: attr(data-waiting);
  position: absolute; inset: 0; z-index: 1; display: grid; place-items: center; padding: 0 12px;
  color: var(--muted); background: var(--paper); font: 13px Roboto, system-ui, sans-serif; text-align: center;
}"""

# The borders are wide enough that new tick labels do not move the frame.
FRAME: dict[str, Any] = {
    "sizing_mode": "stretch_both",
    "styles": {"font-size": "12px"},
    "toolbar_location": None,
    "min_border_left": 76,
    "min_border_right": 14,
    "min_border_top": 6,
}

# Where there is no band, both of its edges are the curve.
BAND_TEXT = """
const {low, high} = source.data, i = special_vars.index, spread = high[i] - low[i]
if (!(spread > 0)) return ""
const size = Math.max(Math.abs(low[i]), Math.abs(high[i]))
const digits = Math.min(Math.max(Math.ceil(Math.log10(size / spread)) + 2, 3), 15)
return `95% band: ${Number(low[i].toPrecision(digits))} to ${Number(high[i].toPrecision(digits))}`
"""

_thickened: WeakSet[figure] = WeakSet()


def blank_figure(name: str, **options: Any) -> figure:
    properties: dict[str, Any] = FRAME | {"tools": []} | options
    plot = figure(name=name, **properties)
    tighten_axes(plot)
    return plot


def tighten_axes(plot: figure) -> None:
    plot.outline_line_width = 0
    plot.axis.major_label_standoff = 2
    plot.axis.major_tick_out = 3
    plot.axis.axis_label_text_font_size = LABEL_SIZE
    plot.xaxis[0].axis_label_standoff = 0  # short plots need that height
    plot.yaxis[0].axis_label_standoff = 10


def label_axis(axis: Any, text: str) -> None:
    """Set a label that stays text: Bokeh would typeset a plain string between dollar signs."""
    if not isinstance(axis.axis_label, PlainText) or axis.axis_label.text != text:
        axis.axis_label = PlainText(text=text)


def show_waiting(plot: Any, words: str) -> None:
    """Cover a plot that has nothing to draw with what it waits for. No words uncover it."""
    if words == plot.html_attributes.get("data-waiting", ""):
        return
    if WAITING not in plot.stylesheets:
        plot.stylesheets = [*plot.stylesheets, WAITING]
    others = {name: text for name, text in plot.html_attributes.items() if name != "data-waiting"}
    plot.html_attributes = others | ({"data-waiting": words} if words else {})


def waiting_note(words: str) -> str:
    """The same, as markup for where there is no plot."""
    return f'<p class="waiting">{words}</p>'


def thickness(plot: figure) -> float:
    """What the plot's line widths are multiplied by."""
    return THICK if plot in _thickened else 1.0


def present(plot: figure, large: bool) -> None:
    """Give a plot large labels and thick lines, or its usual ones."""
    if large == (plot in _thickened):
        return
    (_thickened.add if large else _thickened.remove)(plot)
    for axis in plot.axis:
        axis.major_label_text_font_size = LARGE_SIZE if large else TICK_SIZE
        axis.axis_label_text_font_size = LARGE_SIZE if large else LABEL_SIZE
    drawn: list[Any] = [*plot.renderers, *plot.select({"type": Span})]
    for item in (getattr(renderer, "glyph", renderer) for renderer in drawn):
        if isinstance(getattr(item, "line_width", None), int | float):
            item.line_width *= THICK if large else 1 / THICK


def _set_apart(plot: figure) -> pn.pane.Bokeh:
    """Each control that mounts lays out the whole page, but that pass stops at a `Pane`."""
    apart = Pane(elements=[plot], styles={"position": "absolute", "inset": "0"})
    room = Column(children=[apart], sizing_mode="stretch_both", styles={"position": "relative"})
    return pn.pane.Bokeh(room, margin=0)


def card(area: str, *items: Viewable | figure) -> pn.Column:
    """A framed cell of the board's grid."""
    return pn.Column(
        *(_set_apart(item) if isinstance(item, figure) else item for item in items),
        sizing_mode="stretch_both",
        styles={"grid-area": area},
        css_classes=["lab-card"],  # for assets/enlarge.js
        stylesheets=[asset("card.css")],
    )


def stroke(style: Style, width: float) -> dict[str, Any]:
    return {"line_color": style.color, "line_dash": list(style.dash), "line_width": width}


def stroke_each(style: Style, width: float) -> dict[str, Any]:
    """For a glyph with a line for each row, which would take a bare list of dashes for a column."""
    return stroke(style, width) | {"line_dash": value(list(style.dash))}


def plain(renderer: GlyphRenderer) -> GlyphRenderer:
    """Drop the glyphs for selected and muted states, which the browser would build and never draw."""
    renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
    return renderer


class Layer:
    """One series on a plot. Showing the series that is already there sends nothing."""

    def __init__(self, name: str) -> None:
        self.source = ColumnDataSource(self._columns(None), name=name)
        self._shown: object = None

    def show(self, series: Any) -> None:
        if series is not self._shown:
            self._shown = series
            columns, x = self._columns(series), self.source.data.get("x")
            if isinstance(x, np.ndarray) and x.size and np.array_equal(x, columns["x"]):
                self.source.data.update({name: column for name, column in columns.items() if name != "x"})
            else:
                self.source.data = columns

    def _columns(self, series: Any) -> dict[str, Any]:
        return {"x": np.empty(0), "y": np.empty(0)} if series is None else {"x": series.x, "y": series.y}


class Line(Layer):
    def __init__(self, plot: figure, name: str, style: Style, width: float = 1.8) -> None:
        super().__init__(name)
        plain(plot.line("x", "y", source=self.source, **stroke(style, width)))


class Points(Layer):
    def __init__(self, plot: figure, name: str, size: float) -> None:
        super().__init__(name)
        self._size = size
        self.renderer = plain(
            plot.scatter("x", "y", source=self.source, color=palette.DATA.color, line_color=None, size=size)
        )

    def show(self, series: Series | None) -> None:
        super().show(series)
        count = 0 if series is None else series.x.size
        # Crowded points shrink and fade, so that the curve still shows through them.
        scale, alpha = (1.0, 0.85) if count <= 200 else (0.7, 0.6) if count <= 1000 else (0.5, 0.5)
        self.renderer.glyph.update(size=scale * self._size, fill_alpha=alpha)


class Marks(Layer):
    """With `ring`, they are open, and go around points that are drawn already."""

    def __init__(self, plot: figure, name: str, style: Style, ring: bool = False) -> None:
        super().__init__(name)
        size, fill = (10, None) if ring else (palette.MARK_SIZES[style.marker], style.color)
        look: dict[str, Any] = {"marker": style.marker, "size": size, "fill_color": fill}
        plain(plot.scatter("x", "y", source=self.source, **look, **stroke_each(style, 1.5)))


class _WithBand(Layer):
    def _columns(self, series: Series | None) -> dict[str, Any]:
        columns = super()._columns(series)
        band = series.band if series and series.band else (columns["y"], columns["y"])
        low, high = closed_band(columns["y"], band)
        return columns | {"low": low, "high": high}


class Places(_WithBand):
    """Marks on a curve. Their band runs along x, and is drawn as a bar."""

    def __init__(self, plot: figure, name: str, style: Style) -> None:
        super().__init__(name)
        plain(plot.segment("low", "y", "high", "y", source=self.source, **stroke_each(style, 2)))
        plain(plot.scatter("x", "y", source=self.source, marker=style.marker, size=11, color=style.color))


class Lines(Layer):
    def __init__(self, plot: figure, name: str, style: Style, width: float, alpha: float = 1.0) -> None:
        super().__init__(name)
        plain(
            plot.multi_line(
                "x", "y", source=self.source, level="underlay", line_alpha=alpha, **stroke_each(style, width)
            )
        )

    def _columns(self, series: Bundle | None) -> dict[str, Any]:
        return (
            {"x": [], "y": []} if series is None else {"x": [series.x] * len(series.ys), "y": list(series.ys)}
        )


class Shading(Layer):
    """Stretches of x."""

    def __init__(self, plot: figure, name: str, style: Style, hatched: bool) -> None:
        super().__init__(name)
        fill: dict[str, Any] = {"fill_color": style.color, "fill_alpha": 0.13, "line_color": None}
        if hatched:
            fill |= {"hatch_pattern": "\\", "hatch_color": style.color, "hatch_alpha": 0.25}
        plain(plot.vstrip("start", "end", source=self.source, level="underlay", **fill))

    def _columns(self, series: Stretches | None) -> dict[str, Any]:
        if series is None:
            return {"start": np.empty(0), "end": np.empty(0)}
        return {"start": series.starts, "end": series.ends}


class BandedLine(_WithBand):
    """A fitted curve and its band, whose values show under the pointer."""

    def __init__(self, plot: figure, name: str, style: Style = palette.FIT) -> None:
        super().__init__(name)
        fill: dict[str, Any] = {"fill_color": style.color, "fill_alpha": palette.BAND_OPACITY}
        plain(plot.varea("x", "low", "high", source=self.source, level="underlay", **fill))
        self.renderer = plain(plot.line("x", "y", source=self.source, **stroke(style, CURVE_WIDTH)))
        self._name, self._plot = name, plot
        self._band_text = CustomJSHover(args={"source": self.source}, code=BAND_TEXT)
        self._hover = HoverTool(
            renderers=[self.renderer],
            tooltips=None,
            mode="vline",
            attachment="vertical",
            line_policy="nearest",
            visible=False,
        )
        plot.add_tools(self._hover)

    def show(self, series: Series | None) -> None:
        super().show(series)
        if series is None:
            return
        # A wide line would fill in a jagged curve, and takes far longer to paint than a hairline.
        height = np.fmax.reduce(series.y) - np.fmin.reduce(series.y)
        jagged = np.nansum(np.abs(np.diff(series.y))) > JAGGED * height
        self.renderer.glyph.update(line_width=(1 if jagged else CURVE_WIDTH) * thickness(self._plot))

    def read_x_as(self, date_format: str | None) -> None:
        """Show the x under the pointer as a date in this format, or else as a number."""
        x = f"@x{{{date_format or '%.6g'}}}"
        text = f"{self._name} <b>@y{{%.5g}}</b> at {x}<div>@low{{band}}</div>"
        self._hover.update(
            tooltips=f'<div style="{TOOLTIP_STYLE}">{text}</div>',
            formatters={
                "@x": "datetime" if date_format else "printf",
                "@y": "printf",
                "@low": self._band_text,
            },
        )


def add_frame_line(plot: figure, name: str, style: palette.Style = palette.FIT) -> None:
    """Where assets/frame_plots.js draws a frame. It has its own source, which no scene writes over."""
    source = ColumnDataSource({column: [] for column in ("x", "y", "low", "high")}, name=f"{name} frame")
    band = plot.varea("x", "low", "high", source=source, level="underlay")
    plain(band).glyph.update(fill_color=style.color, fill_alpha=palette.BAND_OPACITY)
    plain(plot.line("x", "y", source=source, name=f"{name} frame line", **stroke(style, CURVE_WIDTH)))


class OnDemand:
    """A layer that `make(plot, *arguments)` adds to the plot only once it has something to draw."""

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
