"""The Surface section's state, against the library's own fits."""

import queue
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import smoothing
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.links import read_link, write_link
from smoothing.dashboard.session.saved_work import Work, write_work
from smoothing.dashboard.session.session import Session
from smoothing.dashboard.session.starting import start_from
from smoothing.dashboard.surface.contours import BLANK, Canvas
from smoothing.dashboard.surface.lab import SurfaceLab
from smoothing.dashboard.views.surface.board import SurfaceBoard
from smoothing.dashboard.views.surface.controls import SurfaceControls
from smoothing.dashboard.views.surface.export_controls import surface_file
from smoothing.data.sites import Sites

RANDOM = np.random.default_rng(0)
POINTS = np.round(RANDOM.random((60, 2)) * (8, 4) + (10, 58), 4)
Z = np.round(np.sin(POINTS[:, 0]) + POINTS[:, 1] + RANDOM.normal(0, 0.1, 60), 4)
W = RANDOM.integers(1, 5, 60)
TABLE = (
    pd.DataFrame({"lon": POINTS[:, 0], "lat": POINTS[:, 1], "rain": Z, "count": W})
    .to_csv(index=False)
    .encode()
)
TWO_COLUMNS = b"t,a\n" + b"".join(b"%d,%d\n" % (k, k * k % 7) for k in range(20))


def opened(query="", post=None):
    """With its views, so that every state is also drawn."""
    surface = SurfaceLab(Session(post, start_from(read_link(f"section=surface&surface_n=40&{query}")).work))
    SurfaceBoard(surface), SurfaceControls(surface)
    surface.refresh()
    return surface


@pytest.fixture
def surface():
    surface = opened()
    surface.session.load("rain.csv", TABLE)
    return surface


def test_an_upload_serves_both_views_and_gives_the_librarys_fit(surface):
    settings = surface.settings
    assert (settings.section, settings.surface_source, settings.source) == ("surface", "file", "file")
    surface.choose_column("surface_weights", "count")
    surface.move_end((11, 59), 0)
    surface.move_end((17, 61))
    scene, fit, line = (
        surface.scene,
        smoothing.fit_surface(POINTS, Z, weights=W),
        np.linspace((11, 59), (17, 61), 200),
    )
    np.testing.assert_allclose(scene.residuals.y, fit.residuals, atol=1e-9)
    np.testing.assert_allclose(scene.section.band, fit.band(line))
    assert scene.section.x[-1] == pytest.approx(40**0.5)
    lam, score = scene.scores.gcv.x[50], scene.scores.gcv.y[50]
    assert score == pytest.approx(smoothing.fit_surface(POINTS, Z, weights=W, lam=lam).gcv)


def test_a_map_of_a_plane_has_straight_contours_at_its_levels_and_is_blank_far_from_the_sites():
    points = np.random.default_rng(0).random((4000, 2))
    points = points[points.min(axis=1) < 0.5]
    sites = Sites("", points, points[:, 0])
    canvas = Canvas(sites, 40, np.array(sites.bounds))
    relief = canvas.relief(canvas.nodes[..., 0], 5, (300, 300))
    np.testing.assert_allclose(relief.levels, np.linspace(0, 1, 6), atol=1e-12)
    assert set(relief.contours.x[~np.isnan(relief.contours.x)].round(9)) == {0.2, 0.4, 0.6, 0.8}
    assert relief.bands[[0, 0, -1, -1], [0, -1, 0, -1]].tolist() == [0, 4, 0, BLANK]


@pytest.mark.parametrize(
    "query",
    [
        "surface_lam=0",
        "surface_lam=inf&surface_map=slope",
        "surface_noise=0",
        "surface_method=grid",
        "surface_m=3&surface_rule=risk",
        "surface_source=salish",
    ],
)
def test_limits_and_options_are_drawn(query):
    surface = opened(query)
    assert (surface.error, surface.up_to_date) == ("", True)
    assert np.isfinite(surface.scene.section.y).all() and surface.scene.scores is not None


def test_level_data_are_one_band():
    surface = opened()
    surface.session.load(
        "flat.csv",
        pd.DataFrame({"x": POINTS[:, 0], "y": POINTS[:, 1], "z": 5.0}).to_csv(index=False).encode(),
    )
    assert surface.error == "" and surface.scene.sites.name == "flat.csv"
    assert set(np.unique(surface.scene.heights.bands)) <= {0, BLANK}


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"surface_m": 3, "surface_method": "grid"}, "not supported on the grid"),
        ({"surface_line": [1.0, 2.0]}, "two different ends"),
        ({"surface_line": [11.0, 59.0, 1e200, 0.0]}, "far off the map"),
        ({"surface_window": [1.0, 2.0]}, "four numbers"),
        ({"surface_window": [0.0, 0.0, 1.0, 1.0]}, "off the map"),
        ({"surface_geographic": True, "surface_line": [11.0, 59.0, 11.0, 95.0]}, "Latitude must be"),
        ({"surface_z": "snow"}, "snow"),
    ],
)
def test_an_error_names_its_cause_and_keeps_the_last_scene(surface, values, cause):
    scene, before = surface.scene, surface.settings.values()
    surface.settings.param.update(values)
    assert cause in surface.error and surface.scene is scene and not surface.up_to_date
    surface.settings.param.update(before)
    assert surface.error == "" and surface.up_to_date


