"""Results that follow a scene on a thread of their own, so that the fit never waits for them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import param

from smoothing.analysis.advice import advice_for
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.scene import Scene


class Follower(param.Parameterized):
    """Holds what `compute(scene, topic)` gave for a recent scene. Call `update` to catch up with the lab.

    A result stays while λ moves, and goes as soon as `topic(scene)` changes.
    """

    result = param.Parameter(None)
    error = param.String("")

    def __init__(
        self,
        lab: Lab,
        compute: Callable[[Scene, Any], Any],
        topic: Callable[[Scene], object],
    ) -> None:
        super().__init__()
        self._lab, self._compute, self._topic_of = lab, compute, topic
        self._topic: object = None
        self._asked: object = None
        self._worker = lab.session.worker(self._keep, self._fail, partial(setattr, lab, "follower_activity"))
        lab.followers.append(self._worker)
        lab.param.watch(self._abandon, "problem_changed")
        lab.param.watch(self._resume, "resumed")
        lab.param.watch(self.drop_if_stale, ["scene", "unfitted"])
        self.drop_if_stale()

    def update(self, *_: object) -> None:
        scene = self._lab.drawn_scene
        if scene is not None and not self._lab.stopped and self._asked != (asked := (scene.fit, self._topic)):
            self._asked = asked
            self._worker.submit_call(lambda topic: (topic, self._compute(scene, topic)), self._topic)

    def drop_if_stale(self, *_: object) -> None:
        scene = self._lab.drawn_scene
        if (topic := None if scene is None else self._topic_of(scene)) != self._topic:
            self._topic = topic
            self._abandon()
            self.param.update(result=None, error="")

    def _abandon(self, *_: object) -> None:
        self._asked = None
        self._worker.stop()

    def _resume(self, *_: object) -> None:
        self._asked = None
        self.update()

    def _keep(self, outcome: tuple[object, Any], _latest: bool) -> None:
        if outcome[0] == self._topic:
            self.param.update(result=outcome[1], error="")

    def _fail(self, message: str) -> None:
        self.param.update(result=None, error=message)


def adviser(lab: Lab) -> Follower:
    """Its result is the fit's advice, for the derivative that is drawn."""
    return Follower(
        lab,
        lambda scene, _: advice_for(scene.dataset, scene.fit, scene.snapshot.shown.derivative),
        lambda scene: (scene.smoother, scene.snapshot.shown.derivative),
    )
