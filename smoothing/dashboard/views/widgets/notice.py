"""A message that floats over the page, and outlasts the next fit."""

from collections.abc import Callable

import param
from panel.custom import JSComponent

from smoothing.dashboard.views.widgets.theme import asset


class Notice(JSComponent):
    text = param.String("", doc="Stays text, and stays in view until it is dismissed.")
    activity = param.String("", doc="Slow work under way.")

    _esm = """
    export function render({model}) {
      const box = document.createElement("div")
      box.className = "toasts"
      box.innerHTML = `<div class="toast busy"><p role="status" aria-label="Progress"></p>
        <button class="stop">Stop</button></div>
        <div class="toast warning"><p role="alert"></p><button aria-label="Dismiss">×</button></div>`
      const [busy, warning] = box.children, [text, dismiss] = warning.children
      const [progress, stop] = busy.children
      stop.onclick = () => model.send_msg("stop")
      const show = () => {
        progress.textContent = model.activity
        busy.hidden = !model.activity
        text.textContent = model.text
        warning.hidden = !model.text
      }
      dismiss.onclick = () => { model.text = "" }
      model.on(["text", "activity"], show)
      show()
      return box
    }
    """

    def __init__(self, on_stop: Callable[[], None] = lambda: None) -> None:
        super().__init__(margin=0, width=0, height=0, stylesheets=[asset("notice.css")])
        self._on_stop = on_stop

    def _handle_msg(self, _: object) -> None:
        self._on_stop()

    def tell(self, text: str) -> None:
        self.text = text
