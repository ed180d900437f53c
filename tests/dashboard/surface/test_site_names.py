"""A surface's names and units, on the page, in what is shared, and from the command."""

import io

import numpy as np
import pandas as pd
import pytest

from smoothing.cli import main
from smoothing.dashboard.session.links import read_link, write_link
from smoothing.dashboard.session.saved_work import Work, write_work
from smoothing.dashboard.session.session import Session
from smoothing.dashboard.surface.lab import SurfaceLab
from smoothing.dashboard.views.surface.export_controls import map_file, surface_file

RANDOM = np.random.default_rng(0)
LON, LAT = (RANDOM.random((40, 2)) * (8, 4) + (10, 58)).T
TABLE = pd.DataFrame({"lon": LON, "lat": LAT, "p [in]": np.sin(LON) + LAT, "snow": LON * LAT})
NAMES = {
    "surface_x_name": "East (°)",
    "surface_y_unit": "°",
    "surface_z_name": "Rain",
    "surface_z_unit": "mm",
}
LABELS = ("East (°)", "lat (°)", "Rain (mm)")


def opened(name, content):
    surface = SurfaceLab(Session())
    surface.settings.section = "surface"
    surface.session.load(name, content)
    return surface


@pytest.fixture
def surface():
    return opened("rain.csv", TABLE.to_csv(index=False).encode())


def grid(surface):
    return pd.read_csv(io.BytesIO(surface_file("grid.csv", "5", surface.scene)[1]))


def test_names_reach_every_export_and_change_no_number(surface):
    before, unnamed = surface.scene, grid(surface)
    assert unnamed.columns[-1] == "d(p [in])/d(lat)"
    surface.settings.param.update(NAMES)
    scene, named = surface.scene, grid(surface)
    assert scene.fit is before.fit
    assert scene.sites.aspect == pytest.approx(2, rel=0.02)  # 1/cos 60°, though no name says longitude
    assert list(named.columns) == [
        *("East (°)", "lat (°)", "Rain (mm) fit", "Rain (mm) fit stderr"),
        *("d(Rain)/d(East) (mm/°)", "d(Rain)/d(lat) (mm/°)"),
    ]
    np.testing.assert_array_equal(named, unnamed)
    assert all(label in map_file("svg", "paper", scene)[1].decode() for label in LABELS)
    assert ascii(LABELS) in surface_file("fit.py", "", scene)[1].decode()
    surface.choose_geographic(True)
    assert grid(surface).columns[-1] == "d(Rain)/d(km north) (mm/km)"


def test_names_are_shared_and_go_with_their_columns(surface):
    surface.settings.param.update(NAMES)
    values = surface.settings.values()
    assert NAMES.items() <= read_link(write_link(values)).values.items()
    assert opened("work.json", write_work(Work(surface.session.upload, values))).scene.sites.labels == LABELS
    surface.choose_column("surface_x", "lat")
    surface.choose_column("surface_z", "snow")
    assert surface.scene.sites.labels == ("lat (°)", "East (°)", "snow")
    surface.choose_source("hills")
    assert surface.scene.sites.labels == ("a", "b", "z")


def test_the_flags_name_a_surface(tmp_path, capsys):
    TABLE.to_csv(tmp_path / "rain.csv", index=False)
    command = ["fit", str(tmp_path / "rain.csv"), "--z-name", "Rain", "--x-unit", "km", "-o", "-"]
    assert main([*command, "--z", "p", "--grid", "4"]) == 0
    assert list(pd.read_csv(io.StringIO(capsys.readouterr().out)).columns) == [
        *("lon (km)", "lat", "Rain (in) fit", "Rain (in) fit stderr"),
        *("d(Rain)/d(lon) (in/km)", "d(Rain (in))/d(lat)"),
    ]
    assert main(command) == 1
    assert "need --z" in capsys.readouterr().err
