import json
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import smoothing
from smoothing.cli import main

X = np.linspace(0, 5, 60)
NOISE = np.random.default_rng(0).normal(size=(3, 60))
YS = {"a": np.sin(X) + 0.1 * NOISE[0], "=b": np.cos(X) + 0.2 * NOISE[1], "_c$1$": X + 0.1 * NOISE[2]}


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wide = pd.DataFrame({"t": X, **YS})
    wide.to_csv("wide.csv", index=False)
    wide.melt("t", var_name="well", value_name="v").to_csv("long.csv", index=False)


def run(capsys, line):
    return main(["fit", *line.split()]), *capsys.readouterr()


@pytest.mark.parametrize(
    ("words", "y"),
    [("wide.csv --all-y", "y"), ("wide.csv --y 2 3 4 --together", "y"), ("long.csv --by well", "v")],
)
def test_one_workbook_holds_the_librarys_numbers(capsys, words, y):
    assert run(capsys, f"{words} --m 3 -o all.xlsx")[0] == 0
    book = pd.read_excel("all.xlsx", sheet_name=None, engine="calamine")
    assert list(book) == ["Summary", "Curves", "Derivatives"]
    assert list(book["Summary"].series) == list(YS)
    for name, values in YS.items():
        fit = smoothing.fit(X, values, 3)
        summary, curves, slopes = (sheet[sheet.series == name] for sheet in book.values())
        assert_allclose(summary[["df", "sigma"]], [[fit.df, fit.sigma]], rtol=1e-5)
        assert_allclose(curves[["t", y, f"{y} fit"]].T, [X, values, fit.fitted], atol=1e-6)
        assert_allclose(slopes[[f"d{y}/dt", f"d{y}/dt stderr"]].T, [fit(X, 1), fit.stderr(X, 1)], atol=1e-5)


def test_shared_gives_one_width_and_the_script_repeats_it(capsys):
    status, out, _ = run(capsys, "wide.csv --all-y --shared --json -o all.py -o all.csv -o all.svg")
    rows, expected = json.loads(out)["series"], smoothing.fit_many(X, pd.DataFrame(YS), shared=True)
    assert status == 0
    assert_allclose([row["width"] for row in rows], expected["a"].width, rtol=1e-6)
    fits = runpy.run_path("all.py")["fits"]
    assert_allclose([fits[row["series"]].df for row in rows], [row["df"] for row in rows])
    assert list(pd.read_csv("all.csv").series.unique()) == ["a", "'=b", "_c$1$"]
    assert ">_c$1$<" in Path("all.svg").read_text()


def test_a_series_that_fails_is_named_and_the_rest_are_written(capsys):
    with open("long.csv", "a") as file:
        file.write("1,lonely,2\n")
    status, out, err = run(capsys, "long.csv --by well --table summary -o summary.csv")
    assert (status, "lonely" in err, "3 series" in out) == (1, True, True)
    assert list(pd.read_csv("summary.csv").error.notna()) == [False, False, False, True]


def test_auto_chooses_for_each_series(capsys):
    rows = json.loads(run(capsys, "wide.csv --y 2 4 --together --auto --json -o all.py")[1])["series"]
    fits = runpy.run_path("all.py")["fits"]
    for row in rows:
        expected = smoothing.auto(X, YS[row["series"]])
        assert_allclose([row["df"], fits[row["series"]].df], expected.df, rtol=1e-4)


def test_sweeps_are_noted_and_then_fitted_apart(capsys):
    pd.DataFrame({"E": [*X, *X[-2::-1]], "I": [*X, *(X[-2::-1] * 2)]}).to_csv("loop.csv", index=False)
    assert "--sweeps fits each" in run(capsys, "loop.csv --x E --y I")[1]
    rows = json.loads(run(capsys, "loop.csv --x E --y I --sweeps --json")[1])["series"]
    assert [(row["series"], row["n"]) for row in rows] == [("Sweep 1", 60), ("Sweep 2", 59)]
    assert_allclose([row["steepest"] for row in rows], [1, 2])


def test_a_long_table_fitted_as_one_names_its_column(capsys):
    assert "“well” tells 3 series apart" in run(capsys, "long.csv")[1]
    assert "series apart" not in run(capsys, "wide.csv")[1]


def test_features_of_all_series_are_one_table(capsys):
    run(capsys, "long.csv --by well --table features -o peaks.csv")
    peaks = pd.read_csv("peaks.csv").query("series == 'a' and feature == 'peak'")
    assert_allclose(peaks.t, [np.pi / 2], atol=0.2)


def test_overlays_reach_the_table_and_the_figure(capsys):
    pd.read_csv("wide.csv")[::-1].to_csv("falling.csv", index=False)
    assert run(capsys, "falling.csv --x t --y a --overlay 3 --overlay-derivative 4 -o o.csv -o o.svg")[0] == 0
    assert_allclose(pd.read_csv("o.csv")[["'=b", "_c$1$"]][::-1].T, [YS["=b"], YS["_c$1$"]])
    assert all(f"{name}<" in Path("o.svg").read_text() for name in ("=b", "_c$1$"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--by nothing", "“nothing” does not exist"),
        ("--by v --y v", "cannot also name the series"),
        ("--by well --shared --auto", "cannot go with --shared"),
        ("--by well --shared --df 4", "give --width"),
        ("--by well --peaks", "--table features"),
        ("--by well -o report.html", "--output must be"),
        ("--shared", "Name the series"),
        ("--all-y --y v", "not both"),
        ("--table summary -o s.csv", "for many series"),
        ("--overlay well -o s.csv", "does not hold numbers"),
        ("--overlay t --grid 9 -o s.csv", "no --grid"),
    ],
)
def test_refusals_name_the_cause(capsys, words, message):
    status, _, err = run(capsys, f"long.csv {words}")
    assert status == 1
    assert message in err
