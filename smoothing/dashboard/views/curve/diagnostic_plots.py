"""Small plots that check a fit: autocorrelation, normal quantiles, and V for every order."""

from typing import Any

import numpy as np
import panel as pn
from bokeh.models import BasicTickFormatter, ColumnDataSource, FixedTicker, Range1d
from bokeh.models.annotations.geometry import Slope
from bokeh.plotting import figure

from smoothing.analysis import palette
from smoothing.dashboard.curve.inspection import Orders
from smoothing.dashboard.curve.scene import Series
from smoothing.dashboard.views.curve.x_axis import TOOLBAR_ROOM
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.plots.layers import (
    Layer,
    Line,
    Points,
    blank_figure,
    plain,
    stroke,
    stroke_each,
)
from smoothing.dashboard.views.plots.y_axis import SteadyRange
from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.data.formats import number


class _SmallPlot:
    shows: type = Series

    def __init__(self, name: str, x_label: str, y_label: str, keys: dict[str, str], **options: Any) -> None:
        ranges = {"x_range": Range1d(start=1, end=2), "y_range": Range1d(start=1, end=2)}
        labels = {"x_axis_label": x_label, "y_axis_label": y_label}
        self._plot: figure = blank_figure(name, min_border_right=TOOLBAR_ROOM, **ranges, **labels, **options)
        self._x_range, self._y_range = SteadyRange(self._plot.x_range, 0.03), SteadyRange(self._plot.y_range)
        self._legend = LiveHTML(legend.keys(keys))
        self.items = [self._legend, pn.pane.Bokeh(self._plot, margin=0)]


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


class OrdersPlot(_SmallPlot):
    """V is drawn against df, since λ means something else at each order."""

    shows = Orders

    def __init__(self) -> None:
        super().__init__("orders plot", "Degrees of freedom", "V", {}, x_axis_type="log")
        ticks = FixedTicker(ticks=[digit * 10**power for power in range(7) for digit in (1, 2, 5)])
        self._plot.xaxis[0].update(ticker=ticks, formatter=BasicTickFormatter())
        self._lines = {m: Line(self._plot, f"order {m}", style) for m, style in palette.ORDERS.items()}
        self._marks = ColumnDataSource({key: [] for key in ("x", "y", "color", "marker")}, name="least V")
        plain(self._plot.scatter("x", "y", source=self._marks, size=10, color="color", marker="marker"))

    def show(self, orders: Orders | None) -> None:
        curves, least = (orders.curves, orders.least) if orders else ({}, {})
        for m, line in self._lines.items():
            line.show(curves.get(m))
        dfs, scores = np.reshape(list(least.values()), (-1, 2)).T
        styles = [palette.ORDERS[m] for m in least]
        looks = {"color": [style.color for style in styles], "marker": [style.marker for style in styles]}
        self._marks.data = {"x": dfs, "y": scores, **looks}
        keys = {}
        for m, (_, score) in least.items():
            label = f"m = {m}: {number(score, 4)}"
            keys[f"<b>{label}</b>" if score == scores.min() else label] = legend.marker(palette.ORDERS[m])
        self._legend.html = legend.keys(keys)
        if least:
            # Near the minima: V grows a hundredfold towards the smooth end.
            reach = max(np.ptp(scores), 0.1 * scores.min())
            self._y_range.cover(orders, scores, scores + 2 * reach)
            most = max(curve.x.max() for curve in curves.values())
            self._plot.x_range.update(
                start=max(dfs.min() / 3, 0.9), end=1.1 * min(3 * dfs.max(), max(most, dfs.max()))
            )
