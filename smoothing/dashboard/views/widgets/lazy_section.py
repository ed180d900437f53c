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
    in_use = param.Boolean(False, doc="Marks a section in which something is set.")

    _esm = """
    export function render({model, el}) {
      const heading = document.createElement("h2"), button = document.createElement("button")
      heading.append(button)
      button.textContent = model.title
      const show = () => {
        button.ariaExpanded = model.opened
        button.ariaDescription = button.title = model.in_use ? "In use" : ""
      }
      button.onclick = () => { model.opened = !model.opened }
      model.on(["opened", "in_use"], show)
      // The contents open below the sidebar's end, so it follows them until the visitor next acts.
      model.on("msg:custom", () => {
        const section = el.getRootNode().host.nextElementSibling
        const follow = new ResizeObserver(() => {
          section.scrollIntoView({block: section.offsetHeight > innerHeight - 120 ? "start" : "nearest"})
        })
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
    """`build` makes the contents, the first time that the section is opened.

    The heading of a `sticky` section waits at the foot of the window, however long the sidebar is.
    """

    def __init__(
        self, title: str, build: Callable[["LazySection"], Sequence[Viewable]], sticky: bool = False
    ) -> None:
        self._build = build
        self.toggle = SectionToggle(
            title=title,
            sizing_mode="stretch_width",
            margin=0,
            css_classes=["sticky"] if sticky else [],
            stylesheets=[asset("toggle.css")],
        )
        # The margin keeps its heading below the header, and its end clear of a sticky one.
        self._contents = pn.Column(sizing_mode="stretch_width", styles={"scroll-margin": "90px 0 30px"})
        self.items = [self.toggle, self._contents]
        self.toggle.param.watch(self._show, "opened")

    def mark_use(self, settings: param.Parameterized, names: Sequence[str]) -> None:
        """Mark the heading while any of these settings is off its default."""

        def mark(*_: object) -> None:
            self.toggle.in_use = any(
                getattr(settings, name) != settings.param[name].default for name in names
            )

        settings.param.watch(mark, list(names))
        mark()

    def _show(self, *_: object) -> None:
        opened = self.toggle.opened
        self._contents.param.update(objects=self._contents.objects or list(self._build(self)), visible=opened)
        if opened:
            self.toggle._send_msg("reveal")
