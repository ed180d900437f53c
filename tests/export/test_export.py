import io
import re
import runpy
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import make_smoothing_spline

import smoothing
from smoothing import export
from smoothing.analysis.model import Model
from smoothing.analysis.picture import Shown
from smoothing.data.covariance import Covariance
from smoothing.data.selection import Selection, select
from smoothing.export.methods import methods_paragraph

NASTY = "=1+1 <script>alert(\"a\")</script> $\\frac$ '''\n\x01;=2"


def frame_of(n=40):
    generator = np.random.default_rng(0)
    x = generator.permutation(np.linspace(3, 9, n))
    return pd.DataFrame({"time": x, "load": np.sin(x) + 0.1 * generator.normal(size=n), "u": 1 + x / 9})


def analyse(frame, selection, m=2, lam="gcv", name="run.csv", model=None, **shown):
    dataset, model = select(name, frame, selection), model or Model(m)
    smoother = model.prepare(dataset)
    return export.Analysis(dataset, smoother.fit(lam), smoother, model=model, shown=Shown(**shown))


@pytest.fixture(scope="module")
def nasty():
    return analyse(frame_of().rename(columns={"load": NASTY}), Selection("time", NASTY), name=NASTY)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_table_holds_the_librarys_numbers_in_the_files_order(kind):
    frame = frame_of()
    analysis = analyse(frame, Selection("time", "load", "u", "uncertainties"), m=3)
    content = io.BytesIO(export.table_bytes(export.results_table(analysis), kind))
    table = pd.read_csv(content) if kind == "csv" else pd.read_excel(content, engine="openpyxl")
    fit = smoothing.fit(frame.time, frame.load, 3, weights=frame.u**-2)
    expected = {
        "time": frame.time,
        "load": frame.load,
        "load fit": fit.fitted,
        "load 95% low": fit.band(frame.time)[0],
        "load residual": fit.residuals,
        "leverage": fit.leverage,
        "d(load)/d(time)": fit(frame.time, 1),
        "d²(load)/d(time)² stderr": fit.stderr(frame.time, 2),
    }
    for name, values in expected.items():
        assert_allclose(table[name], values, atol=1e-9, err_msg=name)


@pytest.mark.parametrize(("start", "step"), [("1650-01-01", "400D"), ("2024-05-01 10:00:00.125", "125ms")])
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_dates_come_back_as_dates_with_a_slope_per_unit(start, step, kind):
    dates = pd.Series(
        np.datetime64(start, "us") + np.arange(200) * pd.Timedelta(step).as_unit("us").to_numpy()
    )
    frame = pd.DataFrame({"date": dates, "y": np.arange(200.0)})
    analysis = analyse(frame, Selection("date", "y", time_unit="hour"))
    content = io.BytesIO(export.table_bytes(export.results_table(analysis), kind))
    table = pd.read_csv(content) if kind == "csv" else pd.read_excel(content, engine="openpyxl")
    assert_array_equal(table["date"].to_numpy().astype("M8[us]"), dates)
    assert_allclose(table["dy/dt (per hour)"], pd.Timedelta("1h") / pd.Timedelta(step))


def test_even_grid_and_criteria():
    frame = frame_of()
    analysis = analyse(frame, Selection("time", "load"))
    table, grid = export.results_table(analysis, 7), np.arange(3.0, 10)
    assert_allclose(table["load fit"], smoothing.fit(frame.time, frame.load)(grid))
    curves = export.criteria_table(analysis)
    assert curves["V (GCV)"][9] == pytest.approx(
        smoothing.fit(frame.time, frame.load, lam=curves["lambda"][9]).gcv
    )


def test_a_column_with_one_of_our_names_survives():
    frame = frame_of().rename(columns={"time": "leverage"})
    table = export.results_table(analyse(frame, Selection("leverage", "load")))
    assert_array_equal(table["leverage"], frame["leverage"])
    assert table["leverage′"].max() <= 1


