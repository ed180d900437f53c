"""A lesson's controls as the text of a link, and as places along their sliders."""

import math
from collections.abc import Mapping
from contextlib import suppress
from itertools import pairwise
from typing import Any

from smoothing.dashboard.lessons.parts import Control, Lesson, Menu, Pairs, Points, Slider
from smoothing.dashboard.session.setting_values import quoted
from smoothing.errors import InputError

POINT_GAP = 0.02  # the least distance along x between points that are dragged


def write_controls(lesson: Lesson, values: Mapping[str, Any]) -> str:
    return ",".join(
        f"{name}:{_write(values[name])}" for name, usual in lesson.defaults.items() if values[name] != usual
    )


def _write(value: Any) -> str:
    return "_".join(f"{x:g}_{y:g}" for x, y in value) if isinstance(value, tuple) else str(value)


def read_controls(lesson: Lesson, text: str) -> tuple[dict[str, Any], list[str]]:
    """A value for every control, and what was wrong with the parts of `text` that were not used."""
    values, faults, controls = lesson.defaults, [], {control.name: control for control in lesson.controls}
    for part in filter(None, text.split(",")):
        name, _, value = part.partition(":")
        try:
            if name not in controls:
                raise InputError(f"this lesson has no control {quoted(name)}, only {', '.join(controls)}")
            values[name] = _read(controls[name], value)
        except InputError as error:
            faults.append(str(error))
    return values, faults


def _read(control: Control, text: str) -> Any:
    if isinstance(control, Points):
        return _read_points(control, text)
    if isinstance(control, Menu):
        if text in control.options:
            return text
        raise InputError(f"{control.name} must be one of {', '.join(control.options)}, not {quoted(text)}")
    with suppress(ValueError):
        if control.low <= (value := int(text) if is_whole(control) else float(text)) <= control.high:
            return value
    kind = "a whole number" if is_whole(control) else "a number"
    raise InputError(
        f"{control.name} must be {kind} from {control.low:g} to {control.high:g}, not {quoted(text)}"
    )


def _read_points(control: Points, text: str) -> Pairs:
    with suppress(ValueError):
        numbers = [float(part) for part in text.split("_")]
        points = tuple(zip(numbers[::2], numbers[1::2], strict=True))
        apart = all(round(right - left, 9) >= POINT_GAP for left, right in pairwise(numbers[::2]))
        if apart and len(points) == len(control.default) and all(0 <= value <= 1 for value in numbers):
            return points
    raise InputError(
        f"{control.name} must be {len(control.default)} pairs x_y from 0 to 1, joined by _, "
        f"with x rising by {POINT_GAP} or more, not {quoted(text)}"
    )


def moved(points: Pairs, index: int, x: float, y: float) -> Pairs:
    """One point goes as near to (x, y) as it can, within the unit square and between its neighbours."""
    low = points[index - 1][0] + POINT_GAP if index else 0.0
    high = points[index + 1][0] - POINT_GAP if index + 1 < len(points) else 1.0
    point = round(min(max(x, low), high), 9), round(min(max(y, 0.0), 1.0), 9)
    return (*points[:index], point, *points[index + 1 :])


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
