"""A fit that stays in view while the visitor tries another."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import partial

import param

from smoothing.analysis.picture import SCREEN, Picture, Series
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.scene import Scene
from smoothing.data.time_axis import TIME_UNITS


class Pin(param.Parameterized):
    """It is drawn on the axes that it was made on. With other data in view it waits for them to return."""

    held = param.ClassSelector(class_=Scene, doc="The scene whose fit is pinned.")
    curves: dict[Hashable, Series] = param.Parameter({}, doc="Its lines, by `_axes`.")  # type: ignore[assignment]

    def __init__(self, lab: Lab) -> None:
        super().__init__()
        self._lab, self._wanted = lab, False
        self._asked: object = None
        self._worker = lab.session.worker(self._keep, lab.report)
        lab.param.watch(self._take, ["scene", "error"])

    def suits(self, scene: Scene | None) -> bool:
        return bool(self.held and scene and self._lab.same_subject(self.held.snapshot, scene.snapshot))

    def toggle(self) -> None:
        """Remove the pin that shows, or else pin the fit of the present settings, once it is there."""
        if self.suits(self._lab.scene):
            self._asked = None
            self.param.update(held=None, curves={})
        else:
            self._wanted = not self._wanted
            self._take()

    def curve(self, scene: Scene, nu: int = 0) -> Series | None:
        """The pinned fit or its derivative, in the zoom and units of `scene`, and less the same baseline."""
        return self.curves.get(_axes(self.held, scene, nu)) if self.suits(scene) else None

    def _take(self, *_: object) -> None:
        lab = self._lab
        if self._wanted and (lab.up_to_date or not lab.is_computing):
            self._wanted = False
            self.held = lab.scene
        held, scene = self.held, lab.scene
        if held is None or scene is None or not self.suits(scene):
            return
        axes = _axes(held, scene, scene.snapshot.shown.derivative)
        if (asked := (axes, scene.snapshot.window, scene.measured.subtracted)) != self._asked:
            self._asked = asked
            self._worker.submit(partial(_curves, held, scene))

    def _keep(self, curves: dict[Hashable, Series], _latest: bool) -> None:
        if self.held is not None:
            self.curves = curves


def _axes(held: Scene | None, scene: Scene, nu: int) -> Hashable:
    """While these stay, the last line can stand until that for a new zoom or baseline is ready."""
    return held, nu, scene.dataset.time, scene.measured.subtracted is None


def _curves(held: Scene, scene: Scene) -> Iterator[dict[Hashable, Series]]:
    then, now, floor = held.dataset.time, scene.dataset.time, scene.measured.subtracted
    if floor is not None and then != now:  # that baseline counts x in another way
        return
    picture = Picture(held.dataset, held.fit, medium=SCREEN, zoom=scene.snapshot.window)
    picture = replace(picture, baseline=floor, subtract=floor is not None)
    nu = scene.snapshot.shown.derivative
    slope = replace(picture, nu=nu).without_season.bare_curve
    factor = TIME_UNITS[now.unit] / TIME_UNITS[then.unit] if then and now else 1.0
    yield {
        _axes(held, scene, 0): picture.bare_curve,
        _axes(held, scene, nu): Series(slope.x, factor**nu * slope.y),
    }
