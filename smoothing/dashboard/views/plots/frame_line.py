"""Where the browser draws a frame in place of the exact curve. See assets/frame_plots.js."""

from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

from smoothing.analysis import palette
from smoothing.dashboard.views.plots.layers import CURVE_WIDTH, plain, stroke


def add_frame_line(plot: figure, name: str, style: palette.Style = palette.FIT) -> None:
    """The browser alone fills its source, so that a frame and a scene never write over each other."""
    source = ColumnDataSource({column: [] for column in ("x", "y", "low", "high")}, name=f"{name} frame")
    band = plot.varea("x", "low", "high", source=source, level="underlay")
    plain(band).glyph.update(fill_color=style.color, fill_alpha=palette.BAND_OPACITY)
    plain(plot.line("x", "y", source=source, name=f"{name} frame line", **stroke(style, CURVE_WIDTH)))
