"""Nothing changes unasked: what each action keeps, as the page's downloads show it."""

import json
from io import BytesIO

import numpy as np
import pandas as pd
import pytest

import smoothing
from smoothing.analysis.options import WHAT_CURVE, WHAT_NOISE
from smoothing.dashboard.curve import suggestions
from tests.dashboard.visitor import Visitor, moves

T = np.arange(1.0, 41)
NOISE = np.random.default_rng(0).normal(0, 0.05, (T.size, 3))
PLATE = pd.DataFrame(np.exp(T[:, None] / [15, 20, 25] + NOISE), pd.Index(T, name="t"), ["A1", "A2", "A3"])
EVERY_Y = (-1e9, 1e9)


@pytest.fixture(autouse=True)
def no_time_on_suggestions(request, monkeypatch):
    if "suggest" not in request.node.name:
        monkeypatch.setattr(suggestions, "suggestions_for", lambda _: iter(()))


def opened(table=PLATE, query=""):
    visitor = Visitor(query)
    visitor.upload(table.to_csv().encode())
    return visitor


def fit_table(visitor):
    visitor.use("section", "curve")
    visitor.unfold("Export")
    return pd.read_csv(BytesIO(visitor.download("csv")))


def fitted(table):
    return table.filter(regex=r"\bfit$").iloc[:, 0]


def series_table(visitor):
    visitor.use("section", "compare")
    visitor.unfold("Export")
    return pd.read_csv(BytesIO(visitor.download("series.csv")))


def missing(visitor):
    """The times that each series lacks in Compare's download."""
    return {name: sorted({*T} - {*rows["t"]}) for name, rows in series_table(visitor).groupby("series")}


def reopened(visitor):
    again = Visitor()
    again.upload(visitor.save(), "work.json")
    return again


def leave_out(visitor, t):
    visitor.history._handle_msg("gesture")
    visitor.lab.leave_out((t - 0.5, t + 0.5), EVERY_Y)


@pytest.mark.parametrize("then_choose", [None, "A3"])
def test_a_series_opened_from_compare_keeps_the_scale_the_level_and_the_points(then_choose):
    visitor = opened()
    visitor.use("section", "compare")
    visitor.use("y_scale", "log")
    visitor.settings.param.update(crossings=[2.0], through=[0.0, 1.0], window=(5.0, 30.0), assumed_noise=0.1)
    before, table = visitor.settings.values(), series_table(visitor)
    visitor.use("open", "A2")
    if then_choose:
        visitor.use("y_column", then_choose)
    visitor.press("Apply this model to all")
    after = visitor.settings.values()
    assert {name for name in before if before[name] != after[name]} == {"y_column", "series"}
    pd.testing.assert_frame_equal(series_table(visitor), table)
    expected = np.exp(smoothing.fit(T, np.log(PLATE.A2), through=[(0, 0)]).fitted)
    np.testing.assert_allclose(fitted(table[table.series == "A2"]), expected, rtol=1e-5)


def test_points_belong_to_their_series():
    visitor = opened()
    visitor.use("y_column", "A1")
    leave_out(visitor, 5)
    visitor.use("y_column", "A2")
    assert len(fit_table(visitor)) == 40 and "Put all back" not in visitor.text
    leave_out(visitor, 9)
    visitor.use("y_column", "A1")
    kept = PLATE.A1.drop(5.0)
    np.testing.assert_allclose(fitted(fit_table(visitor)), smoothing.fit(kept.index, kept).fitted, rtol=1e-5)
    for each in (reopened(visitor), visitor.reloaded(), visitor):
        assert missing(each) == {"A1": [5], "A2": [9], "A3": []}
    visitor.use("section", "curve")
    visitor.press("Put all back")
    assert missing(visitor) == {"A1": [], "A2": [9], "A3": []}
    visitor.history._handle_msg("undo")
    assert missing(visitor) == {"A1": [5], "A2": [9], "A3": []}


def test_leaving_a_row_out_of_every_column_is_a_choice_of_its_own():
    visitor = opened()
    visitor.use("y_column", "A1")
    leave_out(visitor, 5)
    visitor.press("Leave their rows out of every column")
    leave_out(visitor, 9)
    assert missing(reopened(visitor)) == {"A1": [5, 9], "A2": [5], "A3": [5]}
    visitor.press("Put those rows back")
    assert missing(visitor) == {"A1": [9], "A2": [], "A3": []}


