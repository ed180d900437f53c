import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import smoothing
from smoothing.cli import main

X = np.linspace(0, 5, 60)
Y = np.sin(X) + 0.1 * np.random.default_rng(0).normal(size=60)


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame({"Time (s)": X, "a": Y, "b": -Y, "line": 2 * X}).to_csv("run.csv", index=False)
    (tmp_path / "words.txt").write_text("no numbers here\n")


def run(capsys, line):
    try:
        status = main(line.split())
    except SystemExit as stop:
        status = stop.code
    return status, *capsys.readouterr()


def test_json_and_table_hold_the_librarys_fit(capsys):
    status, out, err = run(capsys, "fit run.csv --x time --y 2 --m 3 --lam reml --json --output out.csv")
    result, fit = json.loads(out), smoothing.fit(X, Y, 3, "reml")
    assert (status, err, result["warnings"]) == (0, "", list(fit.warnings))
    for name in ("n", "m", "lam", "df", "gcv", "sigma"):
        assert result[name] == pytest.approx(getattr(fit, name))
    assert_allclose(pd.read_csv("out.csv")["a fit"], fit.fitted)


def test_infinite_lambda_is_strict_json(capsys):
    assert json.loads(run(capsys, "fit run.csv --y line --json")[1])["lam"] == "inf"


def test_summary_and_every_kind_of_output(capsys, tmp_path):
    kinds = ("xlsx", "svg", "png", "html", "py")
    status, out, _ = run(capsys, "fit run.csv --y a --df 7 " + " ".join(f"-o out.{kind}" for kind in kinds))
    assert status == 0 and "df = 7.00" in out
    assert all((tmp_path / f"out.{kind}").stat().st_size > 1000 for kind in kinds)


def test_a_bad_file_does_not_stop_the_others(capsys, tmp_path):
    status, out, err = run(capsys, "fit words.txt run.csv run.csv --y a b --json --output results/")
    assert status == 1 and "[6/6]" in err
    assert [fit["y"] for fit in json.loads(out)["fits"]] == ["a", "b", "a", "b"]
    assert len(list((tmp_path / "results").iterdir())) == 4


def test_table_on_standard_output(capfd):
    status, out, _ = run(capfd, "fit run.csv --y a --range 1 4 --grid 5 -o -")
    assert status == 0 and len(out.splitlines()) == 6


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fit absent.csv", "cannot be opened"),
        ("fit words.txt", "words.txt"),
        ("fit run.csv --y c", "“c” does not exist"),
        ("fit run.csv --m 9", "1 to 6"),
        ("fit run.csv --lam aic", "aic"),
        ("fit run.csv --lam -1", "lam must be"),
        ("fit run.csv --output run.csv", "overwrite"),
        ("fit run.csv --output out.doc", "out.doc"),
        ("fit run.csv --range a b", "needs numbers"),
        ("fit", "FILE"),
        ("fit run.csv --df 5 --width 1", "not allowed with"),
        ("fit run.csv --period 3", "--period has no effect"),
        ("fit run.csv --penalty cycle --period 3 --m 2", "--m has no effect"),
        ("fit run.csv --penalty damped --time-constant 3 --m auto", "--m auto has no effect"),
        ("fit run.csv --penalty decay", "needs --time-constant"),
        ("fit run.csv --penalty periodic --period 0", "positive period"),
        ("fit run.csv --rho 0", "--rho has no effect"),
        ("fit run.csv --noise ar1 --robust", "not supported"),
        ("fit run.csv --noise ar1 --covariance run.csv", "not both"),
        ("fit run.csv --covariance run.csv", "must be square"),
        ("fit run.csv --covariance absent.csv", "cannot be opened"),
        ("fit run.csv --y a --regressors a", "cannot also be a regressor"),
        ("fit run.csv --y a --regressors line", "“line” cannot be told"),
        ("fit run.csv --steps soon", "--steps needs numbers"),
        ("fit run.csv --auto --m auto --df 5", "cannot go with --m or --df"),
        ("fit run.csv --auto --noise independent", "cannot go with --noise"),
        ("fit run.csv --auto --regressors line", "cannot go with --regressors"),
        ("fit run.csv --auto --z a", "--auto is for curves"),
        ("fit run.csv --filtered-noise 0", "from 2 to"),
        ("fit run.csv --filtered-noise 50", "leaves under 4 means"),
        ("fit run.csv --adaptive --penalty periodic --period 6", "not supported"),
        ("fit run.csv --draws 3", "without --output"),
        ("fit run.csv --m 1 --slope-sign -o out.csv", "needs m = 2"),
        ("fit run.csv --table coefficients -o out.csv", "needs --regressors"),
    ],
)
def test_an_error_is_one_line(capsys, line, cause):
    status, out, err = run(capsys, line)
    assert status and not out
    assert len(err.splitlines()) == 1 and cause in err


