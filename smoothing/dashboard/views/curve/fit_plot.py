"""The data, the fit with its band, and the truth."""

from html import escape

import panel as pn
from bokeh.models import PanTool, ResetTool, ZoomInTool, ZoomOutTool

from smoothing.analysis import palette
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.pin import Pin
from smoothing.dashboard.curve.scene import Preview, Scene
from smoothing.dashboard.views.curve.pinned_line import PinnedLine
from smoothing.dashboard.views.curve.point_picker import PointPicker
from smoothing.dashboard.views.curve.x_axis import SharedXAxis
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.plots.date_axis import date_format
from smoothing.dashboard.views.plots.frame_line import add_frame_line
from smoothing.dashboard.views.plots.layers import (
    BandedLine,
    Crosses,
    Line,
    Lines,
    Places,
    Points,
    Rings,
    Shading,
    card,
    label_axis,
)
from smoothing.dashboard.views.plots.log_axis import set_log
from smoothing.dashboard.views.plots.on_demand import OnDemand
from smoothing.dashboard.views.plots.y_axis import SteadyRange
from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.data.units import on_two_lines

# So that all five fit on a projector.
LONGEST_LABEL = 22
SMALL_BUTTONS = ".bk-OnOffButton, .bk-ClickButton { --button-width: 25px; --button-height: 25px; }"

# On a phone the buttons would squeeze the legend into a column.
STACKED = """@media (max-width: 599px) {
  :host { flex-wrap: wrap; justify-content: end; }
  :host > :first-of-type { flex: 1 0 100% !important; }
}"""


class FitPlot:
    def __init__(self, x_axis: SharedXAxis, lab: Lab, pin: Pin) -> None:
        self.plot = plot = x_axis.figure("fit plot", toolbar_location="right")
        plot.toolbar.update(logo=None, stylesheets=[SMALL_BUTTONS])
        plot.add_tools(
            PanTool(dimensions="width", description="Drag to move along x"),
            ZoomInTool(dimensions="width", factor=0.3),
            ZoomOutTool(dimensions="width", factor=0.3),
            ResetTool(description="Show all the data (or double-click)"),
        )
        self._rising = Shading(plot, "rising", palette.RISING, 1)
        self._falling = Shading(plot, "falling", palette.FALLING, -1)
        self._draws = Lines(plot, "draws", palette.DRAW, width=1, alpha=0.45)
        self._prediction = Lines(plot, "prediction", palette.PREDICTION, width=1.3)
        self._outliers = Rings(plot, "outliers", palette.OUTLIER)
        self._points = Points(plot, "points", size=6.5)
        self._excluded = Crosses(plot, "left out", palette.LEFT_OUT)
        self._truth = Line(plot, "truth", palette.TRUTH)
        self._overlaid = Line(plot, "fit overlay", palette.OVERLAY)
        self._curve = BandedLine(plot, "fit")
        add_frame_line(plot, "fit")
        self._baseline = OnDemand(Line, plot, "baseline", palette.BASELINE)
        self._through = OnDemand(Places, plot, "through", palette.THROUGH, 15)
        self._y_range = SteadyRange(plot.y_range)
        self._heading = LiveHTML(legend.card_heading("Fit", {}))
        self._pin, self._earlier = pin, PinnedLine(pin, plot, "pinned fit")
        self._picker = PointPicker(lab, plot, pin)
        top = pn.Row(self._heading, self._picker.buttons, sizing_mode="stretch_width", stylesheets=[STACKED])
        self.card = card("fit", top, plot)

    def show_preview(self, preview: Preview) -> None:
        self._curve.show(preview.curve)

    def show(self, scene: Scene) -> None:
        self._points.show(scene.points)
        self._truth.show(scene.truth)
        self._overlaid.show(scene.overlaid)
        self._excluded.show(scene.excluded)
        self._curve.show(scene.curve)
        self._curve.read_x_as(date_format(scene.dataset))
        self._outliers.show(scene.outliers)
        self._prediction.show(scene.prediction)
        self._draws.show(scene.draws)
        self._rising.show(scene.slopes)
        self._falling.show(scene.slopes)
        drawn = [series.y for series in (scene.points, scene.truth, scene.overlaid, scene.curve) if series]
        self._baseline.show(scene.baseline)
        self._through.show(scene.through)
        drawn += [series.y for series in (scene.baseline, scene.through) if series]
        drawn += list(scene.prediction.ys) if scene.prediction else []
        self._y_range.log = scene.dataset.scales.log_y
        set_log(self.plot, "y", self._y_range.log)
        self._y_range.cover(scene.viewpoint, *drawn)
        label_axis(
            self.plot.yaxis[0], scene.less_baseline(on_two_lines(scene.dataset.y_label, LONGEST_LABEL))
        )
        shown, n = scene.points.x.size, scene.dataset.x.size
        keys = {
            "Data" if shown == n else f"Data ({shown:,} of {n:,} drawn)": legend.marker(palette.DATA),
            "Spline, with columns at their means" if scene.dataset.covariates else "Spline": legend.line(
                palette.FIT
            ),
        }
        if scene.trend:
            keys["Trend"] = legend.line(palette.TREND)
        if scene.curve.band:
            keys[legend.band_name(scene.snapshot.shown.simultaneous)] = legend.band(palette.FIT)
        if scene.baseline:
            keys["Baseline"] = legend.line(palette.BASELINE)
        if scene.through:
            keys["Passes through"] = legend.marker(palette.THROUGH)
        if left_out := scene.dataset.excluded[0].size:
            keys[f"Left out ({left_out:,})"] = legend.marker(palette.LEFT_OUT)
        if scene.outliers:
            keys[f"Outliers ({scene.fit.outliers.sum():,})"] = legend.ring(palette.OUTLIER)
        if scene.prediction:
            keys["95% of new points"] = legend.line(palette.PREDICTION)
        if scene.draws:
            keys["Draws"] = legend.line(palette.DRAW)
        if scene.slopes:
            keys |= {"Rising": legend.band(palette.RISING), "Falling (hatched)": legend.band(palette.FALLING)}
        if scene.truth:
            keys["Truth"] = legend.line(palette.TRUTH)
        if overlay := scene.snapshot.shown.overlay:
            keys[f"“{escape(overlay.name)}”"] = legend.line(palette.OVERLAY)
        keys |= self._earlier.show(scene)
        self._picker.show_pinned(self._pin.suits(scene))
        self._heading.html = legend.card_heading("Fit", keys)
