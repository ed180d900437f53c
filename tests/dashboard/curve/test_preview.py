"""Previews during a drag: near the exact curve, and never in its place at rest."""

import queue
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from smoothing.analysis.bins import BINNED_N
from smoothing.analysis.picture import Shown
from smoothing.dashboard.curve import lab as lab_module
from smoothing.dashboard.curve.composer import Composer
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.pin import Pin
from smoothing.dashboard.curve.preview import Previewer, can_preview
from smoothing.dashboard.session.session import Session
from smoothing.dashboard.session.settings import MANUAL, Settings
from smoothing.dashboard.views.curve.readout import Readout
from smoothing.solver import Smoother

PATIENCE = 120


@pytest.fixture(scope="module")
def scene():
    return next(Composer().scenes(Settings(n=BINNED_N, rule=MANUAL, lam=1e-6).snapshot(None)))


@pytest.mark.parametrize("uneven", [False, True])
@pytest.mark.parametrize("lam", [1e-14, 1e-9, 1e-6, 1e-3])
def test_a_preview_is_within_a_pixel_of_the_exact_fit(scene, lam, uneven):
    data = scene.dataset
    if uneven:
        data = replace(data, x=data.x**3, weights=1 + 20 * data.x)
    preview = Previewer().preview(replace(scene, dataset=data), lam)
    exact = Smoother(data.x, data.y, weights=data.weights).fit(lam)(preview.curve.x)
    assert preview.curve.y == pytest.approx(exact, abs=np.ptp(data.y) / 400)


def test_there_is_no_preview_of_what_bins_cannot_show(scene):
    zoomed = replace(scene, snapshot=replace(scene.snapshot, window=(0.5, 0.501)))
    assert Previewer().preview(zoomed, 1e-6) is None
    assert Previewer().preview(scene, 1e-18) is None
    asked = replace(scene.snapshot, lam=1e-5)
    assert can_preview(scene, asked)
    assert not can_preview(scene, replace(asked, shown=Shown(derivative=2)))
    for model in ({"robust": True}, {"noise": "ar1"}, {"penalty": "periodic"}, {"steps": (0.5,)}):
        other = replace(asked, model=replace(asked.model, **model))
        assert not can_preview(replace(scene, snapshot=other), other)


def test_a_drag_is_previewed_and_only_its_last_value_is_fitted_exactly(monkeypatch):
    posted = queue.Queue()
    lab, previews = Lab(Session(posted.put)), []

    def run_until(done):
        while not done():
            posted.get(timeout=PATIENCE)()

    monkeypatch.setattr(lab_module, "DRAG_SECONDS", 0)
    lab.settings.n = BINNED_N
    run_until(lambda: lab.scene and lab.scene.comparison)
    lab.param.watch(lambda _: previews.append(lab.preview.lam if lab.preview else None), "preview")
    lab.settings.set_lam(1e-3)
    run_until(lambda: lab.up_to_date)
    assert previews == []  # a single step has no preview

    monkeypatch.setattr(lab_module, "DRAG_SECONDS", PATIENCE)
    for lam in (1e-4, 1e-5, 1e-6):
        lab.settings.set_lam(lam)
        run_until(lambda lam=lam: lab.preview and lab.preview.lam == lam)
    assert (lab.scene.fit.lam, lab.up_to_date) == (1e-3, False)
    readout = Readout(Pin(lab))
    readout.show(lab.scene)
    readout.show_preview(lab.preview)
    assert 'aria-busy="true"' in readout.card.html
    lab.let_go()
    run_until(lambda: lab.up_to_date)
    assert (previews, lab.scene.fit.n, lab.scene.fit.lam) == ([1e-4, 1e-5, 1e-6, None], BINNED_N, 1e-6)


@pytest.mark.parametrize("by_hand", [True, False])
def test_a_hand_that_waits_for_a_slow_scene_is_still_dragging_and_a_sweep_is_not(monkeypatch, by_hand):
    posted, clock = queue.Queue(), SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(lab_module, "time", clock)
    lab = Lab(Session(posted.put))
    lab.settings.n = BINNED_N
    clock.monotonic = lambda: 10  # the scene lands long after its request
    while not (lab.scene and lab.scene.comparison):
        posted.get(timeout=PATIENCE)()
    (lab.settings.set_lam if by_hand else lab.step_to)(1e-4)
    while not (lab.preview or lab.up_to_date):
        posted.get(timeout=PATIENCE)()
    assert (lab.preview is not None, lab.up_to_date) == (by_hand, not by_hand)
    lab.session.close()
