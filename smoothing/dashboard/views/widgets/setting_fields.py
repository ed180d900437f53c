"""A form's fields for single settings, each with the setting's doc as its help."""

from html import escape

from smoothing.dashboard.session.settings import Settings
from smoothing.dashboard.views.widgets import form


def setting_checkbox(settings: Settings, name: str, label: str) -> str:
    return form.checkbox(name, label, settings.param[name].doc or "", getattr(settings, name))


def setting_slider(settings: Settings, name: str, label: str, step: float, spec: str) -> str:
    """A slider over the setting's bounds, under its value in the format `spec`."""
    parameter, value = settings.param[name], getattr(settings, name)
    text, (low, high) = format(value, spec), parameter.bounds
    caption = f'<p title="{escape(parameter.doc or "")}">{escape(label)}: {text}</p>'
    return form.group("tight", caption, form.slider(name, label, value, low, high, step, text))
