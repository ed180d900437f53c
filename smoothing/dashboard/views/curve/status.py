"""One place for words: an error, slow work under way, notes, or else what is showing."""

from collections.abc import Callable
from html import escape

import param

from smoothing.dashboard.curve.lab import STOPPED, Lab
from smoothing.dashboard.curve.summary import summary
from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.dashboard.views.widgets.theme import asset
from smoothing.data.uploads import Upload

DOUBT = "The file leaves something open: settle it under Data."
STOP, RESUME = "Stop", "Continue"


def message_box(kind: str, text: str) -> str:
    style = "failure" if kind == "error" else kind  # Panel has a class “error”, with white text
    return f'<div class="message {style}"><p>{escape(text)}</p></div>'


def doubt_about(upload: Upload | None) -> str:
    return DOUBT if upload and (upload.table.ambiguities or upload.table.sentinels) else ""


class StatusBox(LiveHTML):
    """A message, beside a button that stops the work under way or starts it again."""

    aside = param.String("", doc="Work that goes on behind the message.")
    action = param.String("", doc="The button's label, if there is one.")

    _esm = asset("status.js")

    def __init__(self, label: str, stop: Callable[[], None], resume: Callable[[], None]) -> None:
        sheets = [asset("text.css"), asset("status.css")]
        super().__init__(
            label=label, css_classes=["boxed"], styles={"grid-area": "status"}, stylesheets=sheets
        )
        self._actions = {STOP: stop, RESUME: resume}

    def tell(self, message: tuple[str, str], working: bool, stopped: bool, aside: str = "") -> None:
        if stopped:
            message, aside = ("warning", message[1] if message[0] == "error" else STOPPED), ""
        action = RESUME if stopped else STOP if working else ""
        self.param.update(html=message_box(*message), aside=aside, action=action)

    def _handle_msg(self, data: object) -> None:
        if action := self._actions.get(str(data)):
            action()


class Status:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self.card = StatusBox("Status", lab.stop, lab.resume)
        lab.param.watch(self._show, ["scene", "error", "activity", "side_activity", "stopped"])
        self._show()

    def _show(self, *_: object) -> None:
        lab = self._lab
        aside = "" if lab.activity else lab.side_activity
        stopped = lab.stopped and not lab.reading
        self.card.tell(self._message(), bool(lab.activity or aside), stopped, aside)

    def _message(self) -> tuple[str, str]:
        lab, scene = self._lab, self._lab.scene
        if lab.activity:
            return "busy", lab.activity
        if lab.error:
            return "error", lab.error
        if scene is None:
            return "busy", "Starting…"
        warnings = " ".join((doubt_about(lab.table), *scene.dataset.notes, *scene.fit.notes)).strip()
        return ("warning", warnings) if warnings else ("plain", summary(scene))
