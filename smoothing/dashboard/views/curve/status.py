"""One place for words: what is showing, with any error or notes, or else slow work under way."""

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.summary import summary
from smoothing.dashboard.session.session import READING
from smoothing.dashboard.views.files.ambiguities import doubt_about
from smoothing.dashboard.views.widgets.status_box import StatusBox


class Status:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self.card = StatusBox("Status", lab.stop, lab.resume)
        lab.param.watch(
            self._show, ["scene", "unfitted", "error", "activity", "follower_activity", "stopped"]
        )
        lab.session.param.watch(self._show, "reading")
        self._show()

    def _show(self, *_: object) -> None:
        lab = self._lab
        busy = bool(lab.activity or lab.session.reading)
        background = "" if busy else lab.follower_activity
        stopped = lab.stopped and not lab.session.reading
        subject = summary(lab.drawn_scene) if lab.drawn_scene else ""
        self.card.tell(self._message(), busy or bool(background), stopped, background, subject)

    def _message(self) -> tuple[str, str]:
        lab, scene = self._lab, self._lab.drawn_scene
        if lab.session.reading:
            return "busy", READING
        if lab.activity:
            return "busy", lab.activity
        if lab.error:
            return "error", lab.error
        if scene is None:
            return "busy", "Fitting…" if lab.unfitted else "Starting…"
        warnings = " ".join(
            (doubt_about(lab.table), *scene.dataset.notes, *scene.fit.notes, scene.baseline_fault)
        ).strip()
        return ("warning", warnings) if warnings else ("plain", summary(scene))
