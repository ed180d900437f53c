"""One visitor's open lesson: its controls' values, and the latest picture that they gave."""

import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import param

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.learn.control_values import nearest, read_controls, value_at, write_controls
from smoothing.dashboard.lessons import UNNAMED, lesson
from smoothing.dashboard.lessons.parts import Lesson, Picture, Slider
from smoothing.dashboard.session.links import Link
from smoothing.dashboard.session.player import Player
from smoothing.dashboard.session.settings import CURVE, LEARN
from smoothing.dashboard.session.stage import Stage
from smoothing.errors import logged

STREAM_SECONDS = 0.2  # between the pictures of one that is filling in


class LessonRequest(NamedTuple):
    key: str
    values: tuple[tuple[str, Any], ...]


class LessonLab(Stage[LessonRequest, Picture]):
    """Follows the settings `lesson` and `controls` while Learn is open. Its scene is the lesson's picture."""

    lesson = param.ClassSelector(class_=Lesson, doc="The open lesson.")
    values = param.Dict({}, doc="A value for each of its controls.")
    link_error = param.String("", doc="What was wrong with the link's values for the controls.")

    def __init__(self, curve: Lab) -> None:
        """`curve` is where a picture's state can be opened."""
        super().__init__(curve.session)
        self._curve = curve
        self._opening = self._leaving = False
        self.player = Player(self.slide)
        self.settings.param.watch(lambda *_: self.refresh(), ["section", "lesson", "controls"])
        self.session.param.watch(self.player.stop, "replacing")  # or a sweep would overwrite an undo
        curve.param.watch(self._leave_when_ready, ["scene", "error", "activity"])
        self.refresh()

    @property
    def key(self) -> str:
        """The open lesson's name."""
        return self.settings.lesson or UNNAMED

    @property
    def sliders(self) -> dict[str, Slider]:
        return {control.name: control for control in lesson(self.key).controls if isinstance(control, Slider)}

    def open(self, name: str) -> None:
        if name != self.key:
            self.settings.param.update(lesson=name, controls="")

    def set(self, values: Mapping[str, Any]) -> None:
        """Move controls. A number goes to the nearest that its slider holds."""
        sliders = self.sliders
        held = {name: nearest(sliders[name], v) if name in sliders else v for name, v in values.items()}
        controls = write_controls(lesson(self.key), self.values | held)
        self.settings.param.update(lesson=self.key, controls=controls)
        if self.up_to_date:
            self.player.landed()

    def slide(self, name: str, position: float) -> None:
        self.set({name: value_at(self.sliders[name], position)})

    def open_curve(self) -> None:
        """Show the picture's state in the main view, once the picture has caught up with the controls."""
        self.player.stop()
        self._opening = not self.up_to_date and not self.error and not self.stopped
        if self.scene is not None and not self._opening:
            try:
                self._curve.set_up_curve(self.scene.settings)
            except Exception as error:
                self.error = logged(error)
            else:
                self._leaving = True
                self._leave_when_ready()

    def _leave_when_ready(self, *_: object) -> None:
        """A quick fit goes first, so that the Curve view does not flash the data that it had before."""
        lab = self._curve
        if self._leaving and (lab.up_to_date or lab.error or lab.activity):  # slow work is reported there
            lab.settings.section = CURVE

    def request(self) -> LessonRequest:
        return LessonRequest(self.key, tuple(self.values.items()))

    def results(self, asked: LessonRequest, overtaken: Callable[[], bool]) -> Iterator[Picture]:
        due, held = 0.0, None
        for held in lesson(asked.key).pictures(dict(asked.values)):
            if time.monotonic() >= due:
                yield held
                due, held = time.monotonic() + STREAM_SECONDS, None
        if held is not None:
            yield held

    def same_subject(self, one: LessonRequest, other: LessonRequest) -> bool:
        return one.key == other.key

    def refresh(self) -> None:
        self._opening = self._leaving = False
        if self.settings.section != LEARN:
            self.player.stop()
            self.cancel()
            return
        opened = lesson(self.key)
        values, faults = read_controls(opened, self.settings.controls)
        if opened is not self.lesson:
            self.player.stop()
        self.param.update(
            lesson=opened,
            values=values,
            scene=self.scene if opened is self.lesson else None,
            link_error=Link(values, tuple(faults)).message,
            error="",
        )
        super().refresh()

    def report(self, message: str) -> None:
        self.player.stop()
        super().report(message)

    def _show(self, asked: LessonRequest, result: Picture, latest: bool) -> None:
        super()._show(asked, result, latest)
        if self.up_to_date:
            self.player.landed()
            if self._opening:
                self.open_curve()
