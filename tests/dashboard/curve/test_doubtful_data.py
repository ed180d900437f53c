"""The page, the command line and the exports say of a file what the library says."""

import json

import numpy as np
import pandas as pd
import pytest

import smoothing
from smoothing.cli import main
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.surface.lab import SurfaceLab
from smoothing.export import Analysis, code, tables

X = np.linspace(0, 1, 100)
Y = np.sin(2 * np.pi * X) + np.random.default_rng(0).normal(0, 0.1, 100)


def csv(**columns):
    return pd.DataFrame(columns).to_csv(index=False).encode()


def opened(x, y):
    lab = Lab()
    lab.session.load("run.csv", csv(x=x, y=y))
    lab.choose_data(x_column="x", y_column="y")
    return lab


def analysis(lab):
    scene = lab.scene
    return Analysis(scene.dataset, scene.fit, scene.smoother, model=scene.snapshot.model)


def test_one_click_uses_each_repeated_row_once():
    lab = opened(np.tile(X, 2), np.tile(Y, 2))
    lab.follow(lab.scene.fit.advice()[0].remedy)
    expected = smoothing.fit(X, Y)
    assert lab.scene.fit.advice() == ()
    np.testing.assert_allclose(tables.results_table(analysis(lab))["y fit stderr"][:100], expected.stderr(X))
    assert "average_ties=True" in code.snippet(analysis(lab))
    assert "There is none" in code.equivalents(analysis(lab))["SciPy"]


def test_the_command_offers_the_same(tmp_path, capsys):
    path = tmp_path / "twice.csv"
    path.write_bytes(csv(x=np.tile(X, 2), y=np.tile(Y, 2)))

    def run(*flags):
        main(["fit", str(path), "--x", "x", "--y", "y", "--json", *flags])
        return json.loads(capsys.readouterr().out)

    assert run(*run()["advice"][0]["add"])["df"] == pytest.approx(smoothing.fit(X, Y).df)


def test_sweeps_are_found_although_the_page_sorts_the_rows():
    lab = opened(np.concatenate([X, X[::-1]]), np.concatenate([Y, Y[::-1] + np.sin(np.pi * X)]))
    assert lab.scene.fit.advice()[0].kind == "sweeps"


def test_the_page_and_the_table_agree_that_there_is_no_band():
    lab = opened(np.append(X, X[9]), np.append(Y, 0.0))
    lab.settings.param.update(prediction=True, draws=2, shade_slope=True, simultaneous=True)
    lab.settings.set_lam(0.0)
    assert not lab.error and lab.scene.curve.band is None
    assert tables.results_table(analysis(lab), grid=50)["y 95% low"].isna().all()


def test_a_surface_can_average_its_sites():
    a, b = np.random.default_rng(1).uniform(size=(2, 100))
    lab = Lab()
    lab.settings.section = "surface"
    surface = SurfaceLab(lab.session)
    lab.session.load("sites.csv", csv(x=np.tile(a, 2), y=np.tile(b, 2), z=np.tile(Y + a, 2)))
    assert surface.scene.fit.advice()[0].kind == "repeats"
    lab.settings.surface_average_ties = True
    assert surface.scene.fit.df == pytest.approx(smoothing.fit_surface(np.c_[a, b], Y + a).df)
