"""The data, the fit with its band, and the truth."""

from bokeh.models import PanTool, ResetTool, ZoomInTool, ZoomOutTool

from smoothing.dashboard.scene import Scene
from smoothing.dashboard.views import legend
from smoothing.dashboard.views.figures import BandedLine, Line, Points, card
from smoothing.dashboard.views.live_html import LiveHTML
from smoothing.dashboard.views.x_axis import SharedXAxis, label_axis
from smoothing.dashboard.views.y_axis import SteadyRange
from smoothing.data import palette

# So that all five fit on a projector.
SMALL_BUTTONS = ".bk-OnOffButton, .bk-ClickButton { --button-width: 25px; --button-height: 25px; }"


class FitPlot:
    def __init__(self, x_axis: SharedXAxis) -> None:
        self._plot = plot = x_axis.figure("fit plot", toolbar_location="right")
        plot.toolbar.update(logo=None, stylesheets=[SMALL_BUTTONS])
        plot.add_tools(
            PanTool(dimensions="width", description="Drag to move along x"),
            ZoomInTool(dimensions="width", factor=0.3),
            ZoomOutTool(dimensions="width", factor=0.3),
            ResetTool(description="Show all the data (or double-click)"),
        )
        self._points = Points(plot, "points", size=6.5)
        self._truth = Line(plot, "truth", palette.TRUTH)
        self._curve = BandedLine(plot, "fit")
        self._y_range = SteadyRange(plot.y_range)
        self._heading = LiveHTML(legend.card_heading("Fit", {}))
        self.card = card("fit", self._heading, plot)

    def show(self, scene: Scene) -> None:
        self._points.show(scene.points)
        self._truth.show(scene.truth)
        self._curve.show(scene.curve)
        drawn = (series.y for series in (scene.points, scene.truth, scene.curve) if series)
        self._y_range.cover(scene.viewpoint, *drawn)
        label_axis(self._plot.yaxis[0], scene.dataset.y_label)
        shown, n = scene.points.x.size, scene.dataset.x.size
        keys = {
            "Data" if shown == n else f"Data ({shown:,} of {n:,} drawn)": legend.marker(palette.DATA),
            "Spline": legend.line(palette.FIT),
            "95% band": legend.band(palette.FIT),
        }
        if scene.truth:
            keys["Truth"] = legend.line(palette.TRUTH)
        self._heading.html = legend.card_heading("Fit", keys)
