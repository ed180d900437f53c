"""A form's field for a single setting: how it is shown, and how what is typed in it is read."""

import math
from collections.abc import Callable, Collection, Mapping
from functools import partial
from html import escape
from typing import Any

import param

from smoothing.analysis.measure_options import MEASURES
from smoothing.analysis.options import Kind, Option
from smoothing.dashboard.curve.summary import length_suffix
from smoothing.dashboard.session import coordinates
from smoothing.dashboard.session.settings import Settings
from smoothing.dashboard.views.widgets import form
from smoothing.data.dataset import Dataset
from smoothing.data.formats import number, parse_whole_number
from smoothing.data.row_filter import WEIGHT_KINDS
from smoothing.data.typed_lists import points_items
from smoothing.errors import InputError

Actions = Mapping[str, Callable[[str], object]]  # by a field's name, what to do with its text
WEIGHT_NAMES = {kind: kind.capitalize() for kind in WEIGHT_KINDS}


def setting_checkbox(settings: Settings, name: str, label: str, disabled: bool = False) -> str:
    return form.checkbox(name, label, settings.param[name].doc or "", getattr(settings, name), disabled)


def setting_menu(settings: Settings, name: str, label: str, options: form.Choices, value: str = "") -> str:
    """`value` is shown in place of the setting's own, such as a column that was guessed."""
    chosen = value or str(getattr(settings, name) or "")
    return form.select(name, label, settings.param[name].doc or "", options, chosen)


def setting_slider(settings: Settings, name: str, label: str, step: float, spec: str) -> str:
    """A slider over the setting's bounds, under its value in the format `spec`."""
    parameter, value = settings.param[name], getattr(settings, name)
    text, (low, high) = format(value, spec), parameter.bounds
    caption = f'<p title="{escape(parameter.doc or "")}">{escape(label)}: {text}</p>'
    return form.group("tight", caption, form.slider(name, label, value, low, high, step, text))


def set_from_field(settings: Settings, name: str, text: str) -> None:
    """Take the report of a checkbox, slider or menu that is named after its setting."""
    parameter = settings.param[name]
    readers: dict[type, Callable[[str], Any]] = {param.Boolean: bool, param.Integer: int, param.Number: float}
    setattr(settings, name, readers.get(type(parameter), str)(text))


def respond(settings: Settings, actions: Actions, name: str, text: str) -> str:
    """Take a field's report, by its action or else as its setting. Returns what was wrong with it."""
    return form.attempt(actions.get(name, partial(set_from_field, settings, name)), text)


def measure_field(settings: Settings, dataset: Dataset | None, name: str, hint: str = "") -> str:
    """The field of one of `MEASURES`."""
    dates, unit = bool(dataset and dataset.has_dates), length_suffix(dataset)
    return option_field(MEASURES[name], getattr(settings, name), dates=dates, unit=unit, hint=hint)


def set_measure(settings: Settings, dataset: Dataset | None, field: str, text: str) -> None:
    if field == "least_prominence":
        settings.least_prominence = _share(text.strip()) if text.strip() else None
    elif option := MEASURES.get(field):
        dates, zone = (dataset.has_dates, dataset.zone) if dataset else (False, None)
        setattr(settings, field, option_value(option, field, text, dates, zone))


def _share(text: str) -> float | None:
    share = coordinates.parsed(text.removesuffix("%"), dates=False) / (100 if text.endswith("%") else 1)
    if not 0 <= share < 1:
        raise InputError(f"Expected a share from 0 to below 1, such as 0.05 or 5%, got “{text[:40]}”.")
    return share or None


def positive(text: str) -> float:
    if (value := coordinates.parsed(text, dates=False)) <= 0:
        raise InputError(f"Expected a number above zero, got {value:g}.")
    return value


def option_field(
    option: Option,
    value: Any,
    *,
    dates: bool = False,
    unit: str = "",
    hint: str = "",
    lengths: tuple[float, float] | None = None,
    offered: Collection[Any] | None = None,
) -> str:
    """`unit` follows a length's label, and `lengths` are the ends of its slider. `offered` trims a menu."""
    name, label, kind = option.setting, option.label, option.kind

    def typed(text: str, usual_hint: str = "", title: str = label, field: str = name) -> str:
        return form.text_field(field, title, option.help, text, hint or usual_hint)

    if kind in (Kind.SWITCH, Kind.SWITCH_OR_COUNT):
        box = form.checkbox(name, label, option.help, bool(value))
        if kind is Kind.SWITCH or not value:
            return box
        count = typed("" if value is True else str(value), "automatic", f"{label}: count", f"{name}_count")
        return form.group("tight", box, count)
    if kind is Kind.CHOICE:
        items = {key or "": text for key, text in option.choices.items() if offered is None or key in offered}
        return form.select(name, label, option.help, items, value or "")
    if kind is Kind.LENGTH:
        parts = [typed(f"{value:.10g}" if value else "", title=label + unit)]
        if lengths and value:
            low, high = (round(math.log10(end), 2) for end in lengths)
            slider = form.slider(f"{name}_slider", label, math.log10(value), low, high, 0.01, number(value))
            parts.append(slider)
        return form.group("tight", *parts)
    if kind is Kind.NUMBERS:
        return typed(", ".join(f"{item:.10g}" for item in value))
    if kind is Kind.PLACES:
        return typed(coordinates.written_list(value, dates), "yyyy-mm-dd" if dates else "none")
    if kind is Kind.POINTS:
        points = zip(value[::2], value[1::2], strict=True)
        return typed("; ".join(f"{coordinates.written(x, dates)}, {y:.15g}" for x, y in points), "x, y; x, y")
    return typed("" if value is None else f"{value:.10g}")


def option_value(option: Option, field: str, text: str, dates: bool = False, zone: str | None = None) -> Any:
    """What one of the fields of `option_field` has reported, as the setting holds it."""
    kind, blank = option.kind, not text.strip()
    if kind in (Kind.SWITCH, Kind.SWITCH_OR_COUNT) and field == option.setting:
        return bool(text)
    if kind in (Kind.WHOLE, Kind.SWITCH_OR_COUNT):
        if blank and kind is Kind.SWITCH_OR_COUNT:
            return True
        return parse_whole_number(option.label, text, *(option.bounds or (1, 10**9)))
    if kind is Kind.CHOICE:
        return text or None
    if kind is Kind.LENGTH:
        if field != option.setting:
            return float(f"{10 ** float(text):.3g}")
        return None if blank and not option.readers else positive(text)  # a penalty cannot do without
    if kind is Kind.NUMBERS:
        return coordinates.parsed_numbers(text)
    if kind is Kind.PLACES:
        return coordinates.parsed_list(text, dates, zone)
    if kind is Kind.POINTS:
        read = coordinates.parsed
        return [item for x, y in points_items(text) for item in (read(x, dates, zone), read(y, dates=False))]
    return None if blank else coordinates.parsed(text, dates=False)
