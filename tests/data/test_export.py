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
from smoothing.data import export
from smoothing.data.dataset import Selection, select
from smoothing.solver import Smoother

NASTY = "=1+1 <script>alert(\"a\")</script> $\\frac$ '''\n\x01;=2"


def frame_of(n=40):
    generator = np.random.default_rng(0)
    x = generator.permutation(np.linspace(3, 9, n))
    return pd.DataFrame({"time": x, "load": np.sin(x) + 0.1 * generator.normal(size=n), "u": 1 + x / 9})


def analyse(frame, selection, m=2, lam="gcv", name="run.csv"):
    dataset = select(name, frame, selection)
    smoother = Smoother(dataset.x, dataset.y, m, weights=dataset.weights)
    return export.Analysis(dataset, smoother.fit(lam), smoother)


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
    assert any("<script>" in text and "$\\frac$" in text for text in svg.itertext())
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
