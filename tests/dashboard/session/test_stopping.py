"""Unwanted work on the page ends. The work here never ends by itself, so no test needs a clock."""

import queue
import threading

import pytest
from param.parameterized import discard_events

from smoothing.analysis.model import Model
from smoothing.dashboard.curve import followers
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.suggestions import Suggester
from smoothing.dashboard.learn.lab import LessonLab
from smoothing.dashboard.lessons.parts import Lesson
from smoothing.dashboard.session import worker
from smoothing.dashboard.session.downloads import Downloads
from smoothing.dashboard.session.session import Session
from smoothing.dashboard.session.stage import STOPPED
from smoothing.dashboard.surface.lab import SurfaceLab
from smoothing.solver import Fit, Proposer, Smoother, SurfaceSmoother
from smoothing.solver.runtime.progress import Stopped, stage

PATIENCE = 120


class Endless:
    """Makes the next call of a method go on until it is stopped or released."""

    def __init__(self, monkeypatch, owner, name):
        self.started, self.stopped, self.released, self.passed = (threading.Event() for _ in range(4))
        method = getattr(owner, name)

        def endless(*arguments, **keywords):
            if not self.started.is_set():
                self.started.set()
                self.spin()
            return method(*arguments, **keywords)

        monkeypatch.setattr(owner, name, endless)

    def spin(self):
        try:
            while not self.released.wait(0.005):
                stage("Counting", 1, 4)
                self.passed.set()
        except Stopped:
            self.stopped.set()
            raise


@pytest.fixture
def lab(monkeypatch):
    monkeypatch.setattr(worker, "SLOW_SECONDS", 0.02)
    monkeypatch.setattr(worker, "GRACE_SECONDS", 0)
    lab = Lab(Session(queue.Queue().put))
    lab.refresh()
    run_until(lab, lambda: lab.up_to_date and not lab.activity)
    yield lab
    lab.session.close()


def run_until(lab, done):
    while not done():
        lab.post.__self__.get(timeout=PATIENCE)()


@pytest.mark.parametrize(("owner", "name"), [(Model, "arguments"), (Smoother, "fit")])
def test_other_data_end_a_long_fit(lab, monkeypatch, owner, name):
    work = Endless(monkeypatch, owner, name)
    lab.settings.n = 60
    run_until(lab, lambda: lab.activity == "Counting: 25%")
    lab.choose_data(source="III")
    run_until(lab, lambda: lab.up_to_date and not lab.activity)
    assert (work.stopped.is_set(), lab.error) == (True, "")


def test_another_lam_keeps_the_preparation_that_it_needs(lab, monkeypatch):
    work = Endless(monkeypatch, Model, "arguments")
    lab.settings.n = 60
    assert work.started.wait(PATIENCE)
    lab.settings.set_lam(1e-4)
    for _ in range(2):
        work.passed.clear()
        assert work.passed.wait(10)
    work.released.set()
    run_until(lab, lambda: lab.up_to_date)
    assert (work.stopped.is_set(), lab.scene.fit.lam) == (False, 1e-4)


def test_stop_keeps_the_last_scene_and_the_fit_can_start_again(lab, monkeypatch):
    work = Endless(monkeypatch, Smoother, "fit")
    lab.settings.n = 60
    run_until(lab, lambda: lab.activity == "Counting: 25%")
    lab.stop()
    run_until(lab, lambda: not lab.activity)
    assert (work.stopped.is_set(), lab.error, lab.scene.fit.n) == (True, STOPPED, 50)
    lab.resume()
    run_until(lab, lambda: lab.up_to_date)
    assert (lab.stopped, lab.error, lab.scene.fit.n) == (False, "", 60)


@pytest.mark.parametrize(
    "ending", [Lab.stop, lambda lab: lab.session.close(), lambda lab: lab.choose_data(source="III")]
)
def test_advice_shows_progress_and_ends(lab, monkeypatch, ending):
    work = Endless(monkeypatch, Fit, "advice")
    followers.adviser(lab).update()
    run_until(lab, lambda: lab.follower_activity == "Counting: 25%")
    ending(lab)
    assert work.stopped.wait(PATIENCE)


