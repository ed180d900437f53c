"""The suggestions, and the models that vary along x, with no browser."""

import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import smoothing
from smoothing.analysis.options import WHAT_CURVE, WHAT_NOISE
from smoothing.dashboard.curve.inspection import inspector
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.suggestions import Suggester
from smoothing.dashboard.curve.summary import summary
from smoothing.dashboard.session.saved_work import Work, read_work, write_work
from smoothing.dashboard.views.curve.measure_panes import FOLLOWS_NOISE
from smoothing.dashboard.views.curve.measure_tabs import FeatureList
from smoothing.dashboard.views.curve.model_controls import ModelControls
from smoothing.dashboard.views.curve.suggestion_card import HEIGHT, WIDTH, SuggestionCard
from smoothing.dashboard.views.widgets.lazy_section import SectionToggle

X = np.arange(400.0)
WHITE, WIND = np.random.default_rng(0).normal(size=(2, X.size))
WAVE = np.sin(X / 40)
TABLE = pd.DataFrame(
    {
        "t": X,
        "jump": (X >= 200) + 0.03 * WHITE,
        "even": WAVE + 0.1 * WHITE,
        "drifting": WAVE + 0.1 * lfilter([1], [1, -0.7], WHITE),
        "filtered": WAVE + 0.05 * np.convolve(WHITE, np.hanning(7), "same"),
        "growing": WAVE + 0.02 * 20 ** (X / 400) * WHITE,
        "wind": WIND,
    }
)


def opened(column):
    lab = Lab()
    lab.session.load("readings.csv", TABLE.to_csv(index=False).encode())
    lab.choose_data(x_column="t", y_column=column)
    return lab


def suggesting(lab):
    suggester = Suggester(lab)
    lab.param.watch(suggester.update, "scene")
    suggester.update()
    return suggester


@pytest.mark.parametrize("column", ["jump", "drifting", "filtered", "growing"])
def test_each_suggestion_is_the_librarys_and_is_saved_as_its_model(column):
    lab = opened(column)
    suggester, before = suggesting(lab), lab.settings.values()
    assert (lab.scene.fit.rule, suggester.state) == ("gcv", "done")
    for suggestion, expected in zip(suggester.found, smoothing.suggest(X, TABLE[column]), strict=True):
        suggester.apply(suggestion)
        assert suggester.applied is suggestion and suggestion.reasons == expected.reasons
        np.testing.assert_allclose(suggestion.curve.y, expected(suggestion.curve.x), atol=1e-5)
        work, again = read_work(write_work(Work(lab.session.upload, lab.settings.values()))), Lab()
        again.session.restore(work.upload, work.values)
        np.testing.assert_allclose(again.scene.fit.fitted, expected.fitted, atol=1e-5)
    suggester.go_back()
    assert (lab.settings.values(), suggester.applied, suggester.earlier) == (before, None, None)


def test_a_suggestion_keeps_what_is_known_and_going_back_restores_the_rest():
    lab = opened("jump")
    lab.settings.param.update(steps=[100.0], covariates=["wind"], penalty="decay", time_constant=50.0)
    lab.settings.set_lam(1e-4)
    suggester, before = suggesting(lab), lab.settings.values()
    suggester.apply(suggester.found[0])
    known = {"penalty": smoothing.LSpline((0, 1 / 50, 1)), "basis": [TABLE.wind, smoothing.Step(100.0)]}
    expected = smoothing.fit(X, TABLE.jump, lam="reml", **known)
    np.testing.assert_allclose(lab.scene.fit.fitted, expected.fitted, atol=1e-5)
    kept, unused = suggester.remarks
    assert "“Penalty”, “Steps at”, “Regressors”." in kept and "its own “Let λ vary along x”" in unused
    suggester.go_back()
    assert lab.settings.values() == before


def test_other_data_open_on_gcv_and_the_file_keeps_its_model():
    lab = opened("drifting")
    lab.settings.param.update(m=3, rule="reml", noise_model="ar1")
    chosen = lab.scene.fit.df
    lab.choose_data(source="nile")
    assert (lab.scene.fit.m, lab.scene.fit.rule) == (2, "gcv")
    lab.choose_data(source="file")
    assert lab.scene.fit.df == chosen
    lab.session.load("next.csv", TABLE.to_csv(index=False).encode())
    assert lab.scene.fit.keywords == {"m": 2, "lam": "gcv"}


def test_suggestions_follow_the_data_and_outlast_a_drag():
    lab = opened("jump")
    suggester = suggesting(lab)
    first = suggester.found
    lab.settings.set_lam(1e-4)
    assert suggester.found is first
    lab.restrict((100, 300))
    lab.leave_out((0, 149.5), (-9, 9))
    np.testing.assert_array_equal(suggester.found[0].points.x, X[150:301])
    suggester.apply(suggester.found[0])
    lab.choose_data(y_column="even")
    assert (suggester.found[0].name, suggester.earlier) == ("Evenly smooth", None)


