"""Every export that can hold a sentence repeats the reader's open doubts."""

import io
import json
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

from smoothing.cli import main
from smoothing.dashboard.compare.exports import comparison_file
from smoothing.dashboard.compare.lab import CompareLab
from smoothing.dashboard.curve import exports
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.surface.lab import SurfaceLab
from smoothing.dashboard.views.compare.controls import CompareControls
from smoothing.dashboard.views.surface.export_controls import surface_file

MARK, NINES = "could be a thousands separator", "holds -999 in 1 row"
LEVELS = np.random.default_rng(0).integers(1000, 2000, 30)
ROWS = [f"{k};{7 * k % 11};{-999 if k == 4 else v};1,{v % 899 + 101}" for k, v in enumerate(LEVELS)]
CONTENT = "\n".join(["t;u;a;b", *ROWS]).encode()


def doubts_in(name, content):
    if name.endswith(".xlsx"):
        content = str(
            pd.read_excel(io.BytesIO(content), None, engine="calamine").get("Doubts", pd.DataFrame()).values
        ).encode()
    return [doubt for doubt in (MARK, NINES) if doubt in content.decode()]


def curve_files(scene):
    makers = exports.report_file, exports.interactive_file, exports.script_file
    return [
        *(make(scene) for make in makers),
        exports.table_file("data", "xlsx", scene),
        exports.table_file("criteria", "xlsx", scene),
    ]


def test_the_pages_exports_until_the_doubts_are_settled():
    lab = Lab()
    lab.session.load("run.csv", CONTENT)
    lab.choose_data(x_column="t", y_column="a")
    assert [doubts_in(*file) for file in curve_files(lab.scene)] == [[MARK, NINES]] * 5
    lab.choose_data(y_column="b")
    assert doubts_in(*exports.script_file(lab.scene)) == [MARK]
    lab.choose_data(y_column="a")
    lab.session.reread(decimal=",", missing=(-999.0,))
    assert [doubts_in(*file) for file in curve_files(lab.scene)] == [[]] * 5


def test_the_exports_of_compare_and_surface():
    lab = Lab()
    compare, surface = CompareLab(lab), SurfaceLab(lab.session)
    lab.session.load("run.csv", CONTENT)
    lab.settings.section = "compare"
    assert doubts_in(*comparison_file("series.xlsx", compare.scene)) == [MARK, NINES]
    lab.settings.section = "surface"
    surface.choose_source("file")
    surface.choose_column("surface_z", "a")
    for ending in ("fit.py", "sites.xlsx", "grid.xlsx"):
        assert doubts_in(*surface_file(ending, "10", surface.scene)) == [MARK, NINES]


@pytest.mark.parametrize("flags", ["--y a", "--all-y", "--all-y --table summary", "--y u --z a"])
def test_the_commands_exports(flags, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("run.csv").write_bytes(CONTENT)
    assert main(f"fit run.csv --x t {flags} --json -o out.xlsx -o out.py".split()) == 0
    said = " ".join(json.loads(capsys.readouterr().out)["doubts"])
    assert MARK in said and NINES in said
    for name in ("out.xlsx", "out.py"):
        assert doubts_in(name, Path(name).read_bytes()) == [MARK, NINES]


def test_a_doubt_is_settled_in_compare():
    lab = Lab()
    compare = CompareLab(lab)
    lab.session.load("run.csv", CONTENT)
    lab.settings.section = "compare"
    controls = CompareControls(compare, Mock())
    assert 'name="settle_missing"' in controls._form.html
    controls._form._handle_msg({"name": "settle_missing", "value": "-999.0"})
    assert doubts_in(*comparison_file("series.xlsx", compare.scene)) == [MARK]
