"""Code to read and copy."""

import param
from panel.custom import JSComponent

from smoothing.dashboard.views.widgets.theme import asset


class CodeBoxes(JSComponent):
    listings = param.List(doc="Pairs of a title and its code, which both stay text.")

    _esm = """
    export function render({model}) {
      const box = document.createElement("div")
      const show = () => box.replaceChildren(...model.listings.map(([title, text]) => {
        const figure = document.createElement("figure")
        figure.innerHTML = `<figcaption></figcaption><pre tabindex="0"></pre>`
        figure.firstChild.textContent = figure.ariaLabel = title
        figure.lastChild.textContent = text
        return figure
      }))
      model.on("listings", show)
      show()
      return box
    }
    """

    def __init__(self, **params: object) -> None:
        super().__init__(stylesheets=[asset("code.css")], **params)
