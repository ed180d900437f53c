"""A derivative of the fit, with its band and the truth's."""

from html import escape

from smoothing.analysis import palette
from smoothing.dashboard.curve.pin import Pin
from smoothing.dashboard.curve.scene import Preview, Scene
from smoothing.dashboard.session.settings import Settings
from smoothing.dashboard.views.curve.pinned_line import PinnedLine
from smoothing.dashboard.views.curve.x_axis import SharedXAxis
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.plots.date_axis import date_format
from smoothing.dashboard.views.plots.frame_line import add_frame_line
from smoothing.dashboard.views.plots.layers import BandedLine, Line, card, label_axis
from smoothing.dashboard.views.plots.y_axis import SteadyRange
from smoothing.dashboard.views.widgets.controls import IN_CORNER, choice_buttons
from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.data.units import shortened

FLARE = 0.03  # of the curve, at each end
LONGEST_TITLE = 24
ORDINALS = {1: "1st", 2: "2nd", 3: "3rd", 4: "4th", 5: "5th"}


class DerivativePlot:
    def __init__(self, x_axis: SharedXAxis, settings: Settings, pin: Pin) -> None:
        self.plot = plot = x_axis.figure("derivative plot")
        self._truth = Line(plot, "true derivative", palette.TRUTH)
        self._overlaid = Line(plot, "derivative overlay", palette.OVERLAY)
        self._curve = BandedLine(plot, "derivative")
        add_frame_line(plot, "derivative")
        self._earlier = PinnedLine(pin, plot, "pinned derivative")
        self._y_range = SteadyRange(plot.y_range)
        self._heading = LiveHTML(legend.card_heading("Derivative", {}))
        order = choice_buttons(settings, "derivative", "Order", ORDINALS, **IN_CORNER)
        self.card = card("derivative", self._heading, order, plot)

    def show_preview(self, preview: Preview) -> None:
        self._curve.show(preview.derivative)

    def show(self, scene: Scene) -> None:
        nu = scene.snapshot.shown.derivative
        self._truth.show(scene.true_derivative)
        self._overlaid.show(scene.overlaid_derivative)
        self._curve.show(scene.derivative)
        self._curve.read_x_as(date_format(scene.dataset))
        drawn = [
            series.y
            for series in (scene.derivative, scene.true_derivative, scene.overlaid_derivative)
            if series
        ]
        # The band flares at both ends, and may leave the frame there.
        end = int(FLARE * scene.derivative.x.size)
        drawn += [edge[end : edge.size - end] for edge in scene.derivative.band or ()]
        self._y_range.cover((scene.viewpoint, nu, scene.dataset.time), *drawn)
        label_axis(self.plot.yaxis[0], scene.dataset.derivative_tag(nu))
        title, keys = shortened(scene.derivative_title, LONGEST_TITLE), {}
        if scene.derivative.band:
            keys[legend.band_name(scene.snapshot.shown.simultaneous)] = legend.band(palette.FIT)
        if scene.true_derivative:
            keys["Truth"] = legend.line(palette.TRUTH)
        if overlay := scene.snapshot.shown.overlay_derivative:
            keys[f"“{escape(overlay.name)}”"] = legend.line(palette.OVERLAY)
        keys |= self._earlier.show(scene, nu)
        self._heading.html = legend.card_heading(escape(scene.less_baseline(title)), keys)
