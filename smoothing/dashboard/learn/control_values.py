"""A lesson's controls as the text of a link, and as places along their sliders."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from smoothing.dashboard.lessons.parts import Choice, Control, Lesson, Slider
from smoothing.dashboard.session.setting_values import quoted


def write_controls(lesson: Lesson, values: Mapping[str, Any]) -> str:
    return ",".join(
        f"{name}:{values[name]}" for name, usual in lesson.defaults.items() if values[name] != usual
    )


def read_controls(lesson: Lesson, text: str) -> tuple[dict[str, Any], list[str]]:
    """A value for every control, and what was wrong with the parts of `text` that were not used."""
    values, faults, controls = lesson.defaults, [], {control.name: control for control in lesson.controls}
    for part in filter(None, text.split(",")):
        name, _, value = part.partition(":")
        try:
            if name not in controls:
                raise ValueError(f"this lesson has no control {quoted(name)}, only {', '.join(controls)}")
            values[name] = _read(controls[name], value)
        except ValueError as error:
            faults.append(str(error))
    return values, faults


def _read(control: Control, text: str) -> Any:
    if isinstance(control, Choice):
        if text in control.options:
            return text
        raise ValueError(f"{control.name} must be one of {', '.join(control.options)}, not {quoted(text)}")
    with suppress(ValueError):
        if control.low <= (value := int(text) if is_whole(control) else float(text)) <= control.high:
            return value
    kind = "a whole number" if is_whole(control) else "a number"
    raise ValueError(
        f"{control.name} must be {kind} from {control.low:g} to {control.high:g}, not {quoted(text)}"
    )


def is_whole(slider: Slider) -> bool:
    return isinstance(slider.default, int)


def notches(slider: Slider) -> int:
    """How many steps a slider has. 180 divides into halves, quarters, and most counts of decades."""
    if is_whole(slider):
        return 60 if slider.log else int(slider.high - slider.low)
    return 180 if slider.log else 100


def nearest(slider: Slider, value: float) -> float:
    """The value that the slider can hold, and that is short enough to read out."""
    value = round(value) if is_whole(slider) else float(f"{value:.3g}")
    return type(value)(min(max(value, slider.low), slider.high))


def value_at(slider: Slider, position: float) -> float:
    low, high = slider.low, slider.high
    return nearest(slider, low * (high / low) ** position if slider.log else low + (high - low) * position)


def position_of(slider: Slider, value: float) -> float:
    low, high = slider.low, slider.high
    return math.log(value / low) / math.log(high / low) if slider.log else (value - low) / (high - low)
