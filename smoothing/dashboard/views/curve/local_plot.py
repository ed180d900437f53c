"""The smoothing width or the noise level along x, under the fit and on its x range."""

import panel as pn
from bokeh.models import LogTicker

from smoothing.analysis import palette
from smoothing.dashboard.curve.inspection import Profile
from smoothing.dashboard.views.curve.x_axis import SharedXAxis
from smoothing.dashboard.views.plots.layers import Line, label_axis
from smoothing.dashboard.views.plots.y_axis import SteadyRange


class LocalPlot:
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
