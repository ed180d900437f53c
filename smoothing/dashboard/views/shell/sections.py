"""The page's sections, and the header's buttons that choose one. A section is built when first opened."""

from collections.abc import Callable, Mapping, Sequence
from html import escape

import panel as pn
from panel.viewable import Viewable

from smoothing.dashboard.lessons import LESSONS
from smoothing.dashboard.session.player import Player
from smoothing.dashboard.session.settings import CURVE, LEARN, Settings
from smoothing.dashboard.views.widgets import form
from smoothing.errors import logged

Parts = tuple[Sequence[Viewable], Viewable]  # the sidebar's items, and the main area


class Sections:
    def __init__(
        self,
        settings: Settings,
        builders: Mapping[str, Callable[[], Parts]],
        player: Player,
        play: Callable[[], None],
    ) -> None:
        """`play` starts or pauses the player's sweep of λ."""
        self._settings, self._builders = settings, builders
        self._player, self._play = player, play
        self._built: set[str] = set()
        self.sidebars = [pn.Column(sizing_mode="stretch_width", margin=0) for _ in builders]
        self.boards = [pn.Column(sizing_mode="stretch_both", margin=0) for _ in builders]
        self.navigation = form.Form(self._on_press, "navigation.css", margin=(0, 4), align="center")
        settings.param.watch(self._open, "section")
        settings.param.watch(self._show_buttons, ["section", "present"])
        self._player.param.watch(self._show_buttons, ["playing", "beat"])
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
        if name == "beat":
            self._player.step()
        elif name == "play":
            self._play()
        elif name == "present":
            self._settings.present = not self._settings.present
        elif value == LEARN != self._settings.section and self._settings.lesson is None:
            self._settings.param.update(section=LEARN, lesson=next(iter(LESSONS)), controls="")
        elif value in self._builders:
            self._settings.section = value

    def _show_buttons(self, *_: object) -> None:
        settings, player = self._settings, self._player
        tabs = "".join(
            form.button(
                "section", name.capitalize(), name, 'aria-current="page"' * (name == settings.section)
            )
            for name in self._builders
        )
        help_text = escape(settings.param.present.doc or "")
        state = f'aria-pressed="{str(settings.present).lower()}" title="{help_text}"'
        parts = [f'<nav aria-label="Sections">{tabs}</nav>', form.button("present", "Present", "", state)]
        if settings.section == CURVE:
            label = "Pause λ" if player.playing else "Play λ"
            parts.append(form.button("play", label, "", 'title="Sweep λ between rough and smooth."'))
        if player.playing:
            parts.append(form.beat(player.beat))
        self.navigation.html = "".join(parts)
