"""When the lab has frames, and when it must not."""

import queue
import threading

import pytest

from smoothing.analysis.bins import BINNED_N
from smoothing.dashboard.curve.framer import Framer
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.session import Session
from smoothing.solver import Smoother


def run_until(posted, condition):
    while not condition():
        posted.get(timeout=120)()


@pytest.fixture
def framed():
    posted = queue.Queue()
    lab = Lab(Session(posted.put))
    framer = Framer(lab)
    lab.refresh()
    run_until(posted, lambda: lab.up_to_date)
    framer.update()
    yield lab, framer, posted
    lab.session.close()


@pytest.mark.parametrize(
    "change", [{"seed": 5}, {"m": 3}, {"derivative": 2}, {"simultaneous": True}, {"window": (0.2, 0.5)}]
)
def test_frames_stay_while_lam_moves_and_go_before_another_scene_is_even_computed(framed, change):
    lab, framer, posted = framed
    run_until(posted, lambda: lab.frames)
    frames = lab.frames
    lab.settings.set_lam(1e-4)
    run_until(posted, lambda: lab.up_to_date)
    assert lab.frames is frames
    lab.settings.param.update(change)
    framer.update()
    assert lab.frames is None and not lab.up_to_date


def test_frames_that_arrive_after_a_change_are_dropped(framed):
    lab, framer, posted = framed
    seen = []
    lab.param.watch(lambda event: seen.append(event.new), "frames")
    while (late := posted.get(timeout=120)).func.__name__ != "_deliver":
        late()
    lab.settings.window = (0.2, 0.5)
    late()
    run_until(posted, lambda: lab.up_to_date)
    framer.update()
    run_until(posted, lambda: lab.frames)
    assert [tuple(frames.x[[0, -1]]) for frames in seen] == [(0.2, 0.5)]


def test_large_data_have_their_nearest_frames_before_their_criteria(monkeypatch):
    posted, gate, criteria = queue.Queue(), threading.Event(), Smoother.criteria
    monkeypatch.setattr(Smoother, "criteria", lambda *a, **k: gate.wait() and criteria(*a, **k))
    lab = Lab(Session(posted.put))
    lab.param.watch(Framer(lab).update_if_urgent, "scene")
    try:
        lab.settings.n = BINNED_N
        run_until(posted, lambda: lab.frames)
        assert lab.is_computing and lab.scene.comparison is None
        assert lab.frames.lams[0] < lab.scene.fit.lam < lab.frames.lams[-1]
    finally:
        lab.session.close()
        gate.set()
