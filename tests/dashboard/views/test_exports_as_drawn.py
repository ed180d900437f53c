"""What the page downloads, and what the command writes, agree with the curve that is drawn."""

import io
import json
import re
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from smoothing.cli import main
from smoothing.dashboard.compare.lab import CompareLab
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.pin import Pin
from smoothing.dashboard.session.downloads import Downloads
from smoothing.dashboard.session.history import History
from smoothing.dashboard.session.saved_work import Work, write_work
from smoothing.dashboard.views.curve.export_controls import ExportControls
from smoothing.dashboard.views.curve.readout import Readout

X = np.linspace(2, 10, 33)
Y = 3 * X + np.random.default_rng(0).normal(0, 0.1, X.size)
TABLE = pd.DataFrame({"x": X, "y": Y, "model": 2.5 * X}).to_csv(index=False)


class Page:
    def __init__(self, **settings):
        self.lab, self.files, self.faults = Lab(), [], []
        self.lab.session.load("run.csv", TABLE.encode())
        self.lab.settings.param.update(x_column="x", y_column="y")
        self.lab.settings.param.update(**settings)
        downloads = Downloads(self.lab, lambda _, content: self.files.append(content), self.faults.append)
        self.controls = ExportControls(self.lab, downloads, Mock(toggle=Mock(opened=False)))
        self.enter = self.controls._on_input

    def download(self, kind):
        self.enter("download", kind)
        return self.files.pop().decode("utf-8-sig")

    def grid(self):
        self.enter("table", "grid")
        return pd.read_csv(io.StringIO(self.download("csv")))


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "run.csv").write_text(TABLE)
    return lambda flags: main(f"fit run.csv --x x --y y {flags}".split())


def content(page):
    return json.loads(re.search('id="content">(.*?)</script>', page)[1])


def test_the_grid_and_the_interactive_page_start_where_the_plot_does():
    page = Page(through=[0.0, 0.0], overlay="model")
    grid = page.grid()
    assert_allclose(grid.x, np.linspace(0, 10, 200))
    assert_allclose(grid["y fit"], 3 * grid.x, atol=0.15)
    layers = {each["label"]: each for each in content(page.download("interactive"))["curve"]["layers"]}
    assert_allclose([layers["Spline"]["x"][0], layers["Spline"]["y"][0]], 0, atol=1e-6)
    assert_allclose(layers["model"]["y"], 2.5 * X)


def test_the_grids_range_is_set_on_the_page_and_belongs_to_x():
    page = Page()
    page.enter("grid_from", "-1")
    assert page.grid().x.iloc[[0, -1]].tolist() == [-1, 10]
    page.enter("grid_to", "4.5")
    page.lab.choose_data(y_column="model")
    grid = page.grid()
    assert_allclose(grid["model fit"], 2.5 * np.linspace(-1, 4.5, 200), atol=1e-6)

    page.enter("grid_to", "soon")
    assert "Expected a number" in page.controls._form.html and page.lab.settings.grid_to == 4.5
    page.enter("grid_to", "-3")
    page.enter("download", "csv")
    assert "a start below its end" in page.faults.pop()

    page.lab.choose_data(x_column="y")
    assert page.grid().y.iloc[[0, -1]].tolist() == pytest.approx([Y.min(), Y.max()])


def test_undo_and_saved_work_keep_the_grids_range():
    first, second = Page(grid_from=3.0, grid_to=4.0), Page()
    history = History(first.lab.session)
    first.enter("table", "grid")
    first.enter("grid_to", "7.25")
    history.end_step()
    history.undo()
    assert "7.25" not in first.controls._form.html and 'value="4"' in first.controls._form.html
    second.lab.session.load(
        "work.json", write_work(Work(first.lab.session.upload, first.lab.settings.values()))
    )
    assert second.grid().x.iloc[[0, -1]].tolist() == [3, 4]


def test_the_command_sets_the_grids_range_and_overlays_the_interactive_page(command, tmp_path, capsys):
    for flags, x in ("--through 0 0", [0, 5, 10]), ("--grid-range 4 12", [4, 8, 12]):
        assert command(f"{flags} --grid 3 -o grid.csv") == 0
        assert pd.read_csv("grid.csv").x.tolist() == x
    assert command("--grid-range 4 12 -o grid.csv") == 1 and "needs --grid" in capsys.readouterr().err
    assert command("--overlay model --interactive -o page.html") == 0
    layers = content((tmp_path / "page.html").read_text(encoding="utf-8"))["curve"]["layers"]
    assert layers[-1]["label"] == "model"


def test_a_figure_has_a_width_panel_only_if_it_is_chosen(command, tmp_path):
    for flag in ("", "--width-panel"):
        assert command(f"--adaptive {flag} -o fit.svg") == 0
        assert (b">Width<" in (tmp_path / "fit.svg").read_bytes()) == bool(flag)


def test_a_constrained_fit_gives_the_misfit_of_the_curve_that_is_drawn(command, capsys):
    # The decreasing curve that is nearest to rising data is their mean.
    page, misfit = Page(shape="decreasing"), Y.std()
    readout = Readout(Pin(page.lab))
    readout.show(page.lab.scene)
    figures = dict(re.findall("<dt>(.*?)</dt> <dd>(.*?)</dd>", readout.card.html))
    assert float(figures["RMS residual"]) == pytest.approx(misfit, rel=1e-3)
    assert float(figures["σ̂ (free fit)"]) < 0.12 and "V (free fit)" in figures

    report, interactive = page.download("html"), content(page.download("interactive"))
    assert "<th>σ̂ (free fit)</th>" in report and f"<td>{misfit:.4g}</td>" in report
    assert f"root mean square residual of {misfit:.4g}" in report
    assert interactive["names"]["rms_residual"] == "RMS residual"
    assert float(interactive["chosen"]["rms_residual"]) == pytest.approx(misfit, rel=1e-3)

    assert command("--shape decreasing") == 0
    assert f"free fit), RMS residual = {misfit:.4g}" in capsys.readouterr().out
    assert command("--shape decreasing --json") == 0
    assert json.loads(capsys.readouterr().out)["rms_residual"] == pytest.approx(misfit, rel=1e-3)


def test_compared_constrained_fits_give_their_misfits_too(command, capsys):
    page, misfits = Page(shape="decreasing"), [Y.std(), 2.5 * X.std()]
    compare = CompareLab(page.lab)
    page.lab.settings.section = "compare"
    column = compare.scene.headers.index("RMS residual")
    assert compare.scene.headers[column - 1] == "σ̂ (free fit)"
    assert [float(row.cells[column]) for row in compare.scene.rows] == pytest.approx(misfits, rel=3e-3)

    assert command("model --together --shape decreasing --table summary -o summary.csv") == 0
    assert "rms_residual" in capsys.readouterr().out
    assert_allclose(pd.read_csv("summary.csv")["RMS residual of the constrained curve"], misfits, rtol=1e-3)
