"""Scales and gaps, from the flags to the files. The curves are checked against SciPy's spline."""

import json
import runpy

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import make_smoothing_spline

from smoothing.cli import main

X = np.delete(np.geomspace(1, 1e4, 81), range(41, 60))  # a gap from 100 to 1000
NOISE = np.random.default_rng(0).normal(size=X.size)
POWER = 50 * X**-0.7 * np.exp(0.1 * NOISE)
LOGS = "--x-scale log --y-scale log"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(words, status=0, x=X, **columns):
        pd.DataFrame({"x": x, **(columns or {"y": POWER})}).to_csv("in.csv", index=False)
        assert main(["fit", "in.csv", "--x", "x", "--json", *words.split()]) == status
        said = capsys.readouterr()
        return said.err if status else json.loads(said.out)

    return command


def test_a_power_law_comes_back_in_the_users_units(run):
    summary = run(f"{LOGS} --lam 1e-4 -o out.csv -o out.py -o out.html")
    spline = make_smoothing_spline(np.log10(X), np.log10(POWER), lam=1e-4 * X.size * 4**3)
    table, script = pd.read_csv("out.csv"), runpy.run_path("out.py")
    np.testing.assert_allclose(table[["x", "y"]].T, [X, POWER], rtol=1e-12)
    np.testing.assert_allclose([table["y fit"], script["curve"]], [10 ** spline(np.log10(X))] * 2, rtol=1e-7)
    np.testing.assert_allclose(table["y 95% low"] * table["y 95% high"], table["y fit"] ** 2)
    np.testing.assert_allclose(script["high"], table["y 95% high"])
    assert summary["slope"] == "Log-log slope, d(log₁₀ y)/d(log₁₀ x)"
    np.testing.assert_allclose(table[summary["slope"]], spline(np.log10(X), 1), rtol=1e-6)
    with open("out.html", encoding="utf-8") as report:
        assert "fitted to log₁₀ y against log₁₀ x" in report.read()


def test_a_grid_is_empty_in_a_gap_and_nowhere_else(run):
    assert run(f"{LOGS} --longest-gap 0.5 --grid 40 -o out.csv")["blank_gaps"] == [pytest.approx([100, 1000])]
    table = pd.read_csv("out.csv", index_col="x")
    inside = (table.index > 100) & (table.index < 1000)
    assert (
        inside.sum() == 10 and table[inside].isna().all(axis=None) and table[~inside].notna().all(axis=None)
    )


def test_typed_places_and_peaks_are_in_the_users_units(run):
    run(f"{LOGS} --range 1 100 --through 10 12 --grid 3 -o out.csv")
    np.testing.assert_allclose(
        pd.read_csv("out.csv").loc[1, ["x", "y fit"]].to_numpy(float), [10, 12], rtol=1e-5
    )
    bump = 200 * np.exp(-(np.log10(X / 30) ** 2) + 0.02 * NOISE)
    (peak,) = (each for each in run(f"{LOGS} --peaks", y=bump)["features"] if each["kind"] == "peak")
    assert (peak["x"], peak["value"]) == pytest.approx((30, 200), rel=0.1)
    assert peak["x_stderr"] == pytest.approx((peak["x_high"] - peak["x_low"]) / 3.92, rel=0.2)
    step = run(f"{LOGS} --steps 20", y=POWER * 10 ** (X >= 20))["coefficients"][0]
    assert step["name"] == "Step at 20" and step["value"] == pytest.approx(1, abs=0.1)


def test_an_angle_is_offered_unwrapped_and_wrapped_back(run):
    t = np.arange(float(X.size))
    heading = (25 * t + 3 * NOISE + 180) % 360 - 180
    words = run("", x=t, y=heading)["advice"][0]["add"]
    assert words == ["--y-scale", "degrees"]
    run(f"{' '.join(words)} --lam 0.01 -o out.csv -o out.py", x=t, y=heading)
    table = pd.read_csv("out.csv")
    spline = make_smoothing_spline(t, 25 * t + 3 * NOISE, lam=0.01 * t.size * t[-1] ** 3)
    np.testing.assert_allclose(table["y fit unwrapped"], spline(t), atol=1e-6)
    np.testing.assert_allclose(table["y fit"], (table["y fit unwrapped"] + 180) % 360 - 180, atol=1e-9)
    np.testing.assert_allclose(table["Angular rate, dy/dx"], spline(t, 1), atol=1e-6)
    np.testing.assert_allclose(runpy.run_path("out.py")["low"], table["y 95% low"])


def test_many_series_have_their_heights_and_places_in_the_users_units(run):
    rows = run(f"{LOGS} --all-y -o out.py", a=POWER, b=3 / POWER)["series"]
    assert [row["highest_x"] for row in rows] == pytest.approx([1, 1e4])
    assert [row["highest"] for row in rows] == pytest.approx([50, 0.06 * 1e4**0.7], rel=0.15)
    assert runpy.run_path("out.py")["fits"]["b"].df == pytest.approx(rows[1]["df"])


def test_a_covariance_of_y_is_carried_to_its_logarithm(run):
    np.savetxt("noise.csv", np.diag(POWER**2), delimiter=",")
    run(f"{LOGS} --df 6 --covariance noise.csv -o known.csv")
    run(f"{LOGS} --df 6 -o even.csv")
    np.testing.assert_allclose(pd.read_csv("known.csv")["y fit"], pd.read_csv("even.csv")["y fit"], rtol=1e-5)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--y-scale log --shape nonnegative", "positive already"),
        ("--y-scale log --through 5 0", "no place for a step or a point at y = 0"),
        ("--x-scale log --steps 0", "no place for a step or a point at x = 0"),
        ("--longest-gap nan", "must be positive"),
        ("--z y --y-scale log", "--y-scale is for curves"),
    ],
)
def test_what_a_scale_cannot_hold_is_refused(run, words, cause):
    assert cause in run(words, status=1)
