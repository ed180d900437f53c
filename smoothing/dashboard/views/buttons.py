"""A row of plain buttons."""

from collections.abc import Callable, Mapping
from typing import Any

import param
from panel.custom import JSComponent

from smoothing.dashboard.views.theme import asset


class Buttons(JSComponent):
    """`actions` maps each button's text to what it does. `look` is a class of buttons.css."""

    texts = param.List(item_type=str)
    description = param.String("", doc="One sentence of help.")
    look = param.String("")

    _esm = """
    export function render({model}) {
      const row = document.createElement("div")
      row.className = "row"
      for (const text of model.texts) {
        const button = row.appendChild(document.createElement("button"))
        Object.assign(button, {textContent: text, title: model.description, className: model.look})
        button.onclick = () => model.send_msg(text)
      }
      return row
    }
    """

    def __init__(self, actions: Mapping[str, Callable[[], object]], **params: object) -> None:
        super().__init__(texts=list(actions), stylesheets=[asset("buttons.css")], **params)
        self._actions = actions

    def _handle_msg(self, data: Any) -> None:
        self._actions[data]()