def test_fit_imports_no_page_and_no_plots():
    command = [sys.executable, "-X", "importtime", "-m", "smoothing", "fit", "run.csv", "-o", "out.csv"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    packages = {line.split("|")[-1].strip().split(".")[0] for line in imports.splitlines()}
    assert "llvmlite" in packages and not packages & {"numba", "panel", "bokeh", "matplotlib"}


KNOWN = 0.5 ** np.abs(np.subtract.outer(np.arange(60), np.arange(60)))


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("--m auto", {"m": "auto"}),
        ("--width 0.3", {"width": 0.3}),
        ("--cutoff 0.3", {"cutoff": 0.3}),
        ("--penalty periodic --period 6.3", {"penalty": smoothing.Periodic(6.3)}),
        ("--penalty decay --time-constant 2", {"penalty": smoothing.LSpline([0, 0.5, 1])}),
        ("--penalty free --coefficients 2 -1 1", {"penalty": smoothing.LSpline([2, -1, 1])}),
        ("--noise ar1 --rho 0.4 --lam reml", {"noise": smoothing.AR1(0.4), "lam": "reml"}),
        ("--covariance known.txt", {"noise": KNOWN}),
        ("--steps 2.5", {"basis": [1.0 * (X >= 2.5)]}),
    ],
)
def test_model_flags_give_the_librarys_fit(capsys, flags, keywords):
    np.savetxt("known.txt", KNOWN)
    result = json.loads(run(capsys, f"fit run.csv --y a --json {flags}")[1])
    fit = smoothing.fit(X, Y, **keywords)
    for name in ("m", "df", "gcv", "width", "cutoff"):
        assert result[name] == pytest.approx(getattr(fit, name))
    assert [term["value"] for term in result["coefficients"]] == pytest.approx(fit.coefficients)


def test_following_the_advice_ends_it(capsys):
    x, noise = np.linspace(0, 5, 300), lfilter([1], [1, -0.7], np.random.default_rng(0).normal(size=300))
    pd.DataFrame({"x": x, "y": np.sin(x) + 0.1 * noise}).to_csv("drift.csv", index=False)
    assert "Try: --noise ar1 --lam reml in place of --robust" in run(capsys, "fit drift.csv --robust")[1]
    (advice,) = json.loads(run(capsys, "fit drift.csv --json")[1])["advice"]
    mended = json.loads(run(capsys, f"fit drift.csv --json {' '.join(advice['add'])}")[1])
    assert mended["advice"] == [] and mended["rho"] == pytest.approx(0.7, abs=0.1)


def test_outliers_are_rows_of_the_file_and_peaks_are_listed(capsys):
    pd.DataFrame({"x": X[::-1], "y": Y[::-1] + 4 * (np.arange(60) == 9)}).to_csv("spike.csv", index=False)
    line = "fit spike.csv --robust --peaks --diagnostics"
    result = json.loads(run(capsys, f"{line} --json")[1])
    (peak,) = (feature for feature in result["features"] if feature["kind"] == "peak")
    assert result["outliers"] == [10] and peak["x_low"] < np.pi / 2 < peak["x_high"]
    assert all(words in run(capsys, line)[1] for words in ("data rows: 10", "Peak at 1.", "Autocorrelation"))
