"""Where a control stands, and the small controls that all sections share."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import param

from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.live_html import LiveHTML

ROW: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (4, 14)}
IN_CORNER: dict[str, Any] = {"look": "corner.css", "margin": 0}
ORDINALS = {1: "1st", 2: "2nd", 3: "3rd", 4: "4th", 5: "5th"}


def heading(text: str) -> LiveHTML:
    return LiveHTML(f'<h2 class="section">{text}</h2>', margin=(10, 14, 2, 14))


def choice_buttons(
    settings: param.Parameterized,
    name: str,
    label: str,
    options: Mapping[Any, str],
    choose: Callable[[Any], object] | None = None,
    **params: Any,
) -> form.Form:
    """A button for each value of one setting, with the setting's doc as their help."""
    values = {str(value): value for value in options}
    texts = {str(value): text for value, text in options.items()}

    def on_press(_: str, key: str) -> None:
        (choose or partial(setattr, settings, name))(values[key])

    def show(*_: object) -> None:
        help_text = settings.param[name].doc or ""
        buttons.html = form.choices(name, label, help_text, texts, str(getattr(settings, name)))

    buttons = form.Form(on_press, **params)
    settings.param.watch(show, name)
    show()
    return buttons
