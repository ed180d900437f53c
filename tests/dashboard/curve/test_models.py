"""The Model section, the advice and the closer looks, with no browser."""

import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from smoothing.analysis.options import OPTIONS, PENALTIES, WHAT_CURVE, WHAT_NOISE, answers
from smoothing.dashboard.curve import model_choices
from smoothing.dashboard.curve.followers import adviser
from smoothing.dashboard.curve.inspection import inspector
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.saved_work import Work, read_work, write_work
from smoothing.dashboard.session.settings import TABS
from smoothing.dashboard.views.curve.board import curve_board
from smoothing.dashboard.views.curve.model_controls import ModelControls
from smoothing.dashboard.views.curve.width_fields import WidthFields
from smoothing.dashboard.views.widgets.lazy_section import SectionToggle
from smoothing.data.examples import EXAMPLES, draw
from smoothing.solver import Fit

DAY = np.arange(120.0)
WIND, NOISE = np.random.default_rng(0).normal(size=(2, DAY.size))
WAVE = np.sin(2 * np.pi * DAY / 30)
TABLE = pd.DataFrame(
    {
        "day": pd.date_range("2020-01-01", periods=DAY.size),
        "level": WAVE + 0.1 * NOISE,
        "wind": WIND,
        "mixed": WAVE + 0.1 * NOISE + 0.5 * WIND + 2 * (DAY >= 60),
    }
)


@pytest.fixture
def lab():
    lab = Lab()
    lab.session.load("tide.csv", TABLE.to_csv(index=False).encode())
    lab.choose_data(y_column="level")
    return lab


def section(lab):
    """The model's fields, as a function that enters a value and returns the markup."""
    widths, opened = WidthFields(lab).form, SimpleNamespace(toggle=SectionToggle(opened=True))
    widths._handle_msg({"name": "widths", "value": ""})
    noise, curve = (ModelControls(lab, opened, question).items[0] for question in (WHAT_NOISE, WHAT_CURVE))

    def enter(name, value):
        is_noise = any(name.startswith(option.setting) for option in answers(WHAT_NOISE))
        form = widths if name in ("width", "cutoff") else noise if is_noise else curve
        form._handle_msg({"name": name, "value": value})
        return widths.html + noise.html + curve.html

    return enter


def advice_of(lab):
    follower = adviser(lab)
    follower.update()
    return {advice.kind: advice for advice in follower.result}


def test_an_examples_noise_has_the_correlation_and_outliers_asked_for():
    x, y = draw("II", 20_000, 1.0, 0, correlation=0.6)
    noise = y - EXAMPLES["II"](x)
    assert (noise.std(), np.corrcoef(noise[1:], noise[:-1])[0, 1]) == pytest.approx((1, 0.6), abs=0.03)
    moved = np.abs(draw("II", 200, 0.2, 0, outliers=0.05)[1] - draw("II", 200, 0.2, 0)[1])
    np.testing.assert_allclose(moved[moved > 0], [2.0] * 10)


def test_advice_changes_nothing_until_it_is_followed():
    lab = Lab()
    lab.settings.param.update(n=200, noise=0.2, correlation=0.6)
    before, rough = lab.settings.values(), lab.scene.fit.df
    remedy = advice_of(lab)["correlation"].remedy
    assert lab.settings.values() == before
    lab.follow(remedy)
    assert (lab.settings.rule, lab.scene.fit.noise.rho) == ("reml", pytest.approx(0.6, abs=0.2))
    assert lab.scene.fit.df < rough / 2
    assert advice_of(lab) == {}


def test_following_the_advice_on_outliers_marks_those_that_were_moved():
    lab = Lab()
    lab.settings.param.update(n=200, outlier_share=0.05)
    lab.follow(advice_of(lab)["outliers"].remedy)
    x, y = draw("II", 200, 0.1, 2)
    np.testing.assert_array_equal(lab.scene.drawn("outliers").x, x[lab.scene.dataset.y != y])


@pytest.mark.parametrize(("m", "nu", "words"), [(2, 2, "zero at both ends"), (2, 4, "zero between")])
def test_a_derivative_too_high_for_m_is_explained_and_mended(lab, m, nu, words):
    lab.settings.param.update(m=m, derivative=nu)
    advice = advice_of(lab)["derivative"]
    assert words in advice.message
    lab.follow(advice.remedy)
    assert lab.scene.fit.m == nu + 1 and lab.scene.derivative.band


def test_a_scene_waits_for_no_advice_and_no_hidden_view(lab, monkeypatch):
    for name in ("advice", "peaks", "autocorrelation", "normal_quantiles", "draws", "slope_sign"):
        monkeypatch.setattr(Fit, name, None)
    follower = inspector(lab)
    lab.settings.set_lam(1e-5)
    assert (lab.error, lab.up_to_date, follower.error, follower.result) == ("", True, "", None)


@pytest.mark.parametrize("penalty", PENALTIES)
def test_every_penalty_starts_at_a_good_fit(lab, penalty):
    lab.settings.set_lam(1.0)
    section(lab)("penalty", penalty)
    assert (lab.error, lab.up_to_date, lab.settings.rule) == ("", True, "gcv")
    assert np.std(lab.scene.fit.fitted - WAVE) < 0.06
    assert lab.settings.period in (None, pytest.approx(30, rel=0.02))


def test_a_seasonal_cycle_starts_at_exactly_a_year(lab):
    lab.choose_data(source="co2")
    assert model_choices.starting_values("cycle", lab.scene.dataset)["period"] == 1


