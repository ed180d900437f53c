"""Keeps the address bar in step with the settings, and copies it."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from smoothing.dashboard.session.links import FOREIGN_KEYS
from smoothing.dashboard.views.widgets.theme import asset


class LinkButton(JSComponent):
    """Replaces the history's entry, where Panel's `location.sync` would add one at every change.

    A click asks `on_copy` for the query, since the address bar waits for a drag to pause.
    """

    query = param.String(None, allow_None=True, doc="None leaves the address as the visitor gave it.")
    foreign_keys = param.String(FOREIGN_KEYS, doc="What the address bar keeps, but a copied link does not.")

    _esm = """
    export function render({model}) {
      const button = document.createElement("button"), label = "Copy link"
      button.textContent = label
      button.title = "Copy an address that opens the page with these settings."
      button.ariaLive = "polite"
      const address = (...parts) => {
        const query = parts.filter(Boolean).join("&")
        return location.origin + location.pathname + (query && "?" + query)
      }
      const show = () => {
        if (model.query == null) return
        const foreign = new RegExp(`^(${model.foreign_keys})(=|$)`)
        const kept = location.search.slice(1).split("&").filter(part => foreign.test(part))
        history.replaceState(history.state, "", address(model.query, ...kept) + location.hash)
      }
      let answer
      model.on("msg:custom", query => answer?.(address(query)))
      button.onclick = async () => {
        const link = new Promise(resolve => { answer = resolve })
        model.send_msg("copy")
        try {
          // Safari allows a write only during the click, so the clipboard is handed a promise.
          const text = link.then(text => new Blob([text], {type: "text/plain"}))
          await navigator.clipboard.write([new ClipboardItem({"text/plain": text})])
          button.textContent = "Copied"
          setTimeout(() => { button.textContent = label }, 2000)
        } catch {  // a page served over plain http to another machine has no clipboard
          prompt("Copy this link:", await link)
        }
      }
      model.on("query", show)
      show()
      return button
    }
    """

    def __init__(self, on_copy: Callable[[], str]) -> None:
        super().__init__(margin=(0, 4), align="center", stylesheets=[asset("buttons.css")])
        self._on_copy = on_copy

    def _handle_msg(self, data: Any) -> None:
        self._send_msg(self._on_copy())
