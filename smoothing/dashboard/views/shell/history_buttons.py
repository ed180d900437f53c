"""The header's Undo and Redo, with their keys."""

from typing import Any

import param
from panel.custom import JSComponent
from panel.io import hold

from smoothing.dashboard.session.history import History
from smoothing.dashboard.views.widgets.theme import asset


class HistoryButtons(JSComponent):
    """Only the browser knows where one gesture ends and the next begins, so it says so. One a page."""

    can_undo = param.Boolean(False)
    can_redo = param.Boolean(False)

    _esm = asset("history_buttons.js")

    def __init__(self, history: History) -> None:
        super().__init__(margin=0, align="center", stylesheets=[asset("icon_buttons.css")])
        self._actions = {"undo": history.undo, "redo": history.redo, "gesture": history.end_step}
        history.param.watch(
            lambda *_: self.param.update(can_undo=history.can_undo, can_redo=history.can_redo),
            ["can_undo", "can_redo"],
        )

    def _handle_msg(self, data: Any) -> None:
        with hold():
            self._actions[data]()
