import json
import runpy

import numpy as np
import pandas as pd
import pytest

import smoothing
from smoothing.cli import main
from smoothing.data.site_columns import guess_site_columns
from smoothing.data.sites import Sites, draw_sites
from smoothing.export import maps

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

    table = pd.read_csv(outputs[1]).dropna()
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
        (["--geographic"], "needs --z"),
        (["--x", "lat", "--y", "lon", "--z", "2", "--geographic"], "longitude first"),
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


@pytest.mark.parametrize("geographic", [False, True])
@pytest.mark.parametrize("height", [1, -1e15])
def test_every_grid_is_blank_where_the_map_is(geographic, height):
    unit = np.random.default_rng(0).random((900, 2))
    unit = unit[unit.min(axis=1) < 0.5]  # an L
    sites = Sites("", unit * (20, 10) + (0, 50), height * unit[:, 0], geographic=geographic)
    fit = smoothing.fit_surface(sites.points, sites.z, lam=1e-3, geographic=geographic)
    blank = maps.heights(sites, fit)[1].mask
    assert blank[-1, -1] and not blank[:30].any() and 0.1 < blank.mean() < 0.25
    table, lines = maps.grid_table(sites, fit), maps.ascii_grid(sites, fit).decode().splitlines()
    assert table.isna().to_numpy().T.tolist() == [[False] * blank.size] * 2 + [blank.ravel().tolist()] * 4
    marks = np.array([line.split() for line in lines[:5:-1]]) == lines[5].split()[1]
    np.testing.assert_array_equal(marks, blank)


@pytest.mark.parametrize("north", [60, 90])
def test_sites_across_the_date_line_make_one_map_with_slopes_per_km(tmp_path, north, capsys):
    lon, lat = (SITES.points[:, 0] * 20 + 350) % 360 - 180, north - 9 * SITES.points[:, 1]
    lat[0] = north
    z = 6371.0088 * np.cos(np.radians(lat)) * np.cos(np.radians(lon))  # smooth at the pole too
    pd.DataFrame({"lon": lon, "lat": lat, "z": z}).to_csv(tmp_path / "in.csv", index=False)
    command = ["fit", str(tmp_path / "in.csv"), "--z", "z", "--geographic", "--lam", "1e-9"]
    assert main([*command, *(f"--output={tmp_path}/out.{kind}" for kind in ("csv", "py", "png"))]) == 0
    assert "by true distance, to within 0." in capsys.readouterr().out
    grid = pd.read_csv(tmp_path / "out.csv")
    assert 170 < grid["lon"].min() < grid["lon"].max() < 190.2
    a, b = np.radians(grid[["lon", "lat"]].to_numpy().T)
    assert (grid["d(z)/d(km north)"] + np.sin(b) * np.cos(a)).abs().median() < 2e-3
    assert (grid["d(z)/d(km east)"] + np.sin(a)).abs().median() < 2e-3

    assert main([*command, "--table", "sites", f"--output={tmp_path}/sites.csv"]) == 0
    table, script = pd.read_csv(tmp_path / "sites.csv"), runpy.run_path(str(tmp_path / "out.py"))
    np.testing.assert_allclose(table["lon"], lon)
    np.testing.assert_allclose(script["surface"], table["z fit"])
    np.testing.assert_allclose(script["slopes"][:, 1], table["d(z)/d(km north)"], rtol=1e-6)
