"""A sidebar section that starts closed, and costs the first load nothing."""

from collections.abc import Callable, Sequence

import panel as pn
import param
from panel.custom import JSComponent
from panel.viewable import Viewable

from smoothing.dashboard.views.widgets.theme import asset


class SectionToggle(JSComponent):
    title = param.String("")
    opened = param.Boolean(False)

    _esm = """
    export function render({model, el}) {
      const heading = document.createElement("h2"), button = document.createElement("button")
      heading.append(button)
      button.textContent = model.title
      const show = () => { button.ariaExpanded = model.opened }
      button.onclick = () => { model.opened = !model.opened }
      model.on("opened", show)
      // The contents open below the sidebar's end, so it follows them until the visitor next acts.
      model.on("msg:custom", () => {
        const section = el.getRootNode().host.getRootNode().host
        const follow = new ResizeObserver(() => section.scrollIntoView({block: "nearest"}))
        follow.observe(section)
        for (const input of ["pointerdown", "wheel", "keydown"]) {
          addEventListener(input, () => follow.disconnect(), {once: true, capture: true, passive: true})
        }
      })
      show()
      return heading
    }
    """


class LazySection:
    """`build` makes the contents, the first time that the section is opened."""

    def __init__(self, title: str, build: Callable[["LazySection"], Sequence[Viewable]]) -> None:
        self._build = build
        self.toggle = SectionToggle(
            title=title, sizing_mode="stretch_width", margin=(6, 14, 2, 14), stylesheets=[asset("toggle.css")]
        )
        self._contents = pn.Column(sizing_mode="stretch_width")
        self.items = [pn.Column(self.toggle, self._contents, sizing_mode="stretch_width")]
        self.toggle.param.watch(self._show, "opened")

    def _show(self, *_: object) -> None:
        opened = self.toggle.opened
        self._contents.param.update(objects=self._contents.objects or list(self._build(self)), visible=opened)
        if opened:
            self.toggle._send_msg("reveal")
