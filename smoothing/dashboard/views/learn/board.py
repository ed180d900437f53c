"""The Learn section: one view for every lesson."""

from html import escape

import panel as pn

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.learn.lab import LessonLab
from smoothing.dashboard.lessons.parts import Picture
from smoothing.dashboard.session.settings import Settings
from smoothing.dashboard.session.stage import STOPPED
from smoothing.dashboard.views.learn.controls import LessonControls
from smoothing.dashboard.views.learn.plot import LessonPlot
from smoothing.dashboard.views.plots.layers import present, waiting_note
from smoothing.dashboard.views.shell.sections import Parts
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.formula import Formula
from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.dashboard.views.widgets.theme import asset


def learn_section(lab: Lab) -> Parts:
    lessons = LessonLab(lab)
    return [LessonControls(lessons, lab.settings).form], LessonBoard(lessons, lab.settings).board


class LessonBoard:
    def __init__(self, lessons: LessonLab, settings: Settings) -> None:
        self._lessons, self._settings = lessons, settings
        self._words, self._reading = (
            form.Form(self._on_press, "lesson.css", sizing_mode="stretch_width", margin=0) for _ in range(2)
        )
        self._reading.css_classes = ["across"]
        self._formula = Formula()
        self._plots: list[LessonPlot] = []
        self._note = LiveHTML(align="center")
        self._grid = pn.Column(sizing_mode="stretch_both", stylesheets=[asset("lesson_plots.css")])
        self.board = pn.Column(
            self._words,
            self._formula,
            self._grid,
            self._reading,
            sizing_mode="stretch_both",
            stylesheets=[asset("lesson_board.css")],
        )
        lessons.param.watch(self._show_lesson, "lesson")
        lessons.param.watch(self._show_picture, "scene")
        lessons.param.watch(self._show_handles, "values")
        settings.param.watch(self._show_lesson, "present")
        settings.param.watch(self._lay_out, "present")
        settings.param.watch(self._show_reading, "present")
        lessons.param.watch(self._show_reading, ["scene", "error", "activity", "stopped"])
        self._show_lesson()
        self._show_picture()
        self._show_reading()

    def _on_press(self, name: str, _: str) -> None:
        if name == "stop":
            self._lessons.stop()
        else:
            self._lessons.resume()

    def _show_lesson(self, *_: object) -> None:
        if (lesson := self._lessons.lesson) is not None:
            parts = [f"<h2>{escape(lesson.question)}</h2>"]
            if not self._settings.present:  # a lecturer says the rest
                symbols = (
                    f"<b>{escape(name)}:</b>&nbsp;{escape(text)}" for name, text in lesson.symbols.items()
                )
                parts += [
                    form.paragraph(lesson.source, "source"),
                    form.paragraph(lesson.text, "text"),
                    f'<p class="symbols">{"&emsp;".join(symbols)}</p>',
                ]
            self._words.html = form.group("words", *parts)
            self._formula.tex = lesson.formula

    def _show_picture(self, *_: object) -> None:
        lessons = self._lessons
        plots = lessons.scene.plots if lessons.scene else ()
        fresh = len(plots) != len(self._plots)  # a lesson starts with no picture
        if fresh:
            self._plots = [
                LessonPlot(f"{lessons.key} {k}", plot, lessons.set) for k, plot in enumerate(plots)
            ]
        for view, plot in zip(self._plots, plots, strict=True):
            present(view.figure, self._settings.present)
            view.show(plot)
        if fresh or not plots:
            self._show_handles()
            self._lay_out()

    def _lay_out(self, *_: object) -> None:
        self.board.css_classes = ["presenting"] if self._settings.present else []
        for view in self._plots:
            view.card.visible = not (view.minor and self._settings.present)
        cards = [view.card for view in self._plots]
        self._grid.param.update(
            objects=cards or [self._note], css_classes=["across", f"of-{sum(card.visible for card in cards)}"]
        )

    def _show_handles(self, *_: object) -> None:
        for view in self._plots:
            for handles in view.handles:
                handles.follow(self._lessons.values)

    def _show_reading(self, *_: object) -> None:
        lessons, picture = self._lessons, self._lessons.scene
        self._note.html = waiting_note(
            "Nothing to draw." if lessons.error else "Waiting for the lesson’s fits…"
        )
        caption = picture.caption if picture else "" if lessons.error else lessons.activity
        busy = str(bool(lessons.activity) and picture is not None and picture.progress is None).lower()
        said = f'<p role="status" aria-label="Caption" aria-busy="{busy}">{escape(caption)}</p>'
        rows = picture.table if picture and not self._settings.present else ()
        self._reading.html = form.group(
            "reading",
            form.group("stack", said, self._progress(picture)),
            form.table("Results", rows[0], rows[1:]) if rows else "",
        )

    def _progress(self, picture: Picture | None) -> str:
        if picture is not None and picture.progress is not None and picture.progress < 1:
            bar = f'<progress aria-label="Share done" value="{picture.progress:.3f}"></progress>'
        elif self._lessons.stopped or self._lessons.activity:
            bar = form.paragraph(STOPPED if self._lessons.stopped else self._lessons.activity, "credit")
        else:
            return ""
        button = form.button("again", "Start again") if self._lessons.stopped else form.button("stop", "Stop")
        return form.group("row small named", bar, button)
