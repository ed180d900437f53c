"""The data, the fit with its band, and the truth."""

import panel as pn
from bokeh.models import PanTool, ResetTool, ZoomInTool, ZoomOutTool

from smoothing.dashboard.lab import Lab
from smoothing.dashboard.scene import Scene
from smoothing.dashboard.views import legend
from smoothing.dashboard.views.figures import BandedLine, Crosses, Line, Points, card
from smoothing.dashboard.views.live_html import LiveHTML
from smoothing.dashboard.views.point_picker import PointPicker
from smoothing.dashboard.views.x_axis import SharedXAxis, date_format, label_axis
from smoothing.dashboard.views.y_axis import SteadyRange
from smoothing.data import palette

# So that all five fit on a projector.
SMALL_BUTTONS = ".bk-OnOffButton, .bk-ClickButton { --button-width: 25px; --button-height: 25px; }"


class FitPlot:
    def __init__(self, x_axis: SharedXAxis, lab: Lab) -> None:
        self._plot = plot = x_axis.figure("fit plot", toolbar_location="right")
        plot.toolbar.update(logo=None, stylesheets=[SMALL_BUTTONS])
        plot.add_tools(
            PanTool(dimensions="width", description="Drag to move along x"),
            ZoomInTool(dimensions="width", factor=0.3),
            ZoomOutTool(dimensions="width", factor=0.3),
            ResetTool(description="Show all the data (or double-click)"),
        )
        self._points = Points(plot, "points", size=6.5)
        self._excluded = Crosses(plot, "left out", palette.LEFT_OUT)
        self._truth = Line(plot, "truth", palette.TRUTH)
        self._curve = BandedLine(plot, "fit")
        self._y_range = SteadyRange(plot.y_range)
        self._heading = LiveHTML(legend.card_heading("Fit", {}))
        top = pn.Row(self._heading, PointPicker(lab, plot).buttons, sizing_mode="stretch_width")
        self.card = card("fit", top, plot)

    def show(self, scene: Scene) -> None:
        self._points.show(scene.points)
        self._truth.show(scene.truth)
        self._excluded.show(scene.excluded)
        self._curve.show(scene.curve)
        self._curve.read_x_as(date_format(scene.dataset))
        drawn = (series.y for series in (scene.points, scene.truth, scene.curve) if series)
        self._y_range.cover(scene.viewpoint, *drawn)
        label_axis(self._plot.yaxis[0], scene.dataset.y_label)
        shown, n = scene.points.x.size, scene.dataset.x.size
        keys = {
            "Data" if shown == n else f"Data ({shown:,} of {n:,} drawn)": legend.marker(palette.DATA),
            "Spline": legend.line(palette.FIT),
            "95% band": legend.band(palette.FIT),
        }
        if left_out := scene.dataset.excluded[0].size:
            keys[f"Left out ({left_out:,})"] = legend.marker(palette.LEFT_OUT)
        if scene.truth:
            keys["Truth"] = legend.line(palette.TRUTH)
        self._heading.html = legend.card_heading("Fit", keys)
