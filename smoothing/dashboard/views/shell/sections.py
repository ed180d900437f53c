"""The page's sections, and the header's buttons that choose one. A section is built when first opened."""

from collections.abc import Callable, Mapping, Sequence

import panel as pn
from panel.viewable import Viewable

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.lessons import LESSONS
from smoothing.dashboard.session.settings import CURVE, LEARN
from smoothing.dashboard.views.widgets import form
from smoothing.errors import logged

Parts = tuple[Sequence[Viewable], Viewable]  # the sidebar's items, and the main area


class Sections:
    def __init__(self, lab: Lab, builders: Mapping[str, Callable[[], Parts]]) -> None:
        self._lab, self._settings, self._builders = lab, lab.settings, builders
        self._built: set[str] = set()
        self.sidebars = [pn.Column(sizing_mode="stretch_width", margin=0) for _ in builders]
        self.boards = [pn.Column(sizing_mode="stretch_both", margin=0) for _ in builders]
        self.navigation = form.Form(self._on_press, "navigation.css", margin=(0, 4), align="center")
        lab.settings.param.watch(self._open, "section")
        lab.settings.param.watch(self._show_buttons, ["section", "present"])
        lab.param.watch(self._show_buttons, "playing")
        self._open()
        self._show_buttons()

    def _open(self, *_: object) -> None:
        for (name, build), sidebar, board in zip(
            self._builders.items(), self.sidebars, self.boards, strict=True
        ):
            sidebar.visible = board.visible = opened = name == self._settings.section
            if opened and name not in self._built:
                try:
                    items, main = build()
                    sidebar.objects, board.objects = list(items), [main]
                    self._built.add(name)
                except Exception as error:  # the header and the other sections still work
                    sidebar.objects, board.objects = [], [self._failure(name, error)]

    def _failure(self, name: str, error: Exception) -> Viewable:
        message = form.fault(f"The {name.capitalize()} section could not be shown. {logged(error)}")
        html = form.group("stack", message, form.group("row", form.button("again", "Try again")))
        return form.Form(lambda *_: self._open(), html=html, margin=20)

    def _on_press(self, name: str, value: str) -> None:
        if name == "play":
            self._lab.toggle_play()
        elif name == "present":
            self._settings.present = not self._settings.present
        elif value == LEARN != self._settings.section and self._settings.lesson is None:
            self._settings.param.update(section=LEARN, lesson=next(iter(LESSONS)), controls="")
        elif value in self._builders:
            self._settings.section = value

    def _show_buttons(self, *_: object) -> None:
        settings = self._settings
        tabs = "".join(
            form.button(
                "section", name.capitalize(), name, 'aria-current="page"' if name == settings.section else ""
            )
            for name in self._builders
        )
        present = form.switch("present", "Present", settings.present, settings.param.present.doc or "")
        parts = [f'<nav aria-label="Sections">{tabs}</nav>', present]
        if settings.section == CURVE:
            label = "Pause λ" if self._lab.playing else "Play λ"
            parts.append(form.button("play", label, "", 'title="Sweep λ between rough and smooth."'))

        self.navigation.html = "".join(parts)
