"""What keeps the page quick, checked by counting work and never by timing it."""

import gc
import queue
import threading
import weakref

import numpy as np
import pytest

from smoothing.dashboard.curve import composer, inspection
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.page import create_page
from smoothing.dashboard.session.session import Session
from smoothing.dashboard.session.settings import Settings
from smoothing.data.examples import EXAMPLES
from smoothing.solver import Criteria, Fit, Smoother
from smoothing.solver.engines.filter.engine import Filter

PATIENCE = 120


def record(monkeypatch, owner, name):
    """The arguments of each call from now on."""
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a, **k: calls.append(a) or function(*a, **k))
    return calls


class Visitor:
    """A lab in the background, with a queue in place of the event loop."""

    def __init__(self, monkeypatch):
        self.posted, self.monkeypatch = queue.Queue(), monkeypatch
        self.lab = Lab(Session(self.posted.put))
        self.lab.refresh()
        self.run_until(lambda: self.lab.up_to_date)

    def run_until(self, done):
        while not done():
            self.posted.get(timeout=PATIENCE)()

    def start_slow_fit(self):
        """The fit ends when the returned event is set."""
        started, gate, fit = threading.Event(), threading.Event(), Smoother.fit
        self.monkeypatch.setattr(
            Smoother, "fit", lambda *a, **k: (started.set(), gate.wait(PATIENCE), fit(*a, **k))[-1]
        )
        # Or an idle lab would make so light a fit on this thread, which would then wait for itself.
        self.monkeypatch.setattr("smoothing.dashboard.curve.lab.QUICK_N", 0)
        self.lab.settings.set_lam(1e-3)
        assert started.wait(PATIENCE)
        return gate


@pytest.fixture
def visitor(monkeypatch):
    return Visitor(monkeypatch)


def test_a_fast_drag_fits_only_its_last_value_and_says_that_it_is_busy(visitor, monkeypatch):
    lab, gate = visitor.lab, visitor.start_slow_fit()
    fits = record(monkeypatch, Smoother, "fit")
    for lam in np.geomspace(1e-9, 1e-5, 40):
        lab.settings.set_lam(lam)
    visitor.run_until(lambda: lab.activity)
    gate.set()
    visitor.run_until(lambda: lab.up_to_date and not lab.activity)
    assert [lam for _, lam in fits] == [1e-5] == [lab.scene.fit.lam]


def test_a_tab_does_not_wait_for_a_running_fit(visitor):
    inspector, gate = inspection.inspector(visitor.lab), visitor.start_slow_fit()
    visitor.lab.settings.tab = "quantiles"
    visitor.run_until(lambda: inspector.result)
    assert (inspector.result.x.size, visitor.lab.up_to_date) == (50, False)
    gate.set()


def test_a_step_on_large_data_is_one_fit_and_one_scene_with_an_exact_inefficiency(monkeypatch):
    lab, scenes = Lab(), []
    lab.settings.n = composer.LARGE_N
    lab.param.watch(lambda event: scenes.append(event.new), "scene")
    passes = [record(monkeypatch, Filter, name) for name in ("solve", "scan", "sweep")]
    lab.settings.set_lam(3.21e-5)
    assert [len(calls) for calls in (scenes, *passes)] == [1, 1, 0, 0]
    criteria = lab.scene.smoother.criteria(truth=EXAMPLES["II"])
    assert lab.scene.inefficiency == pytest.approx(criteria.inefficiency(3.21e-5), rel=1e-9)


def test_criteria_that_are_overtaken_stop_between_two_rules(monkeypatch):
    choices = record(monkeypatch, Criteria, "choice")
    snapshot = Settings(n=composer.LARGE_N).snapshot(None)
    scenes = list(composer.Composer().scenes(snapshot, overtaken=lambda: bool(choices)))
    assert ([scene.comparison for scene in scenes], len(choices)) == ([None], 1)


def test_hidden_views_compute_nothing(monkeypatch):
    costly = ("draws", "prediction_interval", "autocorrelation", "normal_quantiles", "peaks", "peak_table")
    calls = {name: record(monkeypatch, Fit, name) for name in costly}
    lab = Lab()
    inspection.inspector(lab)
    for tab, expected in (("quantiles", {"normal_quantiles": 1}), ("residuals", {})):
        lab.settings.tab = tab
        for made in calls.values():
            made.clear()
        lab.settings.set_lam(lab.settings.lam * 2)
        assert {name: len(made) for name, made in calls.items() if made} == expected
        assert (lab.scene.residuals is not None) == (tab == "residuals")
        assert [layer.key for layer in lab.scene.layers] == ["points", "fit", "truth"]


def test_nothing_that_visitors_share_holds_on_to_a_page():
    page = create_page()
    parts = [weakref.ref(part) for part in (page, page.header, page.sidebar, page.main)]
    del page
    gc.collect()
    assert [part() for part in parts] == [None] * 4