def test_a_file_with_two_columns_is_refused_here_and_taken_by_the_curve(surface):
    lab, scene = Lab(surface.session), surface.scene
    lab.session.load("line.csv", TWO_COLUMNS)
    assert (
        "three columns" in lab.session.file_error
        and lab.session.upload.name == "rain.csv"
        and surface.scene is scene
    )
    lab.settings.section = "curve"
    lab.session.load("line.csv", TWO_COLUMNS)
    assert lab.scene.dataset.name == "line.csv" and surface.scene is scene
    lab.settings.section = "surface"
    assert surface.error == "" and surface.scene.sites.truth is not None


def test_choosing_a_column_in_use_swaps_the_two_and_reading_again_keeps_them(surface):
    surface.choose_column("surface_x", "lat")
    surface.session.reread(missing=(float(Z[0]),))
    assert (surface.scene.sites.labels, surface.scene.fit.n) == (("lat", "lon", "rain"), 59)


def test_saved_work_and_a_link_give_the_same_surface(surface):
    surface.choose_column("surface_z", "count")
    surface.move_window(0.5, (0, 0))
    surface.set_lam(1e-4)
    values = surface.settings.values()
    other = opened()
    other.session.load("work.json", write_work(Work(surface.session.upload, values)))
    np.testing.assert_allclose(other.scene.fit.fitted, smoothing.fit_surface(POINTS, W, lam=1e-4).fitted)
    start = start_from(read_link(write_link(values)))
    assert "“count”" in start.message and start.work.values["surface_source"] == "hills"
    other.session.restore(surface.session.upload, start.awaiting_file)
    assert other.settings.values() == values


def test_a_zoom_is_drawn_afresh_for_each_frame_and_stays_on_the_map(surface):
    fit = surface.scene.fit
    surface.set_frame(0, (640, 320))
    surface.show_box(np.array([[13, 59.5], [14, 60]]))
    scene = surface.scene
    assert scene.fit is fit
    for relief, pixels in ((scene.heights, (320, 640)), (scene.second_map, (512, 512))):
        assert (relief.box[0] < (13, 59.5)).all() and (relief.box[1] > (14, 60)).all()
        np.testing.assert_allclose(relief.bands.shape, np.multiply(pixels, 1.2), atol=1.01)
    np.testing.assert_allclose(scene.heights.values[[0, -1], [0, -1]], fit(scene.heights.box))
    for _ in range(20):
        surface.move_window(0.5, (-40, 0))
    assert surface.error == "" and surface.box.mean(axis=0)[0] < 11
    assert np.ptp(surface.box[:, 1]) == pytest.approx(1e-4 * np.ptp(POINTS[:, 1]), rel=1e-2)
    surface.move_window(1e5, (0, 0))
    assert surface.settings.surface_window == []


def test_true_distance_gives_the_librarys_fit_and_a_section_in_km(surface):
    surface.choose_geographic(True)
    surface.settings.surface_line = [12.0, 59.0, 12.0, 61.0]
    other = opened()
    other.session.load("work.json", write_work(Work(surface.session.upload, surface.settings.values())))
    np.testing.assert_allclose(
        other.scene.fit.fitted, smoothing.fit_surface(POINTS, Z, geographic=True).fitted
    )
    assert other.scene.section.x[-1] == pytest.approx(222.39, abs=0.01)
    other.choose_column("surface_x", "count")
    assert not other.scene.fit.geographic


def test_a_new_file_opens_on_its_measurement_but_old_work_on_the_column_that_it_showed(surface):
    surface.session.load("stations.csv", TABLE.replace(b"rain,count", b"elevation,rain"))
    assert surface.scene.sites.labels[2] == "rain"
    old = {"section": "surface", "surface_source": "file", "surface_z": None}
    surface.session.load("work.json", write_work(Work(surface.session.upload, old)))
    assert (surface.scene.sites.labels[2], surface.scene.fit.geographic) == ("elevation", False)


def test_the_latest_lam_wins():
    posted = queue.Queue()
    surface = opened(post=posted.put)
    for lam in np.geomspace(1e-8, 1e-2, 30):
        surface.set_lam(float(lam))
    while not (surface.up_to_date and surface.scene.scores):
        posted.get(timeout=120)()
    assert surface.scene.fit.lam == 1e-2


def test_a_bad_grid_size_is_named(surface):
    with pytest.raises(ValueError, match="from 2 to 1,000, not “many”"):
        surface_file("grid.asc", "many", surface.scene)


def test_the_first_page_imports_nothing_for_maps():
    code = (
        "import sys; from smoothing.dashboard.page import create_page; create_page(); "
        "assert not {'smoothing.dashboard.surface.lab', 'matplotlib'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
