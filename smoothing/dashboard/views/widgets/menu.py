"""A drop-down list."""

import param
from panel.custom import JSComponent

from smoothing.dashboard.views.widgets.theme import asset


class Menu(JSComponent):
    """The browser's own select, since the Material one cannot be opened from the keyboard."""

    label = param.String("")
    description = param.String("", doc="One sentence of help.")
    options = param.List(doc="For each: a value, its text (which stays text), and its group if it has one.")
    value = param.String("")

    _esm = """
    export function render({model}) {
      const box = document.createElement("label")
      box.innerHTML = `<span></span><i aria-hidden="true">i</i><select></select>`
      const [name, help, select] = box.children
      name.textContent = select.ariaLabel = model.label
      help.title = select.ariaDescription = model.description
      const show_value = () => { select.value = model.value }
      const show_options = () => {
        select.replaceChildren()
        for (const [value, text, label] of model.options) {
          if (label && select.lastChild?.label !== label) {
            select.append(Object.assign(document.createElement("optgroup"), {label}))
          }
          (label ? select.lastChild : select).append(new Option(text, value))
        }
        show_value()
      }
      select.onchange = () => { model.value = select.value }
      model.on("value", show_value)
      model.on("options", show_options)
      show_options()
      return box
    }
    """

    def __init__(self, **params: object) -> None:
        super().__init__(stylesheets=[asset("menu.css")], **params)
