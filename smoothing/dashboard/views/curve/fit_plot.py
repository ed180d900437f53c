"""The data, the fit with its band, and the truth."""

from collections.abc import Hashable

import panel as pn
from bokeh.models import PanTool, ResetTool, ZoomInTool, ZoomOutTool

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.pin import Pin
from smoothing.dashboard.curve.scene import Preview, Scene, UnfittedCurve
from smoothing.dashboard.views.curve.pinned_line import PinnedLine
from smoothing.dashboard.views.curve.point_picker import PointPicker
from smoothing.dashboard.views.curve.x_axis import SharedXAxis
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.plots.date_axis import date_format
from smoothing.dashboard.views.plots.layer_stack import LayerStack
from smoothing.dashboard.views.plots.layers import card, label_axis, show_waiting
from smoothing.dashboard.views.plots.log_axis import set_log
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
        self._layers = LayerStack(plot, "fit")
        self._y_range = SteadyRange(plot.y_range)
        self._heading = LiveHTML(legend.card_heading("Fit", {}))
        self._pin, self._earlier = pin, PinnedLine(pin, plot, "pinned fit")
        self._picker = PointPicker(lab, plot, pin)
        top = pn.Row(self._heading, self._picker.buttons, sizing_mode="stretch_width", stylesheets=[STACKED])
        self.card = card("fit", top, plot)

    def show_preview(self, preview: Preview) -> None:
        self._layers.curve.show(preview.curve)

    def wait(self, words: str, rows: UnfittedCurve | None) -> None:
        if rows is None:
            show_waiting(self.plot, words)
            return
        keys = self._draw(rows, rows, on_two_lines(rows.dataset.y_label, LONGEST_LABEL))
        self._earlier.hide()
        self._heading.html = legend.card_heading("Fit", keys)

    def show(self, scene: Scene) -> None:
        y_label = scene.less_baseline(on_two_lines(scene.dataset.y_label, LONGEST_LABEL))
        keys = self._draw(scene, scene.viewpoint, y_label) | self._earlier.show(scene)
        self._picker.show_pinned(self._pin.suits(scene))
        self._heading.html = legend.card_heading("Fit", keys)

    def _draw(self, scene: Scene | UnfittedCurve, viewpoint: Hashable, y_label: str) -> dict[str, str]:
        """Returns the legend."""
        show_waiting(self.plot, "")
        keys = self._layers.show(scene.layers)
        self._layers.curve.read_x_as(date_format(scene.dataset))
        self._y_range.log = scene.dataset.scales.log_y
        set_log(self.plot, "y", self._y_range.log)
        self._y_range.cover(viewpoint, *(layer.heights for layer in scene.layers))
        label_axis(self.plot.yaxis[0], y_label)
        return keys
