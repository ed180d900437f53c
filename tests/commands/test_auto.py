"""`--auto` and the models that vary along x, from the flags to every output."""

import json
import runpy
from pathlib import Path

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import smoothing
from smoothing.cli import build_parser, main
from smoothing.commands.modelling import remedy_flags

X = np.linspace(0, 10, 640)
WHITE = np.random.default_rng(0).normal(size=640)
SERIES = {
    "peak": np.sin(X / 2) + 3 * np.exp(-(((X - 3) / 0.05) ** 2)) + 0.05 * WHITE,
    "growing": np.sin(X) + np.geomspace(0.02, 0.4, 640) * WHITE,
    "filtered": np.sin(X) + 0.03 * np.convolve(WHITE, np.hanning(9), "same"),
    "even": np.sin(X) + 0.1 * WHITE,
}


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame({"x": X, **SERIES, "w": 1 + X}).to_csv("run.csv", index=False)


@pytest.fixture
def said(capsys):
    def run(flags):
        assert main(["fit", "run.csv", "--x", "x", *flags.split()]) == 0
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in flags else out

    return run


@pytest.mark.parametrize(
    ("name", "flag"),
    [("peak", "--adaptive"), ("growing", "--varying-noise"), ("filtered", "--filtered-noise")],
)
def test_auto_is_the_librarys_and_its_flags_and_script_repeat_it(said, name, flag):
    result, fit = said(f"--y {name} --auto --json -o auto.csv -o auto.py"), smoothing.auto(X, SERIES[name])
    assert flag in result["flags"] and result["reasons"] == list(fit.reasons)
    table = pd.read_csv("auto.csv")
    assert_allclose(table[f"{name} fit"], fit.fitted, atol=1e-5)
    said(f"--y {name} {' '.join(result['flags'])} -o again.csv")
    assert Path("again.csv").read_bytes() == Path("auto.csv").read_bytes()
    written = np.loadtxt("auto.csv", delimiter=",", skiprows=1, usecols=2, encoding="utf-8")
    assert_array_equal(runpy.run_path("auto.py")["curve"], written)


def test_auto_says_why_in_the_summary_and_the_report(said):
    out = said("--y peak --weights w --auto --width-panel -o out.html -o out.svg")
    report = Path("out.html").read_text(encoding="utf-8")
    assert all(words in out for words in ("so λ varies along x", "To repeat it: --m", "the width runs from"))
    assert all(words in report for words in ("Why this model", "chosen automatically", "p(t)"))
    assert "other programs" not in report
    assert ">Width<" in Path("out.svg").read_text(encoding="utf-8")


def test_advice_after_auto_replaces_it_with_the_whole_model(said):
    result = said("--y peak --auto --derivative 5 --json")
    (advice,) = (item for item in result["advice"] if item["kind"] == "derivative")
    assert advice["remove"] == ["--auto"] and advice["add"] == ["--m", "6", *result["flags"][2:]]


@pytest.mark.parametrize(
    ("given", "remedy", "add", "remove"),
    [
        ("--noise ar1 --rho .9 --df 4", {"noise": None, "lam": "reml"}, "--lam reml", "--df --noise --rho"),
        ("--robust", {"robust": False, "filtered_noise": 8}, "--filtered-noise 8", "--robust"),
        ("--filtered-noise", {"filtered_noise": False, "adaptive": True}, "--adaptive", "--filtered-noise"),
    ],
)
def test_a_remedy_that_turns_an_option_off_removes_its_flag(given, remedy, add, remove):
    added, removed = remedy_flags(remedy, None, build_parser().parse_args(["fit", "a", *given.split()]))
    assert (added, sorted(removed)) == (add.split(), remove.split())


def test_the_tables_sigma_and_prediction_interval_follow_the_noise(said):
    said("--y growing --varying-noise --prediction -o out.csv")
    table, sigma = pd.read_csv("out.csv"), np.geomspace(0.02, 0.4, 640)
    reach = (table["growing 95% prediction high"] - table["growing fit"]) / 1.96
    for column in (table["growing noise sigma"], reach):
        assert_allclose(np.median((column / sigma).to_numpy().reshape(4, -1), axis=1), 1, atol=0.25)


def test_the_tables_width_is_least_at_the_peak(said):
    said("--y peak --adaptive --grid 500 -o out.csv")
    table = pd.read_csv("out.csv")
    assert table["x"][table["smoothing width"].idxmin()] == pytest.approx(3, abs=0.15)


def test_a_fit_that_kept_one_lambda_says_so_and_has_its_equal_in_scipy(said):
    assert "one λ fits as well" in said("--y even --adaptive -o out.html")
    assert "make_smoothing_spline(x, y" in Path("out.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("lam", ["0", "inf"])
def test_a_width_that_no_axis_holds_is_written_out(said, lam):
    said(f"--y peak --adaptive --lam {lam} --width-panel -o out.svg -o out.csv --json")
    assert "everywhere" in Path("out.svg").read_text(encoding="utf-8")


def test_with_filtered_noise_chance_is_that_of_the_means(said):
    out = said("--y filtered --filtered-noise 8 --diagnostics -o out.html")
    assert "n = 640" in out and "80 means" in out and f"±{1.96 / 80**0.5:.2f}" in out
    assert "This left 80 values" in Path("out.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("keywords", [{"adaptive": True}, {"varying_noise": True}, {"filtered_noise": 8}])
def test_a_plot_draws_each_row_where_it_was_measured(keywords):
    (points,) = smoothing.fit(X[::-1], SERIES["peak"][::-1], **keywords).plot().traverse(specs=[hv.Scatter])
    assert_array_equal(points.array(), np.column_stack([X, SERIES["peak"]]))