def test_an_earlier_link_still_leaves_its_rows_out_of_every_column():
    visitor = opened(query="source=file&x_column=t&y_column=A1&excluded=4")
    assert missing(visitor) == {"A1": [5], "A2": [5], "A3": [5]}
    visitor.use("section", "curve")
    visitor.press("Put all back")
    assert len(fit_table(visitor)) == 40


def test_putting_one_groups_points_back_leaves_the_others_out():
    visitor = opened(PLATE.melt(var_name="well", value_name="od", ignore_index=False))
    visitor.press("Compare them")
    for well, t in (("A1", 5), ("A2", 9)):
        visitor.use("open", well)
        assert "Put all back" not in visitor.text
        leave_out(visitor, t)
        visitor.press("Apply this model to all")
    visitor.use("open", "A1")
    visitor.press("Put all back")
    assert missing(visitor) == {"A1": [], "A2": [9], "A3": []}


def test_a_new_file_starts_afresh_and_the_page_keeps_its_own():
    visitor = opened()
    visitor.settings.param.update(derivative=3, m=4, simultaneous=True, prediction=True, draws=5, tab="range")
    visitor.settings.param.update(shared_width=True, y_scale="log", panel_letters=True)
    visitor.press("Leave out points")
    leave_out(visitor, 5)
    visitor.upload((2 * PLATE).to_csv().encode())
    fresh = opened(2 * PLATE)
    assert visitor.lab.pointer == "zoom"
    pd.testing.assert_frame_equal(fit_table(visitor), fit_table(fresh))
    saved, usual = (json.loads(each.save())["settings"] for each in (visitor, fresh))
    assert saved == usual | {"panel_letters": True}


def test_saved_work_holds_a_covariance_only_while_it_is_in_use():
    visitor = opened()
    matrix = pd.DataFrame(0.5 ** np.abs(T - T[:, None])).to_csv(index=False, header=False).encode()
    visitor.lab.session.load_covariance("errors.csv", matrix)
    visitor.unfold(WHAT_NOISE)
    for noise, name in (("independent", None), ("matrix", "errors.csv")):
        visitor.use("noise_model", noise)
        assert (json.loads(visitor.save())["covariance"] or {}).get("name") == name
    visitor.upload((2 * PLATE).to_csv().encode())
    assert json.loads(visitor.save())["covariance"] is None
    visitor.use("noise_model", "matrix")
    assert "errors.csv" not in visitor.text and json.loads(visitor.save())["covariance"] is None


def test_the_figures_panels_outlast_a_reload_and_saving_and_can_be_undone():
    def panels(visitor):
        visitor.unfold("Export")
        return visitor.download("svg").count(b'<g id="axes_')

    visitor = opened()
    assert panels(visitor) == 2
    visitor.use("panel", "residuals")
    assert [panels(each) for each in (visitor.reloaded(), reopened(visitor), visitor)] == [3, 3, 3]
    visitor.history._handle_msg("undo")
    assert panels(visitor) == 2


def suggested(visitor, text=None):
    names = next(values for name, _, values in moves(visitor.page) if name == "suggestion")
    visitor.use("suggestion", text or names[0])


def test_the_recommended_suggestion_keeps_a_shape_and_a_point():
    y = np.tanh((T - 20) / 3) + 3 * NOISE[:, 0]
    visitor = opened(pd.DataFrame({"y": y}, PLATE.index))
    visitor.unfold(WHAT_CURVE)
    visitor.use("shape", "increasing")
    visitor.use("through", "20, 0.5")
    suggested(visitor)
    curve = fitted(fit_table(visitor))
    assert visitor.lab.scene.fit.rule == "reml"
    assert curve[19] == pytest.approx(0.5, abs=1e-6) and np.diff(curve).min() > -1e-6
    assert "It keeps what you set" in visitor.text and "“Shape”, “Pass through”" in visitor.text


def test_a_season_says_what_it_cannot_keep_and_goes_with_its_suggestion():
    t = np.arange(120.0)
    y = t / 30 + np.sin(2 * np.pi * t / 12) + np.random.default_rng(0).normal(0, 0.1, t.size)
    visitor = opened(pd.DataFrame({"y": y}, pd.Index(t, name="t")))
    visitor.unfold(WHAT_CURVE)
    visitor.use("shape", "nonnegative")
    suggested(visitor, "Trend and season")
    assert "It cannot keep “Shape”" in visitor.text and "trend dy/dt" in fit_table(visitor)
    suggested(visitor)
    assert "trend dy/dt" not in fit_table(visitor)
    visitor.press("Go back")
    assert fitted(fit_table(visitor)).min() > -1e-6 > y.min()
