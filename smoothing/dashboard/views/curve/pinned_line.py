"""The pinned fit on a plot."""

from bokeh.plotting import figure

from smoothing.analysis import palette
from smoothing.dashboard.curve.pin import Pin
from smoothing.dashboard.curve.scene import Scene
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.plots.layers import Line, OnDemand


class PinnedLine:
    """The y axis makes no room for it: a rough fit's derivative would flatten the one that is being tried."""

    def __init__(self, pin: Pin, plot: figure, name: str) -> None:
        self._pin = pin
        self._line = OnDemand(Line, plot, name, palette.EARLIER_FIT)

    def hide(self) -> None:
        self._line.show(None)

    def show(self, scene: Scene, nu: int = 0) -> dict[str, str]:
        """Returns its part of the legend."""
        curve = self._pin.curve(scene, nu)
        self._line.show(curve)
        if curve is None or self._pin.held is None:
            return {}
        return {"Pinned" if nu else f"Pinned (m = {self._pin.held.fit.m})": legend.line(palette.EARLIER_FIT)}
