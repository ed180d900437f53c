"""A slider whose input cannot be lost, or confused with what the server shows.

Bokeh lets both ends write one property, and two writes that cross leave each end with the other's.
Here the browser writes `move` alone, and the server `value` and `heard`. The slider shows the visitor's
last move until the server has heard it, and `value` from then on.
"""

import math
from collections.abc import Callable
from typing import ClassVar

import param
from panel.custom import JSComponent

from smoothing.dashboard.views.widgets.controls import ROW
from smoothing.dashboard.views.widgets.theme import asset


class Slider(JSComponent):
    """Calls `on_input` with the value of each of the visitor's moves."""

    label = param.String("")
    description = param.String("")
    start = param.Number(0.0)
    end = param.Number(1.0)
    step = param.Number(0.1)
    value = param.Number(0.0)
    value_label = param.String("")
    disabled = param.Boolean(False)
    move = param.List([0, None], doc="How many moves the visitor has made, and the last one's value.")
    heard = param.Integer(0, doc="The number of the last move that `value` takes account of.")

    _busy__ignore: ClassVar[list[str]] = ["move"]  # or each would set the whole server's busy flag, twice
    _esm = asset("slider_parts.js") + asset("slider.js")

    def __init__(self, on_input: Callable[[float], object], **params: object) -> None:
        super().__init__(stylesheets=[asset("menu.css"), asset("slider.css")], **(ROW | params))
        self._on_input = on_input
        self.param.watch(self._on_move, "move")

    def place(self, **params: object) -> None:
        for name, value in params.items():
            if getattr(self, name) != value:
                setattr(self, name, value)

    def _on_move(self, event: param.parameterized.Event) -> None:
        count, self.value = event.new
        try:
            self._on_input(self.value)  # even if the server had just put the slider there itself
        finally:
            self.heard = count


class LogSlider:
    """A slider over powers of ten. `on_input` gets the value itself, to `digits` significant figures."""

    def __init__(
        self,
        label: str,
        description: str,
        on_input: Callable[[float], object],
        digits: int,
        make: Callable[..., Slider] = Slider,
    ) -> None:
        self.widget = make(
            lambda power: on_input(float(f"{10**power:.{digits}g}")), label=label, description=description
        )

    def show_range(self, low: float, high: float, step: float) -> None:
        """Cover `low` to `high` in steps of `step` decades."""
        first, last = math.floor(math.log10(low) / step + 1e-9), math.ceil(math.log10(high) / step - 1e-9)
        self.widget.place(start=round(first * step, 6), end=round(last * step, 6), step=step)

    def covers(self, value: float) -> bool:
        slider = self.widget
        return bool(slider.start - slider.step <= math.log10(value) <= slider.end + slider.step)

    def show_value(self, value: float) -> None:
        slider = self.widget
        power = min(max(math.log10(value) if value > 0 else -math.inf, slider.start), slider.end)
        if abs(power - slider.value) > slider.step / 2:  # never tug at a thumb that is already there
            slider.place(value=power)

    def show_text(self, text: str) -> None:
        self.widget.place(value_label=text)
