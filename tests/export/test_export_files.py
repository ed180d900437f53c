"""Exports as other programs see them."""

import io
import shutil
import subprocess
import tempfile
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import CubicSpline, make_smoothing_spline

import smoothing
from smoothing import export
from smoothing.analysis.model import Model
from smoothing.data.selection import Selection, select

X = np.linspace(0, 1000, 60)
Y = np.sin(X / 150) + np.random.default_rng(0).normal(0, 0.1, 60)


def analyse(lam, name="y", rows=60):
    dataset = select("run.csv", pd.DataFrame({"x": X, name: Y})[:rows], Selection("x", name))
    smoother = Model().prepare(dataset)
    return export.Analysis(dataset, smoother.fit(lam), smoother)


def sheet_of(**columns):
    return openpyxl.load_workbook(io.BytesIO(export.table_bytes(pd.DataFrame(columns), "xlsx"))).active


def test_a_workbook_needs_no_temporary_folder(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    sheet = sheet_of(a=[0.1 + 0.2, np.nan, np.inf], b=[" <&{0}> ", "=1", None], c=[1, 2, 3])
    assert list(sheet.values) == [
        ("a", "b", "c"),
        (0.1 + 0.2, " <&{0}> ", 1),
        (None, "=1", 2),
        (None, None, 3),
    ]
    assert sheet["B3"].data_type == "s"


def test_a_workbook_of_several_blocks_holds_every_cell():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(1800, 30))).rename(columns=str)
    assert_array_equal(pd.read_excel(io.BytesIO(export.table_bytes(frame, "xlsx")), engine="openpyxl"), frame)


def test_a_workbook_shows_fractions_of_a_second():
    times = {step: pd.date_range("2024-05-01 10:00", periods=3, freq=step) for step in ("s", "125ms", "20us")}
    whole, milli, micro = sheet_of(**times)[3]
    assert (whole.value, whole.number_format) == (times["s"][1], "yyyy-mm-dd hh:mm:ss")
    assert (milli.value, milli.number_format) == (times["125ms"][1], "yyyy-mm-dd hh:mm:ss.000")
    assert micro.value == "2024-05-01 10:00:00.000020"


@pytest.mark.parametrize("name", ["温度", "\N{SCRIPT SMALL G}"])  # Matplotlib's own STIX has the second
def test_letters_come_from_any_installed_font(name):
    if name == "温度" and not (
        shutil.which("fc-list") and subprocess.check_output(["fc-list", ":lang=zh-cn"])
    ):
        pytest.skip("no CJK font is installed")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        export.figure_bytes(analyse("gcv", name), "png")
    assert not [warning for warning in caught if "Glyph" in str(warning.message)]


def test_on_a_wide_x_scipy_needs_the_exported_lam():
    analysis = analyse("gcv")
    lam = float(export.equivalents(analysis)["SciPy"].partition("lam=")[2].rstrip(")"))
    assert lam > len(X)  # beyond SciPy's own search
    assert_allclose(make_smoothing_spline(X, Y, lam=lam)(X), smoothing.fit(X, Y).fitted, atol=1e-9)


def test_calls_that_the_others_refuse_are_not_exported():
    assert export.equivalents(analyse(0.0))["R"].startswith('splinefun(x, y, method = "natural")')
    assert_allclose(analyse(0.0).fit(X[1:] - 5), CubicSpline(X, Y, bc_type="natural")(X[1:] - 5), atol=1e-9)
    assert all(
        call.startswith("# There is none") for call in export.equivalents(analyse(0.1, rows=3)).values()
    )


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
@pytest.mark.parametrize("lam", [0.0, 1e-12, "gcv"])
def test_r_runs_the_exported_call(lam):
    analysis = analyse(lam)
    script = [
        f"{name} <- c({', '.join(map(repr, column.tolist()))})" for name, column in (("x", X), ("y", Y))
    ]
    script += [f"f <- {export.equivalents(analysis)['R']}", "at <- x[-1] - 5"]
    script += ["cat(if (is.function(f)) f(at) else predict(f, at)$y)"]
    printed = subprocess.check_output(["Rscript", "-"], input="\n".join(script), text=True)
    assert_allclose(np.array(printed.split(), float), analysis.fit(X[1:] - 5), atol=1e-3)
