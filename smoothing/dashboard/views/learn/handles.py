"""Points on a lesson's plot that the reader moves, by pointer or by keyboard."""

from collections.abc import Callable, Mapping
from typing import Any

import param
from panel.custom import JSComponent
from panel.io import hold

from smoothing.dashboard.learn.control_values import POINT_GAP, moved
from smoothing.dashboard.lessons.parts import Points
from smoothing.dashboard.views.widgets.theme import asset


class Handles(JSComponent):
    """Buttons over the plot whose id is `plot`. Bokeh's own tool for this answers only the pointer."""

    plot = param.String("")
    help = param.String("")
    points = param.List([])
    heard = param.Integer(0, doc="The number of the browser's last move that `points` takes account of.")

    _esm = f"const POINT_GAP = {POINT_GAP}\n{asset('handles.js')}"

    def __init__(self, plot: str, control: Points, on_move: Callable[[Mapping[str, Any]], object]) -> None:
        super().__init__(plot=plot, help=control.help, margin=0, stylesheets=[asset("handles.css")])
        self._control, self._on_move = control, on_move

    def follow(self, values: Mapping[str, Any]) -> None:
        self.points = list(values.get(self._control.name, ()))

    def _handle_msg(self, data: dict[str, Any]) -> None:
        with hold():
            if self.points:  # or the move has come after the lesson changed
                points = moved(tuple(self.points), data["index"], data["x"], data["y"])
                self._on_move({self._control.name: points})
            self.heard = data["count"]
