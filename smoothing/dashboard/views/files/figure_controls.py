"""A section's figure: its preview, size, panels and files, in the sidebar and larger in a dialog."""

from base64 import b64encode
from functools import partial
from typing import Any

import panel as pn

from smoothing.analysis.figure_sizes import SIZES
from smoothing.dashboard.session.downloads import Downloads, File, Maker
from smoothing.dashboard.session.stage import Stage
from smoothing.dashboard.views.files.name_fields import NAME_SETTINGS, name_actions, name_fields
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.controls import ROW
from smoothing.dashboard.views.widgets.lazy_section import SectionToggle
from smoothing.dashboard.views.widgets.pause import AfterPause
from smoothing.dashboard.views.widgets.setting_fields import (
    Actions,
    set_from_field,
    setting_checkbox,
    setting_menu,
)
from smoothing.export.figures import PREVIEW

KINDS = ("pdf", "svg", "png")
LOOK_SETTINGS = ("figure_size", "panel_letters")


class FigureControls:
    """A subclass gives `maker`. The preview is drawn only while it shows, once the changes pause."""

    download_word = "Download"
    has_panels = True

    def __init__(self, stage: Stage[Any, Any], downloads: Downloads, toggle: SectionToggle) -> None:
        self.settings, self._stage, self._downloads, self._toggle = stage.settings, stage, downloads, toggle
        self._section = self.settings.section
        self._image = self._fault = ""
        self._is_stale = True
        self._form = form.Form(self._on_input, "figure.css", **ROW)
        self._dialog: form.Form | None = None
        self._holder = pn.Column(margin=0)
        self._painter = stage.session.worker(self._keep, self._fail)
        self._after_pause = AfterPause(self._paint, stage.post)
        self.items = [self._form, self._holder]

        stage.param.watch(self._outdate, "scene")
        self.settings.param.watch(self._outdate, list(LOOK_SETTINGS))
        self.settings.param.watch(self._show, list(NAME_SETTINGS))
        self.settings.param.watch(self._paint, "section")
        toggle.param.watch(self._paint, "opened")
        self._show()
        self._paint()

    def maker(self, kind: str) -> Maker:
        """What makes this kind of file from a scene, with the present choices."""
        raise NotImplementedError

    def name_fields(self, scene: Any) -> list[str]:
        return name_fields(self.settings, scene and scene.dataset)

    def own_fields(self) -> str:
        return ""

    def _on_input(self, name: str, value: str) -> None:

        actions: Actions = {
            **name_actions(self.settings),
            **dict.fromkeys(LOOK_SETTINGS, partial(set_from_field, self.settings, name)),
            "download": lambda kind: self._downloads.make_from_fit(self.maker(kind)),
            "enlarge": self._open,
            "close": self._close,
        }
        actions[name](value)

    def _open(self, _: str) -> None:
        self._dialog = form.Form(self._on_input, "figure.css", dialog="Figure", margin=0)
        self._show()
        self._holder.objects = [self._dialog]

    def _close(self, _: str) -> None:
        self._dialog, self._holder.objects = None, []

    def _outdate(self, *_: object) -> None:
        self._is_stale = True
        self._painter.stop()
        self._show()
        if self._is_seen:
            self._after_pause()

    @property
    def _is_seen(self) -> bool:
        return self.settings.section == self._section and self._toggle.opened

    def _paint(self, *_: object) -> None:
        if self._is_stale and self._is_seen and self._stage.scene is not None:
            self._painter.submit_call(self.maker(PREVIEW), self._stage.scene)

    def _keep(self, file: File, latest: bool) -> None:
        if latest:
            self._image, self._fault, self._is_stale = b64encode(file[1]).decode(), "", False
            self._show()

    def _fail(self, cause: str) -> None:
        self._image, self._fault, self._is_stale = "", cause, False
        self._show()

    def _picture(self) -> str:
        """The last one stays, faded, until the next is drawn."""
        if not self._image:
            return form.group("sheet", form.paragraph(self._fault or "Drawing the preview…"))
        image = f'<img alt="Preview of the figure" src="data:image/png;base64,{self._image}">'
        return f'<div class="sheet" aria-busy="{str(self._is_stale).lower()}">{image}</div>'

    def _choices(self) -> list[str]:
        sizes = {name: size.label for name, size in SIZES.items()}
        keys = (form.button("download", f"{self.download_word} {kind.upper()}", kind) for kind in KINDS)
        return [
            setting_menu(self.settings, "figure_size", "Figure size", sizes),
            self.own_fields(),
            setting_checkbox(self.settings, "panel_letters", "Panel letters") if self.has_panels else "",
            form.group("row files", *keys),
        ]

    def _show(self, *_: object) -> None:
        opener = form.button("enlarge", "Enlarge, and name the axes…")
        self._form.html = form.group("stack", self._picture(), opener, *self._choices())
        if self._dialog is None:
            return
        done = form.button("close", "Done", attributes='class="main"')
        fields = form.group("stack", *self.name_fields(self._stage.scene), *self._choices())
        self._dialog.html = form.group("row", '<h2 class="wide">Figure</h2>', done) + form.group(
            "studio", self._picture(), fields
        )
