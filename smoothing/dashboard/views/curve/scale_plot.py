"""The scale map, under the fit and on its x range. A line marks the present λ, and a click sets it."""

from typing import Any

import holoviews as hv
import numpy as np
from bokeh.events import Tap
from bokeh.models import CustomJS, LogTicker
from bokeh.models.annotations.geometry import Span

from smoothing.analysis.scale_map import KINDS, MEANING, SPARSE, ScaleMap
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.views.curve.x_axis import LEFT_BORDER, TOOLBAR_ROOM, SharedXAxis
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.plots.composed import ComposedPlot
from smoothing.dashboard.views.plots.layers import CROSSHAIR
from smoothing.dashboard.views.widgets.live_html import LiveHTML

# During a drag the browser moves the line. The first line's tags hold log λ and log width.
FOLLOW_DRAG = """
lines[0].follow ??= ({detail}) => {
  const [lams, widths] = lines[0].tags, lam = Math.min(Math.max(Math.log(detail.lam), lams[0]), lams.at(-1))
  const i = Math.max(lams.findIndex((each) => each >= lam), 1)
  const share = (lam - lams[i - 1]) / (lams[i] - lams[i - 1])
  const location = Math.exp(widths[i - 1] + share * (widths[i] - widths[i - 1]))
  for (const line of lines) line.setv({location}, {sync: false})
}
document.addEventListener("lam-shown", lines[0].follow)
"""


class ScalePlot:
    shows = ScaleMap

    def __init__(self, lab: Lab, x_axis: SharedXAxis) -> None:
        self._lab, self._x_axis = lab, x_axis
        label = "Where the slope is credibly up or down, against x and the smoothing width"
        self._plot = ComposedPlot(
            "scale map",
            label,
            self._prepare,
            min_border_left=LEFT_BORDER,
            min_border_right=TOOLBAR_ROOM,
            stylesheets=[CROSSHAIR],
        )
        # Dark within light, so that it shows on either colour and in either theme.
        self._lines = [
            Span(name=name, dimension="width", level="overlay", line_color=color, line_width=width)
            for name, color, width in (("scale line edge", "white", 5), ("scale line", "black", 2))
        ]
        keys = {name: legend.area(style) for name, style in KINDS.values()} | {MEANING: ""}
        self._keys, self._legend = legend.keys(keys), LiveHTML(legend.keys({}))
        self._shown: ScaleMap | None = None
        self.items = [self._legend, self._plot.pane]
        lab.param.watch(self._show_lam, ["scene", "preview"])

    def show(self, scales: ScaleMap | None) -> None:
        if scales is self._shown:  # as at every step of λ
            return
        self._shown = scales
        self._legend.html = legend.keys({}) if scales is None else self._keys
        for line in self._lines:
            line.visible = scales is not None
        if scales is None:
            self._plot.clear()
        else:
            self._lines[0].tags = np.log([scales.lams, scales.widths]).tolist()
            self._plot.show(_picture(scales))
            self._x_axis.describe(self._plot.figure)  # HoloViews puts its own label back
            self._show_lam()

    def _prepare(self, plot: Any) -> None:
        self._x_axis.adopt(plot)
        plot.yaxis.ticker = LogTicker(desired_num_ticks=4)
        plot.xgrid.ticker = plot.ygrid.ticker = None  # each then follows its axis
        plot.xgrid.axis, plot.ygrid.axis = plot.xaxis[0], plot.yaxis[0]
        plot.js_on_change("inner_width", CustomJS(args={"lines": self._lines}, code=FOLLOW_DRAG))
        plot.on_event(Tap, self._click)
        for line in self._lines:
            plot.add_layout(line)

    def _show_lam(self, *_: object) -> None:
        lab = self._lab
        if self._shown is not None and lab.scene is not None:
            for line in self._lines:
                line.location = self._shown.width_at((lab.preview or lab.scene.fit).lam)

    def _click(self, event: Any) -> None:
        if self._shown is not None and event.y is not None:
            self._lab.settings.set_lam(self._shown.lam_at(event.y))


def _picture(scales: ScaleMap) -> hv.Overlay:
    # An outline closes the seams between the rows, but would show on a translucent fill.
    layers = [
        hv.Rectangles(scales.boxes(kind), label=name).opts(
            color=style.color, line_color=None if kind == SPARSE else style.color, line_width=0.7
        )
        for kind, (name, style) in KINDS.items()
    ]
    low, high = scales.width_range
    margin = (high / low) ** 0.015  # room for the line at either end
    return hv.Overlay(layers).opts(ylabel=scales.label, logy=True, ylim=(low / margin, high * margin))
