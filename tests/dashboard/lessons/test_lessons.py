"""Each claim that a lesson makes, on its numbers."""

import re
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.interpolate import CubicSpline, make_smoothing_spline

import smoothing
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.lessons import LESSONS, lesson
from smoothing.dashboard.lessons.parts import Menu, Slider
from smoothing.data.examples import draw
from smoothing.solver.theory.expectation import Expectation, equivalent_kernel


def last(name, **values):
    return list(lesson(name).pictures(values))[-1]


def facts(name, **values):
    return last(name, **values).facts


def extremes(control):
    if isinstance(control, Slider):
        return control.low, control.high
    if isinstance(control, Menu):
        return list(control.options)[:: len(control.options) - 1]
    level = tuple((x, 0.5) for x, _ in control.default)
    return level, tuple((0.02 * k, k % 2) for k in range(len(level)))


def influence(x, lam, m=2):
    return np.array([smoothing.fit(x, row, m, lam).fitted for row in np.eye(len(x))])


@pytest.mark.parametrize("name", LESSONS)
def test_every_corner_of_the_controls_gives_a_picture_and_a_state(name):
    controls = lesson(name).controls
    assert 1 <= len(controls) <= 3
    for corner in product(*map(extremes, controls)):
        picture = next(lesson(name).pictures(dict(zip(lesson(name).defaults, corner, strict=True))))
        assert "nan" not in picture.caption.split()
        for layer in (layer for plot in picture.plots for layer in plot.layers):
            assert np.isfinite(layer.x).all() and np.isfinite(layer.y).all(), (corner, layer.label)
    lab = Lab()
    lab.session.restore(None, last(name).settings)
    assert lab.scene and not lab.error


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_defines_the_greek_letters_of_its_formula_and_shows_no_raw_notation(name):
    taught, picture = lesson(name), next(lesson(name).pictures({}))
    words = " ".join([taught.text, *taught.symbols, *taught.symbols.values()])
    greek = dict(zip(["lambda", "sigma", "mu", "nu", "xi", "rho", "theta", "delta"], "λσμνξρθδ", strict=True))
    assert all(letter in words for tex, letter in greek.items() if f"\\{tex}" in taught.formula)
    shown = [words, taught.exercise, picture.caption, *(control.label for control in taught.controls)]
    shown += [layer.label for plot in picture.plots for layer in plot.layers]
    assert not re.search(r"\^|[Ll]emma|Theorem|Figure \d|[Tt]he paper", " ".join(shown))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.lists(st.integers(0, 50), min_size=8, max_size=8, unique=True),
    st.lists(st.integers(0, 100), min_size=8, max_size=8),
    st.floats(-8, -1),
)
def test_the_two_terms_are_scipys_and_the_spline_scores_least(places, heights, power):
    x, y, lam = np.sort(places) / 50, np.array(heights) / 100, 10**power

    def roughness(curve):
        a, b = curve(x[:-1], 2), curve(x[1:], 2)  # the second derivative is straight between the points
        return np.diff(x) @ (a * a + a * b + b * b) / 3

    found = facts("spline", lam=lam, points=tuple(zip(x, y, strict=True)))
    spline = make_smoothing_spline(x, y, lam=8 * lam)
    expected = {
        "misfit": np.mean((y - spline(x)) ** 2),
        "roughness": roughness(spline),
        "line": np.mean((y - np.polyval(np.polyfit(x, y, 1), x)) ** 2),
        "through": lam * roughness(CubicSpline(x, y, bc_type="natural")),
    }
    assert found == pytest.approx(expected, rel=1e-5, abs=1e-12)
    assert found["misfit"] + lam * found["roughness"] <= min(found["line"], found["through"]) + 1e-12


def test_the_expectations_are_those_of_the_matrix():
    x, truth = draw("I", 30, 0.0, 0, "random")
    a, expected = influence(x, 1e-6), Expectation.of(x, truth, 0.2, lams=np.array([1e-6]))
    rest = np.eye(30) - a
    bias = np.mean((rest @ truth) ** 2)
    assert expected.error[0] == pytest.approx(bias + 0.04 * np.trace(a @ a) / 30, 1e-6)
    assert expected.gcv[0] == pytest.approx(
        (bias + 0.04 * np.trace(rest @ rest) / 30) / np.mean(np.diag(rest)) ** 2, 1e-6
    )


def test_bias_rises_and_variance_falls():
    rough, smooth, noisy = (
        facts("bias_variance", lam=lam, sigma=s) for lam, s in ((1e-8, 0.1), (1e-4, 0.1), (1e-4, 0.3))
    )
    assert rough["squared_bias"] < smooth["squared_bias"] == noisy["squared_bias"]
    assert rough["variance"] > smooth["variance"] == pytest.approx(noisy["variance"] / 9)


@pytest.mark.parametrize(("point", "spacing"), list(product((1, 9, 30), ("even", "clustered"))))
def test_the_shortcut_is_the_refit(point, spacing):
    found = facts("leave_one_out", point=point, spacing=spacing)
    assert found["shortcut"] == pytest.approx(found["refit"], 1e-9)


def test_clusters_part_the_two_scores():
    assert facts("leave_one_out", spacing="clustered")["parting"] > 2 * facts("leave_one_out")["parting"]


def test_figure_six_interpolates_and_loses_little():
    found = facts("figures", figure="6")
    assert found["lam"] == 0
    assert found["inefficiency"] < 1.5