@pytest.mark.parametrize(
    "ending", [Lab.stop, lambda lab: lab.session.close(), lambda lab: lab.choose_data(source="III")]
)
def test_suggestions_show_progress_outlast_a_drag_and_end(lab, monkeypatch, ending):
    work, suggester = Endless(monkeypatch, Proposer, "best"), Suggester(lab)
    suggester.wanted = True
    run_until(lab, lambda: suggester.progress == "Counting: 25%")
    lab.settings.set_lam(1e-4)
    run_until(lab, lambda: lab.up_to_date)
    assert not work.stopped.is_set()
    ending(lab)
    assert work.stopped.wait(PATIENCE)


def test_stopped_suggestions_wait_to_be_asked_for_again(lab, monkeypatch):
    work, suggester = Endless(monkeypatch, Proposer, "best"), Suggester(lab)
    suggester.wanted = True
    assert work.started.wait(PATIENCE)
    suggester.stop()
    suggester.update()
    assert (suggester.state, lab.stopped) == ("stopped", False)
    suggester.resume()
    run_until(lab, lambda: suggester.state == "done")
    assert work.stopped.is_set() and suggester.found


@pytest.mark.parametrize("other_sites", [False, True])
def test_a_surface_ends_and_starts_again(lab, monkeypatch, other_sites):
    work, surface = Endless(monkeypatch, SurfaceSmoother, "__init__"), SurfaceLab(lab.session)
    lab.settings.section = "surface"
    run_until(lab, lambda: surface.activity == "Counting: 25%")
    if other_sites:
        lab.settings.surface_n = 40
    else:
        surface.stop()
        assert surface.error == STOPPED
        surface.refresh()
    run_until(lab, lambda: surface.up_to_date)
    assert (work.stopped.is_set(), surface.error) == (True, "")


def test_a_lesson_ends_when_it_is_left(lab, monkeypatch):
    work, lessons = Endless(monkeypatch, Lesson, "pictures"), LessonLab(lab)
    lab.settings.section = "learn"
    run_until(lab, lambda: lessons.activity == "Counting: 25%")
    lab.settings.section = "curve"
    assert work.stopped.wait(PATIENCE)


@pytest.mark.parametrize(("stop", "expected"), [(True, ["third"]), (False, ["first", "second", "third"])])
def test_a_download_ends_on_stop_and_never_for_a_later_one(lab, monkeypatch, stop, expected):
    work, files = Endless(monkeypatch, Fit, "advice"), []
    downloads = Downloads(lab, lambda name, _: files.append(name), pytest.fail)
    downloads.make_from_fit(lambda scene: ("first", scene.fit.advice()))
    downloads.make(lambda: ("second", b""))
    run_until(lab, lambda: downloads.activity == "Counting: 25%")
    if stop:
        downloads.stop()
        assert work.stopped.wait(PATIENCE)
    work.released.set()
    downloads.make(lambda: ("third", b""))
    run_until(lab, lambda: "third" in files)
    assert files == expected


def test_the_sections_stop_ends_a_download_that_fits_for_itself_and_spares_the_next(lab, monkeypatch):
    outcomes, work = [], Endless(monkeypatch, Smoother, "fit")
    downloads = Downloads(lab, lambda name, _: outcomes.append(name), outcomes.append)
    with discard_events(lab.settings):  # so that the one fit is the download's
        lab.settings.n = 60
        downloads.make_from_fit(lambda scene: ("fit", b""))
        lab.settings.n = 50
    lab.param.trigger("scene")
    downloads.make(lambda: ("work", b""))
    assert work.started.wait(PATIENCE)
    lab.stop()
    assert work.stopped.wait(PATIENCE)
    run_until(lab, lambda: len(outcomes) == 2)
    assert outcomes == ["The file was not made. Its fit was stopped.", "work"]


@pytest.mark.parametrize(
    "model",
    [
        {"m": 6, "penalty": "damped", "time_constant": 0.1},
        {"m": 6, "penalty": "periodic", "period": 1},
        {"noise_model": "ar1"},
        {"auto_order": True},
        {"steps": [k / 13 for k in range(1, 13)]},
    ],
)
def test_a_link_for_minutes_of_work_waits_to_be_confirmed(lab, monkeypatch, model):
    work = Endless(monkeypatch, Model, "arguments")
    lab.settings.param.update(model, n=1_000_000)
    assert lab.stopped and "has not been started" in lab.error
    assert not work.started.is_set()
    lab.resume()
    assert work.started.wait(PATIENCE)
    assert (lab.stopped, lab.error) == (False, "")
