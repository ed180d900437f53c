"""One place for words: an error, slow work under way, notes, or else what is showing."""

from html import escape

from smoothing.dashboard.lab import Lab
from smoothing.dashboard.uploads import Upload
from smoothing.dashboard.views.live_html import LiveHTML
from smoothing.dashboard.wording import summary

DOUBT = "The file leaves something open: settle it under Data."


def message_box(kind: str, text: str) -> str:
    style = "failure" if kind == "error" else kind  # Panel has a class “error”, with white text
    return f'<div class="message {style}"><p>{escape(text)}</p></div>'


def doubt_about(upload: Upload | None) -> str:
    return DOUBT if upload and (upload.table.ambiguities or upload.table.sentinels) else ""


class Status:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self.card = LiveHTML(
            role="status", label="Status", css_classes=["boxed"], styles={"grid-area": "status"}
        )
        lab.param.watch(self._show, ["scene", "error", "activity"])
        self._show()

    def _show(self, *_: object) -> None:
        self.card.html = message_box(*self._message())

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
