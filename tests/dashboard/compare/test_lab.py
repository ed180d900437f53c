"""The Compare section, and the ways between it and the Curve view, with no browser."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import smoothing
from smoothing.dashboard.compare.lab import NO_TABLE, CompareLab
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.series_offer import SeriesFinder
from smoothing.dashboard.session.links import read_link, write_link
from smoothing.dashboard.session.saved_work import Work, write_work
from smoothing.dashboard.views.compare.board import CompareBoard
from smoothing.dashboard.views.compare.pictures import Multiples, Overlaid
from smoothing.dashboard.views.curve.series_box import SeriesBox

X = np.arange(40.0)
NOISE = np.random.default_rng(0).normal(0, 0.2, (3, X.size))
WIDE = pd.DataFrame(
    {"t": X} | {n: (3 * k + np.sin(X / (3 + k)) + NOISE[k]).round(4) for k, n in enumerate("abc")}
)
LONG = WIDE.melt("t", var_name="site", value_name="level")
SWEPT = pd.DataFrame({"t": np.r_[X, X[::-1] - 0.5], "level": np.r_[WIDE["a"], WIDE["b"][::-1]]})


def opened(frame, y, **values):
    curve = Lab()
    lab = CompareLab(curve)
    curve.session.load("made.csv", frame.to_csv(index=False).encode())
    curve.choose_data(**{"x_column": "t", "y_column": y} | values)
    return curve, lab


def assert_fits(lab, **options):
    assert not lab.error and list(lab.scene.curves) == list("abc")
    for name, curve in lab.scene.curves.items():
        fit, slope = smoothing.fit(X, WIDE[name], **options), lab.scene.derivatives[name]
        np.testing.assert_allclose(curve.y, fit(curve.x), atol=1e-5)
        np.testing.assert_allclose(slope.y, fit(slope.x, 1), atol=1e-5)


def test_nothing_is_compared_until_the_section_opens_and_then_every_column_is():
    curve, lab = opened(WIDE, "a")
    assert lab.scene is None
    curve.settings.section = "compare"
    assert_fits(lab)
    assert lab.scene.difference is None


def test_the_first_page_imports_neither_the_section_nor_holoviews():
    script = "import sys, smoothing.dashboard.page as page; page.create_page(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert not {"holoviews", "smoothing.dashboard.compare.lab"} & set(loaded.stdout.split())


def test_a_test_function_asks_for_a_table_and_leaves_no_old_series():
    curve, lab = opened(WIDE, "a", section="compare")
    curve.choose_data(source="II")
    assert (lab.scene, lab.error) == (None, NO_TABLE)


def test_one_width_is_the_librarys_or_that_of_the_curve_whose_lam_was_set():
    curve, lab = opened(WIDE, "a", section="compare", shared_width=True)
    assert_fits(lab, width=smoothing.fit_many(X, WIDE[list("abc")], shared=True)["a"].width)
    curve.settings.set_lam(3.0)
    assert_fits(lab, lam=3.0)
    curve.settings.rule = "discrepancy"
    assert "needs GCV, REML" in lab.error


def test_two_series_give_their_difference_with_its_band():
    _, lab = opened(WIDE, "a", section="compare")
    lab.choose_column("b", False)
    lab.choose_pair(0, "c")
    found, (one, other) = lab.scene.difference, (smoothing.fit(X, WIDE[name]) for name in "ca")
    assert lab.scene.pair == ("c", "a")
    np.testing.assert_allclose(found.y, one(found.x) - other(found.x), atol=1e-5)
    reach = 1.959964 * np.hypot(one.stderr(found.x), other.stderr(found.x))
    np.testing.assert_allclose(found.band[1] - found.y, reach, atol=1e-5)


def test_a_series_that_fails_is_named_and_names_stay_text():
    rows = pd.DataFrame({"t": [1.0], "site": ["<b>lone"], "level": [2.0]})
    _, lab = opened(
        pd.concat([LONG, rows]), "level", section="compare", series_by="group", group_column="site"
    )
    board = CompareBoard(lab)
    assert_fits(lab)
    assert [row.name for row in lab.scene.rows if row.failed and row.words] == ["<b>lone"]
    for markup in (board._table.html, board._status.html):
        assert "&lt;b&gt;lone" in markup and "<b>" not in markup


@pytest.mark.parametrize(("frame", "names"), [(LONG, list("abc")), (SWEPT, ["Sweep 1", "Sweep 2"])])
def test_pooled_series_are_offered_apart_and_one_opens_in_the_curve_view(frame, names):
    curve, lab = opened(frame, "level")
    box = SeriesBox(curve)
    assert "Compare them" in box.form.html
    box._on_press("split", "")
    assert list(lab.scene.curves) == names
    lab.open_series(names[1])
    assert curve.settings.section == "curve" and "Apply this model to all" in box.form.html
    np.testing.assert_array_equal(curve.scene.dataset.y, WIDE["b"])
    curve.settings.m = 3
    box._on_press("all", "")
    assert [fit.m for fit in lab.scene.compared.fits.values()] == [3] * len(names)
    box._on_press("pool", "")
    assert curve.scene.fit.n == len(frame)


def test_a_wide_table_gets_no_offer():
    assert SeriesFinder(opened(WIDE, "a")[0]).offer is None


def test_a_point_left_out_of_one_series_shows_there_alone():
    curve, _ = opened(LONG, "level", series_by="group", group_column="site", series="b")
    curve.leave_out((4.5, 5.5), (-99, 99))
    assert curve.settings.excluded_in == {"level": [45]}
    assert curve.scene.drawn("left out").y.tolist() == [WIDE["b"][5]]
    curve.choose_data(series="a")
    assert (curve.scene.fit.n, curve.scene.drawn("left out")) == (40, None)


def test_a_click_finds_its_series():
    scene = opened(WIDE, "a", section="compare")[1].scene
    overlaid, multiples = (kind(scene.curves, {}, scene.dataset, "y") for kind in (Overlaid, Multiples))
    assert [overlaid.name_at(0, y) for y in (0, 3, 6, 20)] == ["a", "b", "c", None]
    assert [multiples.name_at(x, y) for y in (1.5, 0.5) for x in (0.5, 1.5)] == ["a", "b", "c", None]


def test_another_column_is_drawn_and_changes_no_fit():
    curve, _ = opened(WIDE, "a")
    fit = curve.scene.fit
    curve.settings.param.update(overlay="b", overlay_derivative="c")
    assert curve.scene.fit is fit
    np.testing.assert_array_equal(curve.scene.drawn("fit overlay").y, WIDE["b"])
    np.testing.assert_array_equal(curve.scene.drawn("derivative overlay").y, WIDE["c"])
    curve.choose_data(source="nile")
    assert not curve.error and curve.scene.drawn("fit overlay") is None


def test_links_and_saved_work_hold_the_comparison():
    chosen = {"series_by": "group", "group_column": "site", "series": "c", "series_pair": ["b", "a"]}
    curve, lab = opened(LONG, "level", section="compare", small_multiples=True, overlay="t", **chosen)
    values = curve.settings.values()
    assert values | read_link(write_link(values)).values == values
    assert chosen.items() <= read_link(write_link(values)).values.items()
    other = CompareLab(Lab())
    other.session.load("work.json", write_work(Work(curve.session.upload, values)))
    assert other.settings.values() == values and other.curve.scene.fit.n == 40
    np.testing.assert_array_equal(other.scene.difference.y, lab.scene.difference.y)
