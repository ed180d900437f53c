"""A section's one line of words, with Stop and Continue."""

from collections.abc import Callable
from html import escape

import param

from smoothing.dashboard.session.stage import STOPPED
from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.dashboard.views.widgets.theme import asset

STOP, RESUME = "Stop", "Continue"


def message_box(kind: str, text: str, subject: str = "") -> str:
    style = "failure" if kind == "error" else kind  # Panel has a class “error”, with white text
    above = (
        f'<p class="subject">{escape(subject)}</p>' if bool(subject) and kind in ("warning", "error") else ""
    )
    return f'{above}<div class="message {style}"><p>{escape(text)}</p></div>'


class StatusBox(LiveHTML):
    """A message, beside a button that stops the work under way or starts it again."""

    background = param.String("", doc="Work that goes on behind the message.")
    action = param.String("", doc="The button's label, if there is one.")

    _esm = asset("status.js")

    def __init__(self, label: str, stop: Callable[[], None], resume: Callable[[], None]) -> None:
        sheets = [asset("text.css"), asset("status.css")]
        super().__init__(
            label=label, css_classes=["boxed"], styles={"grid-area": "status"}, stylesheets=sheets
        )
        self._actions = {STOP: stop, RESUME: resume}

    def tell(
        self, message: tuple[str, str], working: bool, stopped: bool, background: str = "", subject: str = ""
    ) -> None:
        """`subject` names the data and the model, and stays above a note or an error."""
        if stopped:
            message, background = ("warning", message[1] if message[0] == "error" else STOPPED), ""
        action = RESUME if stopped else STOP if working else ""
        self.param.update(html=message_box(*message, subject), background=background, action=action)

    def _handle_msg(self, data: object) -> None:
        if action := self._actions.get(str(data)):
            action()
