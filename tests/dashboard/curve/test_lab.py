"""The page's state, driven by its parameters with no browser."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.interpolate import make_smoothing_spline

from smoothing.dashboard.curve import composer
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.session import Session
from smoothing.dashboard.session.settings import FILE, MANUAL
from smoothing.data.examples import EXAMPLES
from smoothing.solver import RULES

TIME = np.arange(40) / 4
HEIGHT = np.sin(TIME) + np.random.default_rng(0).normal(0, 0.2, TIME.size)


@pytest.fixture
def lab():
    lab = Lab()
    lab.refresh()
    assert lab.error == ""
    return lab


def csv(**columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


def test_the_state_does_not_import_panel():
    code = "import sys, smoothing.dashboard.curve.lab; sys.exit(bool({'panel', 'bokeh'} & {*sys.modules}))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_first_scene_is_immediate_only_when_it_is_cheap(lab):
    posted = []
    visitor = Lab(Session(posted.append))
    assert visitor.start_if_quick()
    assert (visitor.up_to_date, visitor.scene.fit.lam, posted) == (True, lab.scene.fit.lam, [])
    lab.settings.n = composer.LARGE_N
    assert not lab.start_if_quick()


def test_the_curves_and_criteria_are_scipys(lab):
    lab.settings.set_lam(1e-6)
    scene = lab.scene
    x, y = scene.dataset.x, scene.dataset.y

    def spline(lam):
        return make_smoothing_spline(x, y, lam=x.size * lam * np.ptp(x) ** 3)

    np.testing.assert_allclose(scene.curve.y, spline(1e-6)(scene.curve.x), atol=1e-8)
    np.testing.assert_allclose(scene.derivative.y, spline(1e-6)(scene.derivative.x, 1), atol=1e-6)
    np.testing.assert_allclose(scene.residuals.y, y - spline(1e-6)(x), atol=1e-8)

    def error(lam):
        return np.mean((spline(lam)(x) - EXAMPLES["II"](x)) ** 2)

    least = min(map(error, np.geomspace(1e-8, 1e-5, 200)))
    assert scene.inefficiency == pytest.approx(error(1e-6) / least, rel=1e-3)
    for choice in scene.comparison.choices.values():
        assert choice.inefficiency == pytest.approx(error(choice.lam) / least, rel=1e-3)


@pytest.mark.parametrize("rule", RULES)
def test_the_fit_is_at_its_rules_mark(lab, rule):
    lab.choose_rule(rule)
    mark = lab.scene.comparison.choices[rule]
    assert (lab.scene.fit.lam, lab.scene.fit.df) == pytest.approx((mark.lam, mark.df), rel=1e-6)


@pytest.mark.parametrize("draw", [{}, {"seed": 1}, {"noise": 0}, {"noise": 100}], ids=str)
def test_manual_takes_over_from_the_rule_and_gives_back(lab, draw):
    lab.settings.param.update(**draw)  # all but the first put GCV's choice at an end of the slider
    chosen = lab.scene.fit.lam
    lab.choose_rule(MANUAL)
    assert lab.scene.fit.lam == chosen
    lab.choose_rule("gcv")
    lab.settings.set_lam(1e-3)
    assert (lab.settings.rule, lab.scene.fit.lam) == (MANUAL, 1e-3)
    lab.choose_rule("gcv")
    assert lab.scene.fit.lam == chosen


def test_another_order_keeps_a_manual_df(lab):
    lab.settings.set_lam(1e-6)
    df = lab.scene.fit.df
    for m in (3, 1, 2):
        lab.settings.m = m
        assert (lab.scene.fit.m, lab.scene.fit.df) == (m, pytest.approx(df, rel=1e-3))
    assert lab.scene.fit.lam == 1e-6


@pytest.mark.parametrize("lam", [0, 1e30])
def test_another_order_keeps_a_manual_limit(lab, lam):
    lab.settings.set_lam(lam)
    lab.settings.m = 3
    assert (lab.error, lab.scene.fit.df) == ("", pytest.approx(3 if lam else 50, abs=0.1))


def test_moving_lam_leaves_the_points_and_criteria_alone(lab):
    before = lab.scene
    lab.settings.set_lam(1e-4)
    assert lab.scene.curve is not before.curve
    assert lab.scene.comparison is before.comparison
    for key in ("points", "truth", "true derivative"):
        assert lab.scene.drawn(key) is before.drawn(key) is not None


def test_the_slope_error_comes_on_request(lab):
    assert set(lab.scene.comparison.curves) == {"gcv", "risk", "discrepancy", "error"}
    lab.settings.slope_error = True
    assert "slope_error" in lab.scene.comparison.curves


@pytest.mark.parametrize("source", EXAMPLES)
def test_every_example_works_at_the_sliders_ends(lab, source):
    lab.choose_data(source=source)
    for n, noise, spacing in ((10, 1.0, "random"), (10, 0.001, "even"), (200, 0.001, "random")):
        lab.settings.param.update(n=n, noise=noise, spacing=spacing)
        assert (lab.error, lab.scene.fit.n) == ("", n)
        assert np.isfinite(lab.scene.curve.y).all()


def test_large_data_show_the_fit_first_thinned_and_refine_on_zoom(lab):
    scenes = []
    lab.param.watch(lambda event: scenes.append(event.new), "scene")
    lab.settings.n = composer.LARGE_N
    assert [scene.comparison is None for scene in scenes] == [True, False]
    x, y = lab.scene.dataset.x, lab.scene.dataset.y
    assert lab.scene.fit.n == composer.LARGE_N
    assert lab.scene.points.x.size <= 2000
    assert np.ptp(lab.scene.points.y) == np.ptp(y)

    lab.settings.window = (0.5, 0.52)
    np.testing.assert_array_equal(lab.scene.points.y, y[(x >= 0.5) & (x <= 0.52)])
    assert lab.scene.fit is scenes[0].fit


def test_a_file_replaces_the_example_its_zoom_and_a_manual_lam(lab):
    lab.settings.param.update(window=(0.1, 0.2), rule=MANUAL)
    lab.session.load("wave.csv", csv(time=TIME[::-1], height=HEIGHT[::-1], double=2 * HEIGHT[::-1]))
    scene = lab.scene
    assert (lab.settings.source, lab.settings.rule, scene.drawn("truth")) == (FILE, "gcv", None)
    assert "error" not in scene.comparison.curves
    np.testing.assert_allclose(scene.points.y, HEIGHT)

    lab.choose_data(y_column="double")
    np.testing.assert_allclose(lab.scene.curve.y, 2 * scene.curve.y, atol=1e-4)


def test_a_second_file_with_the_same_columns_is_shown(lab):
    lab.session.load("a.csv", csv(time=TIME, height=HEIGHT))
    lab.session.load("a.csv", csv(time=TIME, height=-HEIGHT))
    np.testing.assert_allclose(lab.scene.points.y, -HEIGHT)


def test_a_files_sigma_starts_at_an_estimate_free_of_lam_and_drives_the_rule(lab):
    lab.session.load("wave.csv", csv(time=TIME, height=HEIGHT))
    estimate = lab.scene.noise_estimate
    assert estimate == pytest.approx(0.2, rel=0.35)
    lab.settings.set_lam(1.0)
    assert lab.scene.comparison.variance == pytest.approx(estimate**2)
    lab.settings.param.update(rule="discrepancy", assumed_noise=0.3)
    assert np.mean(lab.scene.residuals.y**2) == pytest.approx(0.3**2, rel=1e-3)


def test_missing_rows_are_counted(lab):
    lab.session.load("gaps.csv", csv(time=TIME, height=[*HEIGHT[:5], "", "NaN", *HEIGHT[7:]]))
    assert lab.scene.fit.n == 38
    assert lab.scene.dataset.notes == ("Rows left out for a missing x or y: 2.",)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"Just a few words\nand no numbers\n", "number"),
        (csv(x=[1.5], y=[2.5]), "at least 2"),
    ],
)
def test_a_bad_file_changes_nothing_but_the_message(lab, content, cause):
    lab.session.load("good.csv", csv(time=TIME, height=HEIGHT))
    before = lab.scene, lab.session.upload, lab.settings.param.values()
    lab.session.load("bad.csv", content)
    assert "bad.csv" in lab.error and cause in lab.error
    assert (lab.scene, lab.session.upload, lab.settings.param.values()) == before


def test_an_impossible_order_keeps_the_last_scene_until_it_is_mended(lab):
    lab.session.load("short.csv", csv(x=[1, 2, 4, 7, 8], y=[1.5, 3.1, 2.2, 5.0, 4.4]))
    good = lab.scene
    lab.settings.m = 6
    assert lab.error and lab.scene is good
    lab.settings.m = 2
    assert lab.error == "" and lab.up_to_date
