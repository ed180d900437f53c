import json

import numpy as np
import pandas as pd
import pytest

import smoothing
from smoothing.cli import main
from smoothing.data.site_columns import guess_site_columns
from smoothing.data.sites import Sites, draw_sites

SITES = draw_sites(120, 0.1, 0)
POINTS = SITES.points * [20, 9] + [-100, 55.5]


@pytest.fixture
def file(tmp_path):
    columns = {"id": np.arange(120), "=$rain$": SITES.z, "Lat": POINTS[:, 1], "lon (deg)": POINTS[:, 0]}
    pd.DataFrame(columns).to_csv(tmp_path / "rain.csv", index=False)
    return tmp_path / "rain.csv"


def test_the_command_writes_the_librarys_surface(file, capsys):
    outputs = [file.with_name(f"out.{kind}") for kind in ("asc", "csv", "svg")]
    flags = [word for path in outputs for word in ("--output", str(path))]
    assert (
        main(["fit", str(file), "--x", "lon", "--y", "lat", "--z", "2", "--grid", "40", "--json", *flags])
        == 0
    )
    result, fit = json.loads(capsys.readouterr().out), smoothing.fit_surface(POINTS, SITES.z)
    assert (result["df"], result["method"]) == (pytest.approx(fit.df), "exact")

    header = {name: float(value) for name, value in map(str.split, outputs[0].read_text().splitlines()[:6])}
    values = np.loadtxt(outputs[0], skiprows=6)
    assert values.shape == (header["nrows"], 40)
    corner, size = np.array([header["xllcorner"], header["yllcorner"]]), header["cellsize"]
    assert values[0, 3] == pytest.approx(fit(corner + size * np.array([3.5, len(values) - 0.5])))
    assert (corner + size * np.array(values.shape[::-1]) > POINTS.max(axis=0)).all()

    table = pd.read_csv(outputs[1])
    at = table.to_numpy()[:, :2]
    np.testing.assert_allclose(
        table.iloc[:, 2:], np.column_stack([fit(at), fit.stderr(at), fit.gradient(at)]), atol=1e-7
    )
    assert not any(name.startswith("=") for name in table)
    assert "=$rain$" in outputs[2].read_text()


def test_the_table_at_the_sites(file, capsys):
    assert main(["fit", str(file), "--z", "2", "--method", "grid", "--table", "sites", "-o", "-"]) == 0
    written = capsys.readouterr()
    assert "grid method" in written.err
    assert len(written.out.splitlines()) == 121


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--z", "2", "--robust"], "for curves"),
        (["--method", "grid"], "need --z"),
        (["--z", "Lat"], "different"),
    ],
)
def test_what_a_surface_cannot_use_is_refused(file, flags, cause, capsys):
    assert main(["fit", str(file), *flags]) == 1
    assert cause in capsys.readouterr().err


def test_longitude_and_latitude_are_found_and_drawn_to_scale(file):
    assert guess_site_columns(smoothing.read_table(file).frame) == ("lon (deg)", "Lat", "=$rain$")
    assert Sites("", POINTS, SITES.z, ("lon (deg)", "Lat", "z")).aspect == pytest.approx(2, rel=0.01)
    assert Sites("", POINTS[:, ::-1], SITES.z, ("Lat", "Lon", "z")).aspect == pytest.approx(0.5, rel=0.01)
    assert Sites("", POINTS, SITES.z).aspect == 1


def test_a_map_is_blank_far_from_the_sites():
    assert SITES.are_far(np.array([[0.5, 0.5], [1.5, 0.5]])).tolist() == [False, True]
