"""A button in the page's header."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from smoothing.dashboard.views.widgets.theme import asset


class HeaderButton(JSComponent):
    label = param.String("")
    description = param.String("", doc="One sentence of help.")

    _esm = """
    export function render({model}) {
      const button = document.createElement("button")
      Object.assign(button, {textContent: model.label, title: model.description})
      // A double click or a held key is one press.
      button.onclick = ({detail}) => { if (detail < 2) model.send_msg("press") }
      button.onkeydown = (event) => { if (event.key === "Enter" && event.repeat) event.preventDefault() }
      return button
    }
    """

    def __init__(self, on_press: Callable[[], object], **params: object) -> None:
        super().__init__(margin=(0, 4), align="center", stylesheets=[asset("buttons.css")], **params)
        self._on_press = on_press

    def _handle_msg(self, data: Any) -> None:
        self._on_press()