def test_names_are_no_formulas(nasty):
    table = export.results_table(nasty)
    names = pd.read_csv(io.BytesIO(export.table_bytes(table, "csv"))).columns
    assert names[1] == "'" + NASTY
    sheet = openpyxl.load_workbook(io.BytesIO(export.table_bytes(table, "xlsx"))).active
    assert {cell.data_type for cell in sheet[1]} == {"s"}


@pytest.mark.parametrize("style", ["paper", "slide"])
def test_figures_keep_names_as_text(nasty, style):
    panels = ("fit", "derivative", "residuals", "criteria")
    svg = ElementTree.fromstring(export.figure_bytes(nasty, "svg", style, panels))
    words = " ".join(svg.itertext()).split()  # a long label takes several lines
    assert "$\\frac$" in words and any("<script>" in word for word in words)
    assert export.figure_bytes(nasty, "png", style).startswith(b"\x89PNG")


def test_report_states_the_method_and_needs_nothing_else(nasty):
    report = export.report_html(nasty)
    assert "<script" not in report and "&lt;script&gt;" in report
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)"', report))
    for fact in ("m = 2", "λ = ", "generalized cross-validation", f"df = {nasty.fit.df:.2f}"):
        assert fact in report


@pytest.mark.parametrize(("n", "lam"), [(40, "gcv"), (40, np.inf), (6000, "reml")])
def test_snippet_gives_the_same_fit(tmp_path, n, lam):
    frame = frame_of(n).rename(columns={"load": NASTY})
    analysis = analyse(frame, Selection("time", NASTY, "u", excluded=(3,)), lam=lam, name=NASTY)
    script = tmp_path / "again.py"
    script.write_text(export.snippet(analysis), encoding="ascii")
    names = runpy.run_path(str(script))
    assert_array_equal(names["fit"].fitted, analysis.fit.fitted)
    assert names["y_name"] == NASTY


def test_scipys_parameter_gives_the_same_curve():
    analysis = analyse(frame_of(), Selection("time", "load", "u"))
    data, lam = analysis.dataset, float(re.search(r"lam=(.*)\)", export.equivalents(analysis)["SciPy"])[1])
    theirs = make_smoothing_spline(data.x, data.y, data.weights / data.weights.mean(), lam)
    assert_allclose(theirs(data.x), analysis.fit.fitted, atol=1e-9)


def test_rs_parameter_gives_rs_degrees_of_freedom():
    # Rscript -e 'smooth.spline(1:30, sin(1:30), all.knots = TRUE, lambda = 0.003)$df'
    frame = pd.DataFrame({"x": np.arange(1, 31), "y": np.sin(np.arange(1, 31))})
    analysis = analyse(frame, Selection("x", "y"), lam=1e-4)
    assert float(re.search(r"lambda = (.*)\)", export.equivalents(analysis)["R"])[1]) == pytest.approx(0.003)
    assert analysis.fit.df == pytest.approx(4.616755, rel=1e-3)


EVERYTHING = {"simultaneous": True, "prediction": True, "shade_slope": True, "draws": 3}
KNOWN = Covariance(NASTY, 0.4 ** np.abs(np.subtract.outer(np.arange(40), np.arange(40))))


def with_regressor():
    frame = frame_of()
    regressor = np.random.default_rng(1).normal(size=len(frame))
    return frame.assign(load=frame.load + 2 * regressor, **{NASTY: regressor})


@pytest.mark.parametrize(
    ("model", "fact"),
    [
        (Model(penalty="periodic", period=2 * np.pi), "period 6.28319"),
        (Model(penalty="decay", time_constant=4), "L = D² + 0.25 D,"),
        (Model(penalty="free", coefficients=(6, -2, 2)), "L = D² − D + 3,"),
        (Model(penalty="damped", time_constant=2, stationary=True), "stationary"),
        (Model(noise="ar1"), "estimated by REML"),
        (Model(noise="matrix", covariance=KNOWN), "taken as known"),
        (Model(robust=True), "To resist outliers"),
        (Model(steps=(6.0,)), "Step at 6,"),
        (Model(auto_order=True), "least GCV score"),
    ],
)
def test_every_model_is_repeated_and_described(tmp_path, model, fact):
    selection = Selection("time", "load", "u", excluded=(3,))
    analysis = analyse(frame_of(), selection, model=model, **EVERYTHING)
    script = tmp_path / "again.py"
    script.write_text(export.snippet(analysis), encoding="ascii")
    names, table = runpy.run_path(str(script)), export.results_table(analysis).sort_values("time")
    assert_array_equal(names["fit"].fitted, table["load fit"])
    assert_allclose(names["simultaneous_band"][0], table["load 95% simultaneous low"])
    assert fact in methods_paragraph(analysis)
    assert all(call.startswith("#") for call in export.equivalents(analysis).values())


