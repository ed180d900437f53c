"""A fit that stays in view while the visitor tries another."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import param

from smoothing.analysis.series import SCREEN, Picture, Series
from smoothing.analysis.step import Step
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.scene import Scene
from smoothing.data.time_axis import TIME_UNITS


class Pin(param.Parameterized):
    """It is drawn on the axes that it was made on. With other data in view it waits for them to return."""

    held = param.ClassSelector(class_=Scene, doc="The scene whose fit is pinned.")

    def __init__(self, lab: Lab) -> None:
        super().__init__()
        self._lab, self._wanted = lab, False
        self._parts: dict[Hashable, Step[Any]] = {}
        self._rescaled = Step(_rescaled)
        lab.param.watch(self._take, ["scene", "error"])

    def suits(self, scene: Scene | None) -> bool:
        return bool(self.held and scene and self._lab.same_subject(self.held.snapshot, scene.snapshot))

    def toggle(self) -> None:
        """Remove the pin that shows, or else pin the fit of the present settings, once it is there."""
        if self.suits(self._lab.scene):
            self._parts.clear()
            self.held = None
        else:
            self._wanted = not self._wanted
            self._take()

    def curve(self, scene: Scene, nu: int = 0) -> Series | None:
        """The pinned fit or its derivative, in the zoom and units of `scene`, and less the same baseline."""
        if self.held is None or not self.suits(scene):
            return None
        dataset, floor = self.held.dataset, scene.measured.subtracted
        if floor is not None and dataset.time != scene.dataset.time:  # that baseline counts x in another way
            return None
        picture = Picture(dataset, self.held.fit, nu=nu, medium=SCREEN, zoom=scene.snapshot.window)
        picture = replace(picture, memory=self._parts, baseline=floor, subtract=floor is not None)
        if not nu:
            return picture.bare_curve
        then, now = dataset.time, scene.dataset.time
        factor = TIME_UNITS[now.unit] / TIME_UNITS[then.unit] if then and now else 1.0
        return self._rescaled(picture.without_season.bare_curve, factor**nu)

    def _take(self, *_: object) -> None:
        lab = self._lab
        if self._wanted and (lab.up_to_date or not lab.is_computing):
            self._wanted = False
            self.held = lab.scene


def _rescaled(series: Series, factor: float) -> Series:
    return Series(series.x, factor * series.y)
