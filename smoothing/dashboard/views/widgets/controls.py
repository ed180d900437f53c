"""Widgets that all sections share, and the two-way link between a widget and the settings."""

import math
from collections.abc import Callable
from typing import Any

import param

from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.dashboard.views.widgets.numbered_input import FloatSlider, NumberedInput
from smoothing.dashboard.views.widgets.theme import asset

ROW: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (4, 14)}
IN_CORNER: dict[str, Any] = {"sizing_mode": None, "margin": 0, "stylesheets": [asset("corner.css")]}

# A gliding thumb redraws the page at every frame, just while the plots are waiting for their turn.
NO_GLIDE = {"& .MuiSlider-thumb, & .MuiSlider-track": {"transition": "none"}}


class Control:
    """A widget that calls `on_input` for the visitor's changes, but not for those made by `show`."""

    def __init__(self, widget: Any, on_input: Callable[[Any], object]) -> None:
        self.widget = widget
        self._on_input = on_input
        self._showing = False
        widget.param.watch(self._on_value, "value")
        if isinstance(widget, NumberedInput):
            widget.param.watch(self._on_move, "move")

    def show(self, **params: object) -> None:
        changed = {name: value for name, value in params.items() if getattr(self.widget, name) != value}
        self._showing = True
        try:
            if len(changed) > 1:  # `update` first reads every parameter, which costs more than setting one
                self.widget.param.update(**changed)
            elif changed:
                setattr(self.widget, *changed.popitem())
        finally:
            self._showing = False

    def _on_value(self, event: param.parameterized.Event) -> None:
        if not self._showing:
            self._on_input(event.new)

    def _on_move(self, event: param.parameterized.Event) -> None:
        count, sent = event.new
        try:
            value = self.widget._process_property_change({"value": sent})["value"]  # from an option's label
            self.show(value=value)
            self._on_input(value)  # even if the server had just put the widget there itself
        finally:
            self.widget.heard = count


def linked(
    widget_type: type,
    settings: param.Parameterized,
    name: str,
    on_input: Callable[[Any], object] | None = None,
    **params: object,
) -> Any:
    """A widget that shows one setting and sets it, with the setting's doc as its help."""

    def assign(value: object) -> None:
        try:
            setattr(settings, name, value)
        except ValueError:  # an emptied or out-of-range field goes back to the value in force
            control.show(value=getattr(settings, name))

    widget = widget_type(
        value=getattr(settings, name), description=settings.param[name].doc, **(ROW | params)
    )
    control = Control(widget, on_input or assign)
    settings.param.watch(lambda event: control.show(value=event.new), name)
    return widget


class LogSlider(Control):
    """A slider over powers of ten. `on_input` gets the value itself, to `digits` significant figures."""

    def __init__(
        self,
        label: str,
        description: str,
        on_input: Callable[[float], object],
        digits: int,
        slider: Any = None,
    ) -> None:
        """`slider` takes the place of Material's."""
        if slider is None:
            slider = FloatSlider(tooltips=False, size="small", sx=NO_GLIDE)
        slider.param.update(label=label, description=description, **ROW)
        super().__init__(slider, lambda power: on_input(float(f"{10**power:.{digits}g}")))
        slider._busy__ignore = ["move", "value", "value_throttled"]

    def show_range(self, low: float, high: float, step: float) -> None:
        """Cover `low` to `high` in steps of `step` decades."""
        first, last = math.floor(math.log10(low) / step + 1e-9), math.ceil(math.log10(high) / step - 1e-9)
        self.show(start=round(first * step, 6), end=round(last * step, 6), step=step)

    def covers(self, value: float) -> bool:
        slider = self.widget
        return bool(slider.start - slider.step <= math.log10(value) <= slider.end + slider.step)

    def show_value(self, value: float) -> None:
        slider = self.widget
        power = min(max(math.log10(value) if value > 0 else -math.inf, slider.start), slider.end)
        if abs(power - slider.value) > slider.step / 2:  # never tug at a thumb that is already there
            self.show(value=power)

    def show_text(self, text: str) -> None:
        # The slider redraws its value label only when `format` changes too, and then ignores `format`.
        self.show(value_label=text, format=text)


def heading(text: str) -> LiveHTML:
    return LiveHTML(f'<h2 class="section">{text}</h2>', margin=(10, 14, 2, 14))


def button_grid(columns: int, padding: str = "3px 8px") -> dict[str, Any]:
    """The style of a group of toggle buttons set out as separate keys."""
    return {
        "display": "grid",
        "gridTemplateColumns": f"repeat({columns}, auto)",
        "gap": "4px",
        "marginTop": "4px",
        "&& .MuiToggleButton-root": {
            "border": "1px solid var(--mui-palette-divider)",
            "borderRadius": "6px",
            "fontSize": "0.8125rem",
            "lineHeight": 1.6,
            "margin": 0,
            "padding": padding,
            "whiteSpace": "nowrap",
        },
    }
