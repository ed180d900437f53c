import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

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
    assert "numba" in packages and not packages & {"panel", "bokeh", "matplotlib"}
