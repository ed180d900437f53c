"""One visitor's open lesson: its controls' values, and the latest picture that they gave."""

import time
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import param

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.learn.control_values import nearest, read_controls, value_at, write_controls
from smoothing.dashboard.lessons import LESSONS, lesson
from smoothing.dashboard.lessons.parts import Lesson, Picture, Slider
from smoothing.dashboard.session.links import Link
from smoothing.dashboard.session.player import Player
from smoothing.dashboard.session.settings import CURVE, LEARN
from smoothing.dashboard.session.worker import Worker

STREAM_SECONDS = 0.2  # between the pictures of one that is filling in

Drawn = tuple[Lesson, Picture]


class LessonLab(param.Parameterized):
    """Keeps `picture` in step with the settings `lesson` and `controls`, while Learn is open."""

    lesson = param.ClassSelector(class_=Lesson, doc="The open lesson.")
    values = param.Dict({}, doc="A value for each of its controls.")
    scene = param.ClassSelector(class_=Picture, doc="The last good picture of the open lesson, if any.")
    error = param.String("", doc="What was wrong with the link or the last request.")
    activity = param.String("", doc="The slow work under way, if any.")
    stopped = param.Boolean(False, doc="Whether the picture was stopped before it had filled in.")

    def __init__(self, lab: Lab) -> None:
        super().__init__()
        self._lab = lab
        self._current = self._opening = self._leaving = False
        self.player = Player(self.slide)
        self._worker: Worker[Drawn] = Worker(
            lab.post, self._show, self._fail, on_progress=partial(setattr, self, "activity")
        )
        lab.workers.append(self._worker)
        lab.settings.param.watch(self.refresh, ["section", "lesson", "controls"])
        lab.param.watch(self._leave_when_ready, ["scene", "error", "activity"])
        self.refresh()

    @property
    def key(self) -> str:
        """The open lesson's name."""
        return self._lab.settings.lesson or next(iter(LESSONS))

    @property
    def sliders(self) -> dict[str, Slider]:
        return {control.name: control for control in lesson(self.key).controls if isinstance(control, Slider)}

    def open(self, name: str) -> None:
        if name != self.key:
            self._lab.settings.param.update(lesson=name, controls="")

    def set(self, values: Mapping[str, Any]) -> None:
        """Move controls. A number goes to the nearest that its slider holds."""
        sliders = self.sliders
        held = {name: nearest(sliders[name], v) if name in sliders else v for name, v in values.items()}
        controls = write_controls(lesson(self.key), self.values | held)
        self._lab.settings.param.update(lesson=self.key, controls=controls)
        if self._current:
            self.player.landed()

    def slide(self, name: str, position: float) -> None:
        self.set({name: value_at(self.sliders[name], position)})

    def stop(self) -> None:
        self.stopped = True
        self._worker.stop()

    def open_curve(self) -> None:
        """Show the picture's state in the main view, once the picture has caught up with the controls."""
        self.player.stop()
        self._opening = not self._current and not self.error and not self.stopped
        if self.scene is not None and not self._opening:
            try:
                self._lab.set_up_curve(self.scene.settings)
            except ValueError as error:
                self.error = str(error)
            else:
                self._leaving = True
                self._leave_when_ready()

    def _leave_when_ready(self, *_: object) -> None:
        """Material's controls lose a change that comes while they are first built, so the fit goes first."""
        lab = self._lab
        if self._leaving and (lab.up_to_date or lab.error or lab.activity):  # slow work is reported there
            lab.settings.section = CURVE

    def refresh(self, *_: object) -> None:
        self._current = self._opening = self._leaving = False
        if self._lab.settings.section != LEARN:
            self.player.stop()
            self._worker.stop()
            return
        opened = lesson(self.key)
        values, faults = read_controls(opened, self._lab.settings.controls)
        if opened is not self.lesson:
            self.player.stop()
        self.param.update(
            lesson=opened,
            values=values,
            scene=self.scene if opened is self.lesson else None,
            error=Link(values, tuple(faults)).message,
            stopped=False,
        )
        self._worker.submit(partial(_pictures, opened, values))

    def _show(self, drawn: Drawn, latest: bool) -> None:
        # Mid-drag every picture is overtaken before it lands; dropping them all would freeze the plots.
        if drawn[0] is not self.lesson or self.stopped:
            return
        self.scene, self._current = drawn[1], latest
        if latest:
            self.player.landed()
            if self._opening:
                self.open_curve()

    def _fail(self, message: str) -> None:
        self.player.stop()
        self.error = message


def _pictures(opened: Lesson, values: Mapping[str, Any]) -> Iterator[Drawn]:
    due, held = 0.0, None
    for held in opened.pictures(values):
        if time.monotonic() >= due:
            yield opened, held
            due, held = time.monotonic() + STREAM_SECONDS, None
    if held is not None:
        yield opened, held