def test_at_the_data_each_row_has_its_own_regressors_and_weight():
    # With λ = ∞ the fit is a weighted regression on 1, x and the column, which has a closed form.
    frame = with_regressor()
    analysis = analyse(frame, Selection("time", "load", "u", covariates=(NASTY,)), lam=np.inf, **EVERYTHING)
    design, weights = np.c_[np.ones(40), frame.time, frame[NASTY]], frame.u.to_numpy()
    inverse = np.linalg.inv(design.T * weights @ design)
    beta = inverse @ design.T @ (weights * frame.load)
    variance = weights @ (frame.load - design @ beta) ** 2 / 37
    spread = np.einsum("ij,jk,ik->i", design, inverse, design)
    table, terms = export.results_table(analysis), export.coefficients_table(analysis)
    for name, total in (("load 95% high", spread), ("load 95% prediction high", spread + 1 / weights)):
        assert_allclose(table[name], design @ beta + 1.959964 * np.sqrt(variance * total), atol=1e-6)
    assert_allclose(terms.iloc[0, 1:].tolist(), [beta[2], np.sqrt(variance * inverse[2, 2])])


def test_a_regressors_name_stays_text(tmp_path):
    selection = Selection("time", "load", covariates=(NASTY,))
    analysis = analyse(with_regressor(), selection, model=Model(robust=True), **EVERYTHING)
    (tmp_path / "again.py").write_text(export.snippet(analysis), encoding="ascii")
    again = runpy.run_path(str(tmp_path / "again.py"))["fit"]
    assert again.basis_names == (NASTY,) and again.coefficients == analysis.fit.coefficients
    assert "<script" not in export.report_html(analysis)
    terms = pd.read_csv(io.BytesIO(export.table_bytes(export.coefficients_table(analysis), "csv")))
    assert terms["term"][0] == "'" + NASTY


def test_features_of_a_sine_come_as_dates():
    days = np.arange(365)
    y = np.sin(2 * np.pi * days / 364) + 0.02 * np.random.default_rng(0).normal(size=365)
    frame = pd.DataFrame({"date": pd.date_range("2021-01-01", periods=365), "y": y})
    table = export.features_table(analyse(frame, Selection("date", "y"), m=3)).set_index("feature")
    for kind, day in (("peak", 91), ("steepest fall", 182), ("trough", 273)):
        assert abs(table.date[kind] - frame.date[day]) < pd.Timedelta(days=7)
    assert table["height or slope"]["steepest fall"] == pytest.approx(-2 * np.pi / 364, rel=0.05)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_no_features_give_an_empty_table(kind):
    table = export.features_table(analyse(frame_of(), Selection("time", "load"), lam=np.inf))
    content = io.BytesIO(export.table_bytes(table, kind))
    again = pd.read_csv(content) if kind == "csv" else pd.read_excel(content, engine="openpyxl")
    assert again.shape == (0, 7)


def test_figure_shows_what_was_asked_for():
    frame = frame_of()
    frame.loc[5, "load"] += 5
    analysis = analyse(frame, Selection("time", "load"), model=Model(robust=True), **EVERYTHING)
    svg = export.figure_bytes(analysis, "svg", panels=("fit", "diagnostics", "orders"))
    texts = set(ElementTree.fromstring(svg).itertext())
    assert {"Outliers (1)", "95% simultaneous", "95% prediction", "Draws", "Rising", "Falling"} <= texts
    assert {"Autocorrelation", "Normal quantile", "m = 6"} <= texts
