"""A lecturer's clicker, which sends PageUp and PageDown."""

from typing import Any

import param
from panel.custom import JSComponent
from panel.io import hold

from smoothing.dashboard.lessons import LESSONS, UNNAMED
from smoothing.dashboard.session.settings import LEARN, Settings


class Clicker(JSComponent):
    """Takes both keys ahead of whatever has the focus, in Learn and while presenting. One a page."""

    active = param.Boolean(False)

    _esm = """
    export function render({model}) {
      addEventListener("keydown", (event) => {
        const step = {PageUp: -1, PageDown: 1}[event.key]
        if (!step || !model.active || event.ctrlKey || event.metaKey || event.altKey) return
        if (event.composedPath().some(node => node.tagName === "DIALOG")) return
        event.preventDefault()
        event.stopPropagation()
        if (!event.repeat) model.send_msg(step)
      }, {capture: true})
    }
    """

    def __init__(self, settings: Settings) -> None:
        super().__init__(margin=0)
        self._settings = settings
        settings.param.watch(self._listen, ["section", "present"])
        self._listen()

    def _listen(self, *_: object) -> None:
        self.active = self._settings.present or self._settings.section == LEARN

    def _handle_msg(self, data: Any) -> None:
        with hold():
            turn(self._settings, forward=data == 1)


def turn(settings: Settings, forward: bool) -> None:
    """Another section counts as a slide that follows the lesson which was left for it."""
    names, learning = list(LESSONS), settings.section == LEARN
    current = settings.lesson or (UNNAMED if learning else None)
    to = 0 if current is None else names.index(current) + (1 if forward else -learning)
    name = names[min(max(to, 0), len(names) - 1)]
    settings.param.update(section=LEARN, lesson=name, controls=settings.controls if name == current else "")
