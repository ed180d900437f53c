import queue
from unittest.mock import Mock

import pytest

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.downloads import Downloads, file_name
from smoothing.dashboard.session.session import Session
from smoothing.dashboard.surface.lab import SurfaceLab
from smoothing.dashboard.views.curve.export_controls import export_section
from smoothing.dashboard.views.widgets.pause import AfterPause
from smoothing.errors import InputError


class Visitor:
    """A lab whose background work reports only when the test lets it."""

    def __init__(self):
        self.posted, self.outcomes = queue.Queue(), []
        self.lab = Lab(Session(self.posted.put))
        self.downloads = Downloads(self.lab, lambda *file: self.outcomes.append(file), self.outcomes.append)
        self.lab.refresh()
        self.run_until(lambda: self.lab.up_to_date)

    def run_until(self, done):
        while not done():
            self.posted.get(timeout=180)()


def points(scene):
    return "n", scene.fit.n


def test_an_export_waits_for_the_fit_of_the_present_settings():
    visitor = Visitor()
    visitor.lab.settings.n = 70
    visitor.downloads.make_from_fit(points)
    visitor.run_until(lambda: visitor.outcomes)
    assert visitor.outcomes == [("n", 70)]


def test_the_last_good_fit_is_not_exported_for_settings_that_give_none():
    visitor = Visitor()
    visitor.lab.settings.param.update(source="nile", y_column="depth")
    visitor.downloads.make_from_fit(points)
    visitor.run_until(lambda: visitor.outcomes)
    assert "Nothing was exported" in visitor.outcomes[0] and "depth" in visitor.outcomes[0]


def test_an_export_is_of_the_settings_at_the_click_though_they_change_before_the_fit_lands():
    visitor = Visitor()
    for n in (70, 80):
        visitor.lab.settings.n = n
        visitor.downloads.make_from_fit(points)
    visitor.lab.settings.n = 90
    visitor.run_until(lambda: len(visitor.outcomes) == 2)
    assert visitor.outcomes == [("n", 70), ("n", 80)]


def test_a_surfaces_export_is_of_the_settings_at_the_click():
    visitor = Visitor()
    surface = SurfaceLab(visitor.lab.session)
    downloads = Downloads(surface, lambda *file: visitor.outcomes.append(file), visitor.outcomes.append)
    visitor.lab.settings.section = "surface"
    surface.set_lam(1e-3)
    downloads.make_from_fit(lambda scene: ("λ", scene.fit.lam))
    surface.set_lam(1e-5)
    visitor.run_until(lambda: visitor.outcomes)
    assert visitor.outcomes == [("λ", pytest.approx(1e-3))]


def test_the_error_of_earlier_settings_does_not_refuse_an_export():
    visitor = Visitor()
    visitor.lab.settings.param.update(source="nile", y_column="depth")
    visitor.run_until(lambda: visitor.lab.error)
    visitor.lab.settings.param.update(source="II", n=70)
    visitor.downloads.make_from_fit(points)
    visitor.run_until(lambda: visitor.outcomes)
    assert visitor.outcomes == [("n", 70)]


def test_an_export_does_not_restart_work_that_was_stopped():
    visitor = Visitor()
    visitor.lab.settings.n = 70
    visitor.lab.param.update(stopped=True, error="Stopped.")
    visitor.downloads.make_from_fit(points)
    assert visitor.outcomes == ["Nothing was exported, because the fit was stopped."]


def test_every_request_is_answered_in_order_even_after_a_failure():
    def fail():
        raise InputError("Too long.")

    visitor = Visitor()
    for maker in (lambda: ("a", b""), fail, lambda: ("b", b""), lambda: ("c", b"")):
        visitor.downloads.make(maker)
    visitor.run_until(lambda: len(visitor.outcomes) == 4)
    assert visitor.outcomes == [("a", b""), "The file was not made. Too long.", ("b", b""), ("c", b"")]


def test_a_burst_of_changes_is_acted_on_once():
    posted, calls = queue.Queue(), []
    changed = AfterPause(lambda: calls.append(1), posted.put)
    for _ in range(50):
        changed()
    assert calls == []
    while not calls:
        posted.get(timeout=60)()
    assert calls == [1] and posted.empty()


@pytest.mark.parametrize(
    ("data", "stem"),
    [("run 3.csv", "run-3"), ("<i>a:b*.txt", "i-a-b"), ("", "smoothing"), ("Å" * 300, "Å" * 80)],
)
def test_a_download_has_a_plain_name(data, stem):
    assert file_name(data, "fit.csv") == f"{stem}-fit.csv"


def test_no_code_is_written_for_a_visitor_who_has_left():
    lab = Lab()
    lab.refresh()
    section = export_section(lab, Downloads(lab, lambda *_: None, pytest.fail))
    section.toggle.opened = True
    boxes = section.items[1].objects[-1]
    assert boxes.listings
    boxes.listings, section.toggle.opened = [], False
    lab.session.close()
    section.toggle.opened = True
    assert not boxes.listings


def test_an_eager_action_runs_at_the_first_change_and_once_more_after_the_rest(monkeypatch):
    now, calls, posted = [0.0], [], queue.Queue()
    monkeypatch.setattr("smoothing.dashboard.views.widgets.pause.time", Mock(monotonic=lambda: now[0]))
    changed = AfterPause(lambda: calls.append(now[0]), posted.put, eager=True)
    for _ in range(3):
        changed()
    assert calls == [0]
    now[0] = 1.0
    posted.get(timeout=60)()
    now[0] = 2.0
    changed()
    assert calls == [0, 1, 2] and posted.empty()
