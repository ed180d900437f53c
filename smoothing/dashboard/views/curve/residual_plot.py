"""What the fit leaves over."""

from bokeh.models import CustomJSTicker
from bokeh.models.annotations.geometry import Span

from smoothing.analysis import palette
from smoothing.dashboard.curve.scene import Scene
from smoothing.dashboard.views.curve.x_axis import SharedXAxis
from smoothing.dashboard.views.plots.layers import Points, label_axis, stroke
from smoothing.dashboard.views.plots.y_axis import SteadyRange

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
