"""Markup that can change at every step of a drag."""

import param
from panel.custom import JSComponent

from smoothing.dashboard.views.widgets.theme import asset


class LiveHTML(JSComponent):
    """Like Panel's HTML pane, but a change does not lay out the page and its plots again.

    `html` is trusted: pass whatever came from a visitor through `html.escape`.
    """

    html = param.String("")
    role = param.String("", doc="The ARIA role, if any.")
    label = param.String("", doc="The accessible name that goes with the role.")

    _esm = """
    export function render({model}) {
      const box = document.createElement("div")
      box.className = "live"
      if (model.role) box.setAttribute("role", model.role)
      if (model.label) box.setAttribute("aria-label", model.label)
      const show = () => { box.innerHTML = model.html }
      model.on("html", show)
      show()
      return box
    }
    """

    def __init__(self, html: str = "", **params: object) -> None:
        defaults = {"margin": 0, "sizing_mode": "stretch_width", "stylesheets": [asset("text.css")]}
        super().__init__(html=html, **{**defaults, **params})
