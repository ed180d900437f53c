"""Learn's sidebar: the list of lessons, and the open one's controls and exercise."""

from html import escape

from smoothing.dashboard.learn.control_values import is_whole, notches, position_of
from smoothing.dashboard.learn.lab import LessonLab
from smoothing.dashboard.lessons import LESSONS
from smoothing.dashboard.lessons.parts import Control, Menu, Points
from smoothing.dashboard.session.settings import Settings
from smoothing.dashboard.views.widgets import form
from smoothing.data.formats import number


class LessonControls:
    def __init__(self, lessons: LessonLab, settings: Settings) -> None:
        self._lessons, self._settings = lessons, settings
        self.form = form.Form(self._on_input, "lesson.css", sizing_mode="stretch_width", margin=(8, 14))
        lessons.param.watch(self._show, ["lesson", "values", "error", "link_error"])
        lessons.player.param.watch(self._show, ["playing", "beat"])
        settings.param.watch(self._show, "present")
        self._show()

    def _on_input(self, name: str, value: str) -> None:
        lessons = self._lessons
        # A control's field names its lesson, since a move can arrive after the lesson has changed.
        lesson, _, control = name.partition(".")
        if name == "beat":
            lessons.player.step()
        elif name == "lesson" and value in LESSONS:
            lessons.open(value)
        elif name == "reset" and lessons.lesson is not None and value in lessons.values:
            lessons.set({value: lessons.lesson.defaults[value]})
        elif name == "curve":
            lessons.open_curve()
        elif name == "play" and value in lessons.sliders:
            lessons.player.toggle(value, position_of(lessons.sliders[value], lessons.values[value]))
        elif lesson == lessons.key and control in lessons.sliders:
            if control == lessons.player.playing:
                lessons.player.stop()
            lessons.slide(control, float(value) / notches(lessons.sliders[control]))
        elif lesson == lessons.key and isinstance(lessons.values.get(control), str):
            lessons.set({control: value})

    def _show(self, *_: object) -> None:
        failure = "" if self._lessons.stopped else self._lessons.error  # the board tells of a stop
        lesson, player = self._lessons.lesson, self._lessons.player
        if lesson is not None:
            exercise = form.group("exercise", "<h3>Try this</h3>", form.paragraph(lesson.exercise))
            # The Curve view could take the reader's own points only in place of their upload.
            own_points = any(isinstance(control, Points) for control in lesson.controls)
            parts = [
                self._contents(),
                form.group("stack", *map(self._field, lesson.controls)),
                form.group("stack", form.fault(self._lessons.link_error or failure)),
                "" if self._settings.present else exercise,
                "" if own_points else form.button("curve", "Open in the Curve view"),
                form.beat(player.beat) if player.playing else "",
            ]
            self.form.html = "".join(parts)

    def _contents(self) -> str:
        names, current = list(LESSONS), self._lessons.key
        at = names.index(current)

        def turn(label: str, key: str, to: int) -> str:
            there = 0 <= to < len(names)
            state = f'title="{key}" aria-keyshortcuts="{key}"' if there else "disabled"
            return form.button("lesson", label, names[to] if there else "", state)

        titles = {name: f"{k}. {title}" for k, (name, title) in enumerate(LESSONS.items(), 1)}
        if self._settings.present:  # the large type leaves no room for the whole list
            contents = form.select("lesson", "Lesson", "The lesson that is open.", titles, current)
        else:
            entries = (
                form.button("lesson", title, name, 'aria-current="page"' if name == current else "")
                for name, title in titles.items()
            )
            contents = f'<nav aria-label="Lessons">{"".join(entries)}</nav>'
        return contents + form.group(
            "row small turns", turn("Previous", "PageUp", at - 1), turn("Next", "PageDown", at + 1)
        )

    def _field(self, control: Control) -> str:
        name, value = f"{self._lessons.key}.{control.name}", self._lessons.values[control.name]
        if isinstance(control, Menu):
            return form.select(name, control.label, control.help, control.options, value)
        if isinstance(control, Points):
            back = form.button("reset", "Put the points back", control.name)
            return form.group("tight small", form.paragraph(control.help), back)
        own = control.label, f"{value:,}" if is_whole(control) else number(value)
        (label, text), steps = (
            control.reading(self._lessons.values) if control.reading else own,
            notches(control),
        )
        caption = f'<p title="{escape(control.help)}">{escape(label)}: <b>{text}</b></p>'
        if control.plays:
            verb = "Pause" if self._lessons.player.playing == control.name else "Play"
            caption += form.button("play", verb, control.name, f'aria-label="{verb} {escape(label)}"')
        slider = form.slider(name, label, round(steps * position_of(control, value)), 0, steps, 1, text)
        return form.group("tight", form.group("row small named", caption), slider)
