"""The small plots under the fit that check it: its residuals, and what varies along x."""

import panel as pn
from bokeh.models import ColumnDataSource, CustomJSTicker, LogTicker, Range1d
from bokeh.models.annotations.geometry import Slope, Span
from bokeh.plotting import figure

from smoothing.analysis import palette
from smoothing.analysis.picture import Series
from smoothing.dashboard.curve.inspection import Profile
from smoothing.dashboard.curve.scene import Scene
from smoothing.dashboard.views.curve.x_axis import TOOLBAR_ROOM, SharedXAxis
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.plots.layers import (
    Layer,
    Line,
    Points,
    blank_figure,
    label_axis,
    plain,
    stroke,
    stroke_each,
)
from smoothing.dashboard.views.plots.y_axis import SteadyRange
from smoothing.dashboard.views.widgets.live_html import LiveHTML


class _SmallPlot:
    shows = Series

    def __init__(self, name: str, x_label: str, y_label: str, keys: dict[str, str]) -> None:
        ranges = {"x_range": Range1d(start=1, end=2), "y_range": Range1d(start=1, end=2)}
        labels = {"x_axis_label": x_label, "y_axis_label": y_label}
        self._plot: figure = blank_figure(name, min_border_right=TOOLBAR_ROOM, **ranges, **labels)
        self._x_range, self._y_range = SteadyRange(self._plot.x_range, 0.03), SteadyRange(self._plot.y_range)
        self.items = [LiveHTML(legend.keys(keys)), pn.pane.Bokeh(self._plot, margin=0)]


class AutocorrelationPlot(_SmallPlot):
    def __init__(self) -> None:
        keys = {"Independent noise stays within these lines at 95% of lags": legend.line(palette.GUIDE)}
        super().__init__("autocorrelation plot", "Lag, in points", "Autocorrelation", keys)
        self._bars = Layer("autocorrelation")
        plain(self._plot.vbar(x="x", top="y", width=0.5, source=self._bars.source, color=palette.FIT.color))
        self._guides = ColumnDataSource({"y": []})
        plain(self._plot.hspan("y", source=self._guides, **stroke_each(palette.GUIDE, 1.6)))

    def show(self, series: Series | None) -> None:
        self._bars.show(series)
        if series is not None and series.band is not None and series.x.size:
            self._guides.data = {"y": [edge[0] for edge in series.band]}
            self._x_range.cover(series.x.size, series.x - 0.5, series.x + 0.5)
            self._y_range.cover(None, series.y, *series.band)


class QuantilePlot(_SmallPlot):
    def __init__(self) -> None:
        keys = {"Normal noise follows this line; outliers leave it at the ends": legend.line(palette.GUIDE)}
        super().__init__("quantile plot", "Normal quantile", "Standardised", keys)
        self._plot.add_layout(Slope(gradient=1, y_intercept=0, **stroke(palette.GUIDE, 1.6)))
        self._points = Points(self._plot, "quantiles", size=6)

    def show(self, series: Series | None) -> None:
        self._points.show(series)
        if series is not None:
            self._x_range.cover(series.x.size, series.x)
            self._y_range.cover(None, series.x, series.y)


# Zero and one round number on each side: more would collide on so short an axis.
THREE_TICKS = """
const top = 0.9 * cb_data.range.end, unit = 10 ** Math.floor(Math.log10(top))
const tick = unit * Math.floor(top / unit)
return [-tick, 0, tick]
"""


class ResidualPlot:
    def __init__(self, x_axis: SharedXAxis) -> None:
        self.plot = plot = x_axis.figure("residual plot")
        plot.yaxis.ticker = CustomJSTicker(major_code=THREE_TICKS)
        self._y_range = SteadyRange(plot.y_range, padding=0.14)
        plot.add_layout(Span(location=0, dimension="width", **stroke(palette.FIT, 1.2)))
        self._points = Points(plot, "residuals", size=5)

    def show(self, scene: Scene) -> None:
        label_axis(self.plot.yaxis[0], scene.dataset.residual_label("y − fit"))
        self._points.show(scene.residuals)
        if scene.residuals is not None:
            self._y_range.cover(scene.viewpoint, scene.residuals.y, -scene.residuals.y)


class LocalPlot:
    """The smoothing width or the noise level along x, on the fit's x range."""

    shows = Profile

    def __init__(self, x_axis: SharedXAxis, name: str, log: bool) -> None:
        self._plot = plot = x_axis.figure(f"{name} plot", y_axis_type="log" if log else "linear")
        if log:
            plot.yaxis.ticker = LogTicker(desired_num_ticks=4)
        self._log, self._y_range = log, SteadyRange(plot.y_range, log=log)
        self._line = Line(plot, name, palette.FIT)
        self.items = [pn.pane.Bokeh(plot, margin=0)]

    def show(self, profile: Profile | None) -> None:
        self._line.show(profile and profile.series)
        if profile is not None:
            label_axis(self._plot.yaxis[0], profile.label)
            y = profile.series.y
            self._y_range.cover(profile.label, y, *([] if self._log else [0 * y]))