def test_a_wrong_sigma_hurts_only_the_rules_that_use_it():
    right, wrong = (facts("monte_carlo", told=told, runs=500) for told in (1.0, 2.0))
    assert right["risk"] < right["gcv"] == wrong["gcv"] < 1.1 < right["discrepancy"]
    assert wrong["risk"] > 1.2 * right["risk"]
    assert wrong["discrepancy"] > 2 * right["discrepancy"]
    assert [picture.progress for picture in lesson("monte_carlo").pictures({"runs": 500})] == [0.5, 1]


@pytest.mark.parametrize("example", ["I", "II", "III"])
def test_the_bound_holds_and_the_inefficiency_falls_to_one(example):
    found = [facts("why_gcv", n=n, example=example) for n in (50, 500, 5000)]
    assert all(one["share_of_bound"] < 1 for one in found)
    assert (
        found[0]["inefficiency"]
        > found[1]["inefficiency"]
        >= found[2]["inefficiency"]
        == pytest.approx(1, abs=1e-4)
    )


@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_the_gain_is_butterworths_and_df_the_lemmas(m):
    found = facts("filter", m=m)
    assert found["gain_gap"] < 0.01
    assert found["df"] - found["lemma"] == pytest.approx(m / 2, abs=0.1)
    assert found["total_weight"] == pytest.approx(1)


def test_the_equivalent_kernel_gives_the_fit():
    x, y = draw("II", 40, 0.3, 0, "clustered")
    assert equivalent_kernel(x, 0.7, 1e-5, 2) @ y == pytest.approx(smoothing.fit(x, y, lam=1e-5)(0.7), 1e-8)


def test_the_bayes_estimate_approaches_the_spline_as_one_over_xi():
    gaps = [facts("bayes", xi=xi)["gap"] for xi in (0.01, 1e4, 1e5)]
    assert gaps[0] > 0.1
    assert gaps[1] / gaps[2] == pytest.approx(10, rel=0.01)


@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_a_matching_order_has_the_rate(m):
    assert facts("order", m=m, smoothness=m)["slope"] == pytest.approx(-2 * m / (2 * m + 1), abs=0.04)


@pytest.mark.parametrize("p", [1, 2, 3, 4])
def test_an_order_above_the_truths_costs_almost_nothing_and_each_step_below_costs_more(p):
    errors = np.array([facts("order", m=m, smoothness=p)["error"] for m in (1, 2, 3, 4)])
    assert (np.diff(errors[:p]) < 0).all()
    assert errors[p - 1 :] == pytest.approx(errors[p - 1], rel=0.1)


def test_too_low_an_order_costs_more_than_too_high_and_pins_the_ends():
    low, right, high = (facts("order", m=m, smoothness=3) for m in (2, 3, 4))
    assert low["error"] > high["error"] > 0.9 * right["error"]
    assert abs(low["end"]) < 1e-6 < 1 < abs(right["end"])


@pytest.mark.parametrize("operator", ["1", "2", "3"])
def test_the_two_limits_of_an_l_spline(operator):
    gaps = [facts("priors", operator=operator, a=a)["gap"] for a in (10.0, 0.1, 0.01)]
    assert gaps[0] > gaps[1] > 8 * gaps[2]
    assert facts("priors", operator=operator, width=1e-4)["miss"] < 1e-4


def test_the_covariance_is_materns():
    assert facts("priors", operator="2", a=3.0)["correlation"] == pytest.approx(4 * np.exp(-3))


@pytest.mark.parametrize("fault", ["correlation", "outliers"])
def test_the_remedies_help(fault):
    assert np.median([facts("failures", fault=fault, seed=seed)["gain"] for seed in range(11)]) > 2


@pytest.mark.parametrize(("fault", "shown"), [("correlation", "0.45"), ("outliers", "8%")])
def test_the_slider_of_a_fault_reads_as_the_caption_does(fault, shown):
    values = {"fault": fault, "strength": 0.5 if fault == "correlation" else 0.53}
    assert lesson("failures").controls[1].reading(values)[1] == shown
    assert f" {shown}" in last("failures", **values).caption


@pytest.mark.parametrize("example", ["spectrum", "doppler"])
def test_every_single_lambda_fails_on_one_side_and_a_varying_one_beats_them_all(example):
    found = [facts("adaptive", example=example, lam=lam) for lam in np.geomspace(1e-13, 1e-5, 33)]
    assert all(max(one["left"], one["right"]) > 1.5 for one in found)
    assert found[0]["right"] > 5 and found[-1]["left"] > 5
    assert found[0]["lam_ratio"] > 100 and found[0]["gain"] > 1.5
    assert found[0]["narrowest_at"] < 0.3 and found[0]["width_ratio"] > 4


def test_the_adaptive_fit_opens_in_the_curve_view():
    lab, picture = Lab(), last("adaptive")
    lab.set_up_curve(picture.settings)
    dataset, fit = lab.scene.dataset, lab.scene.fit
    assert np.mean((fit.fitted - dataset.truth(dataset.x)) ** 2) == pytest.approx(picture.facts["error"])


def test_the_nested_grids_table_gives_the_trace_of_a():
    x, y = draw("waves", 101, 0.5, 0)
    header, *_, exact = last("nested_grid").table
    trace = np.trace(influence(x, smoothing.fit(x, y).lam))
    assert (header[-1], exact[-1]) == ("tr A", f"{trace:.1f}")


def test_the_nested_grid_closes_on_the_spline_with_an_unbiased_trace():
    assert facts("nested_grid", done=1.0)["gap"] < facts("nested_grid", done=0.0)["gap"] / 2
    errors = [facts("nested_grid", done=1.0, seed=seed)["trace_error"] for seed in range(12)]
    assert 1 < np.std(errors) < np.sqrt(2 * 101)
    assert abs(np.mean(errors)) < np.std(errors)