@pytest.mark.parametrize("penalty", ["decay", "cycle", "free"])
def test_the_model_follows_the_unit_of_time(lab, penalty):
    lab.choose_penalty(penalty)
    lab.settings.coefficients = [0.04, 0.1, 1.0]
    lab.settings.set_lam(1e-6)
    before = lab.scene.fit
    lab.choose_time_unit("hour")
    assert lab.scene.dataset.x[1] == 24
    np.testing.assert_allclose(lab.scene.fit.fitted, before.fitted, atol=1e-7)


def test_each_source_keeps_its_own_model(lab):
    lab.choose_penalty("cycle")
    lab.settings.param.update(noise_model="ar1", covariates=["wind"])
    chosen = lab.settings.values()
    lab.choose_data(source="nile")
    assert (lab.error, lab.scene.fit.penalty, lab.scene.fit.noise) == ("", None, None)
    lab.choose_data(source="file")
    assert lab.settings.values() == chosen
    lab.choose_data(x_column="wind")
    assert (lab.error, lab.settings.penalty, lab.settings.covariates) == ("", "polynomial", [])


def test_a_step_and_a_column_give_their_coefficients(lab):
    lab.choose_data(y_column="mixed")
    enter = section(lab)
    enter("add_column", "wind")
    assert "<td>Step at 2020-03-01</td>" in enter("steps", "2020-03-01")
    fit = lab.scene.fit
    assert (np.abs(fit.coefficients - [0.5, 2]) < 3 * fit.coefficient_stderr).all()
    assert fit.coefficient_stderr.max() < 0.2


@pytest.mark.parametrize(("field", "value"), [("width", "4"), ("cutoff", str(1 / (8 * np.pi)))])
def test_a_width_or_a_cutoff_sets_lam(lab, field, value):
    section(lab)(field, value)
    assert lab.settings.rule == "manual"
    assert lab.scene.fit.lam == pytest.approx((4 / 119) ** 4, rel=0.05)  # Silverman's h = λ^(1/2m)


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("width", "0", "above zero"),
        ("steps", "2031-01-01", "between 2020-01-01 and 2020-04-29"),
        ("steps", "<b>", "&lt;b&gt;"),
        ("coefficients", "1, 0", "must not end in zero"),
        ("rho", "1", "at least 0 and below 1"),
    ],
)
def test_a_bad_entry_is_named_and_changes_nothing(lab, field, value, cause):
    lab.settings.param.update(penalty="free", noise_model="ar1", rho=0.2)
    before = lab.settings.values()
    assert cause in section(lab)(field, value)
    assert lab.settings.values() == before


def test_what_is_not_supported_is_not_offered(lab):
    enter = section(lab)
    markup = enter("noise_model", "ar1")
    assert 'value="periodic"' not in markup and 'name="robust"' not in markup
    enter("noise_model", "independent")
    assert 'value="ar1"' not in enter("penalty", "periodic")
    assert 'name="auto_order"' not in enter("penalty", "decay")
    assert 'value="matrix"' not in enter("robust", "on")
    lab.choose_data(source="engel")  # some incomes are tied
    assert model_choices.Offer(lab.settings.model(), lab.scene.dataset).choices(OPTIONS["noise"]) == [
        "independent",
        "matrix",
    ]


def test_a_covariance_is_used_saved_and_kept_when_another_is_refused(lab):
    matrix = 0.5 ** np.abs(DAY[:, None] - DAY)
    lab.session.load_covariance("b.csv", pd.DataFrame(matrix).to_csv(index=False, header=False).encode())
    lab.settings.set_lam(np.inf)
    line = np.vander(DAY, 2)
    weighted = np.linalg.solve(matrix, line).T
    expected = line @ np.linalg.solve(weighted @ line, weighted @ TABLE["level"].to_numpy())
    lab.session.load_covariance("small.csv", b"1,0\n0,1\n")
    assert "2 by 2" in lab.error and lab.session.covariance.name == "b.csv"

    saved, other = write_work(Work(lab.session.upload, lab.settings.values(), lab.session.covariance)), Lab()
    other.session.load("work.json", saved)
    np.testing.assert_allclose(other.scene.fit.fitted, expected, atol=1e-6)
    record = json.loads(saved)
    record["covariance"]["rows"] = 121
    with pytest.raises(ValueError, match="not 121 by 121"):
        read_work(json.dumps(record).encode())


def test_the_shading_and_the_peaks_are_the_waves(lab):
    follower = inspector(lab)
    lab.settings.param.update(shade_slope=True, tab="features")
    for key, signs in ("rising", [1] * 5), ("falling", [-1] * 4):
        slopes = lab.scene.drawn(key)
        middles = lab.scene.dataset.from_axis((slopes.starts + slopes.ends) / 2)
        assert np.sign(np.cos(2 * np.pi * middles / 30)).tolist() == signs
    peaks = [feature.x for feature in follower.result.rows if feature.kind == "peak"]
    np.testing.assert_allclose(peaks, [7.5, 37.5, 67.5, 97.5], atol=1)


def test_every_tab_and_overlay_draws(lab):
    root = curve_board(lab).get_root()
    lab.settings.param.update(prediction=True, draws=5, simultaneous=True)
    lab.settings.crossings = [float(np.median(lab.scene.dataset.y))]
    sources = {tab: tab for tab in ("residuals", "autocorrelation", "quantiles", "crossings")}
    sources |= {"features": "turns", "orders": "least V", "width": "local width", "sigma": "local noise"}
    for tab in TABS:
        name = sources.get(tab, "fit")
        lab.settings.tab = tab
        drawn = root.select_one({"name": name})  # HoloViews names the renderer, not its source
        assert len(getattr(drawn, "data_source", drawn).data["y"]) >= 6
    assert [len(root.select_one({"name": name}).data["y"]) for name in ("prediction", "draws")] == [2, 5]