def test_a_test_function_has_suggestions_only_on_request():
    lab = Lab()
    lab.refresh()
    suggester = suggesting(lab)
    card = SuggestionCard(lab, suggester).form
    assert (suggester.found, card.html.count("<button")) == ([], 1)
    card._handle_msg({"name": "suggestions", "value": ""})
    assert card.html.count("Recommended") == 1
    card._handle_msg({"name": "suggestion", "value": suggester.found[0].name})
    assert 'aria-pressed="true"' in card.html and f">{suggester.found[0].reasons[0]}" in card.html
    lab.choose_data(source="nile")
    assert suggester.found[0].points.x[0] == 1871
    lab.choose_data(source="II")
    assert (suggester.wanted, suggester.found) == (False, [])


def test_a_picture_is_upright():
    lab = opened("jump")
    places = re.search(r'points="([^"]+)"', SuggestionCard(lab, suggesting(lab)).form.html)[1]
    x, y = np.array([place.split(",") for place in places.split()], dtype=float).T
    assert (y[x < 0.48 * WIDTH] > 0.8 * HEIGHT).all() and (y[x > 0.52 * WIDTH] < 0.2 * HEIGHT).all()


def test_the_width_dips_at_a_jump_and_the_slider_scales_it_over_a_useful_range():
    lab = opened("jump")
    follower = inspector(lab)
    lab.settings.param.update(adaptive=True, tab="width")
    chosen, (low, high), lam = follower.result.series, lab.scene.lam_range, lab.scene.fit.lam
    assert (
        chosen.x[chosen.y.argmin()] == pytest.approx(199.5, abs=1.5) and chosen.y.max() > 20 * chosen.y.min()
    )
    assert 100 * low < lam < high / 100
    lab.settings.set_lam(16 * lam)
    assert np.median(follower.result.series.y / chosen.y) == pytest.approx(2, rel=0.01)  # λ^(1/2m)
    assert "a λ that varies along x" in summary(lab.scene) and lab.scene.comparison is not None


def test_the_summary_says_when_one_lam_was_kept():
    lab = opened("even")
    lab.settings.adaptive = True
    assert "one λ suits" in summary(lab.scene) and "varies" not in summary(lab.scene)


def test_sigma_and_the_prediction_interval_follow_the_noise():
    lab = opened("growing")
    follower = inspector(lab)
    lab.settings.param.update(varying_noise=True, tab="sigma", prediction=True)
    sigma, interval = follower.result.series, lab.scene.drawn("prediction")
    at = np.array([50.0, 200, 350])
    truth = 0.02 * 20 ** (at / 400)
    np.testing.assert_allclose(np.interp(at, sigma.x, sigma.y), truth, rtol=0.3)
    np.testing.assert_allclose(np.interp(at, interval.x, np.ptp(interval.ys, axis=0)), 3.92 * truth, rtol=0.3)


def test_the_model_section_shows_the_count_found_and_hides_what_does_not_combine():
    lab = opened("filtered")
    section = SimpleNamespace(toggle=SectionToggle(opened=True))
    upper, lower = (ModelControls(lab, section, question).items[0] for question in (WHAT_NOISE, WHAT_CURVE))
    assert 'name="adaptive"' in lower.html and 'name="varying_noise"' in upper.html
    upper._handle_msg({"name": "filtered_noise", "value": "on"})
    assert f"means of {smoothing.fit(X, TABLE.filtered, filtered_noise=True).block} rows" in upper.html
    lab.follow({"filtered_noise": False})
    lab.choose_penalty("periodic")
    assert 'name="adaptive"' not in lower.html


def test_remedies_turn_parts_of_the_model_off_as_well_as_on():
    lab = opened("filtered")
    lab.settings.param.update(noise_model="ar1", rho=0.5, adaptive=True)
    remedy = {"noise": None, "adaptive": False, "filtered_noise": 4, "lam": "reml"}
    lab.follow(remedy)
    np.testing.assert_allclose(
        lab.scene.fit.fitted, smoothing.fit(X, TABLE.filtered, **remedy).fitted, atol=1e-6
    )


@pytest.mark.parametrize(("column", "held_back"), [("drifting", True), ("even", False)])
def test_the_peaks_say_when_some_are_held_back(column, held_back):
    lab = opened(column)
    follower, view = inspector(lab), FeatureList(lab)
    lab.settings.tab = "features"
    view.show(follower.result)
    assert (FOLLOWS_NOISE in view.items[0].html) == held_back
