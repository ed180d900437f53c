"""A derivative of the fit, with its band and the truth's."""

from html import escape

from smoothing.dashboard.curve.pin import Pin
from smoothing.dashboard.curve.scene import Preview, Scene
from smoothing.dashboard.session.settings import Settings
from smoothing.dashboard.views.curve.pinned_line import PinnedLine
from smoothing.dashboard.views.curve.x_axis import SharedXAxis
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.plots.date_axis import date_format
from smoothing.dashboard.views.plots.layer_stack import LayerStack
from smoothing.dashboard.views.plots.layers import card, label_axis, show_waiting
from smoothing.dashboard.views.plots.y_axis import SteadyRange
from smoothing.dashboard.views.widgets.controls import IN_CORNER, ORDINALS, choice_buttons
from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.data.units import shortened

FLARE = 0.03  # of the curve, at each end
LONGEST_TITLE = 24


class DerivativePlot:
    def __init__(self, x_axis: SharedXAxis, settings: Settings, pin: Pin) -> None:
        self.plot = plot = x_axis.figure("derivative plot")
        self._layers = LayerStack(plot, "derivative")
        self._earlier = PinnedLine(pin, plot, "pinned derivative")
        self._y_range = SteadyRange(plot.y_range)
        self._heading = LiveHTML(legend.card_heading("Derivative", {}))
        order = choice_buttons(settings, "derivative", "Order", ORDINALS, **IN_CORNER)
        self.card = card("derivative", self._heading, order, plot)

    def show_preview(self, preview: Preview) -> None:
        self._layers.curve.show(preview.derivative)

    def wait(self, words: str) -> None:
        show_waiting(self.plot, words)
        self._heading.html = legend.card_heading("Derivative", {})

    def show(self, scene: Scene) -> None:
        show_waiting(self.plot, "")
        nu = scene.snapshot.shown.derivative
        keys = self._layers.show(scene.derivative_layers)
        self._layers.curve.read_x_as(date_format(scene.dataset))
        drawn = [layer.heights for layer in scene.derivative_layers]
        # The band flares at both ends, and may leave the frame there.
        end = int(FLARE * scene.derivative.x.size)
        drawn += [edge[end : edge.size - end] for edge in scene.derivative.band or ()]
        self._y_range.cover((scene.viewpoint, nu, scene.dataset.time), *drawn)
        label_axis(self.plot.yaxis[0], scene.dataset.derivative_tag(nu))
        title = shortened(scene.derivative_title, LONGEST_TITLE)
        keys |= self._earlier.show(scene, nu)
        self._heading.html = legend.card_heading(escape(scene.less_baseline(title)), keys)
