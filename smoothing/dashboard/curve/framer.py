"""Keeps `Lab.frames` for the scene that shows, made in the time that the exact fits leave over."""

import time
from collections.abc import Callable, Hashable, Iterator
from functools import partial

from smoothing.analysis.bins import can_bin
from smoothing.analysis.frames import MOST_SECONDS, Frames, make_frames
from smoothing.analysis.measure_options import SUBTRACTED
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.scene import Scene
from smoothing.dashboard.session.settings import Snapshot
from smoothing.solver.runtime.progress import checkpoint

WAIT_SECONDS = 0.02
NEAREST_SECONDS = 0.15  # of work on the bins of large data, which is enough for the first steps
FIRST_SECONDS = 1.0  # of work, after which the nearest frames are sent ahead of the rest


def _topic(asked: Snapshot | None) -> Hashable:
    """All that frames depend on."""
    return asked and (
        asked.source,
        asked.model,
        asked.shown.derivative,
        asked.shown.simultaneous,
        asked.window,
        asked.measures.baseline == SUBTRACTED
        and (asked.measures.baseline_width, asked.measures.peak_direction),
    )


def _has_bins(scene: Scene) -> bool:
    return can_bin(scene.dataset, scene.snapshot.model, scene.snapshot.shown.derivative)


class Framer:
    """Call `update` when the scene is at rest. Frames go as soon as the settings ask for other ones.

    Where none can be made, there are none, and each step of λ is an exact fit.
    """

    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._topic: Hashable = None  # of the frames that are there, or under way
        self._worker = lab.session.worker(self._keep, lambda _: None)
        # After the lab's own watchers, which make the request.
        lab.settings.param.watch(self._drop_if_stale, list(lab.settings.param), precedence=1)
        lab.session.param.watch(self._drop_if_stale, ["covariance", "replacing"], precedence=1)
        lab.param.watch(self._drop_if_stale, "scene")
        lab.param.watch(self._stop, "stop_pressed")
        lab.param.watch(self.update, "resumed")

    def update(self, *_: object) -> None:
        lab, scene = self._lab, self._lab.scene
        if scene is None or lab.stopped or self._topic is not None:
            return
        if (topic := _topic(scene.snapshot)) == _topic(lab.requested):
            self._topic = topic
            self._worker.submit(partial(self._job, scene))

    def update_if_urgent(self, *_: object) -> None:
        """Call it at each scene. Play never rests, and on large data a step without frames is slow."""
        lab = self._lab
        if lab.playing or (lab.scene is not None and lab.up_to_date and _has_bins(lab.scene)):
            self.update()

    def _job(self, scene: Scene) -> Iterator[Frames]:
        asked = scene.snapshot
        problem = scene.dataset, asked.model, scene.smoother
        batches: list[tuple[float, Callable[[], None]]] = [
            (seconds, self._give_way) for seconds in (FIRST_SECONDS, MOST_SECONDS)
        ]
        if _has_bins(scene):
            batches.insert(0, (NEAREST_SECONDS, partial(self._give_way, to_criteria=False)))
        for seconds, give_way in batches:
            frames = make_frames(*problem, asked.shown, asked.window, scene.fit.lam, seconds, give_way)
            frames = frames.less(scene.measured.subtracted, scene.dataset)
            _ = frames.encoded  # here, and not on the event loop
            yield frames
            if tuple(frames.lams[[0, -1]]) == scene.lam_range:
                return

    def _give_way(self, to_criteria: bool = True) -> None:
        """Once the fit shows, all that the lab still computes is its criteria."""
        lab = self._lab
        checkpoint()
        while lab.post is not None and lab.is_computing and (to_criteria or not lab.up_to_date):
            time.sleep(WAIT_SECONDS)
            checkpoint()

    def _keep(self, frames: Frames, latest: bool) -> None:
        if latest:
            self._lab.frames = frames

    def _stop(self, *_: object) -> None:
        self._worker.stop()
        if self._lab.frames is None:
            self._topic = None

    def _drop_if_stale(self, *_: object) -> None:
        lab = self._lab
        wanted = _topic(lab.requested), _topic(lab.scene.snapshot if lab.scene else None)
        if self._topic is not None and wanted != (self._topic, self._topic):
            lab.frames = None
            self._stop()
