"""Numbers that a visitor takes from the page: values at chosen x, and peaks."""

import re

import numpy as np
import pytest
from scipy.interpolate import make_smoothing_spline

from smoothing.dashboard.curve.inspection import inspector
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.links import Link, read_link
from smoothing.dashboard.session.saved_work import Work, write_work
from smoothing.dashboard.session.session import Session
from smoothing.dashboard.session.starting import start_from
from smoothing.dashboard.views.curve.measure_tabs import ValueList
from smoothing.dashboard.views.shell.sharing import Sharing
from smoothing.data.formats import with_error

X = np.arange(60) / 6
Y = np.sin(X) + np.random.default_rng(3).normal(0, 0.1, X.size)


def table(x=X, y=Y):
    return ("t,v\n" + "\n".join(f"{a},{b}" for a, b in zip(x, y, strict=True))).encode()


@pytest.fixture
def lab():
    lab = Lab()
    lab.session.load("wave.csv", table())
    return lab


def read_at(lab, text):
    view, follower = ValueList(lab), inspector(lab)
    follower.param.watch(lambda event: view.show(event.new), "result")
    lab.settings.tab = "values"
    view.items[0]._handle_msg({"name": "read_at", "value": text})
    return view.items[0].html


def test_the_values_at_a_typed_x_are_scipys_within_their_band(lab):
    html = read_at(lab, "2.5; 99")
    place, *cells = re.findall(r"<td>(.*?)</td>", html)
    assert place == "2.5" and "in a blank gap: 99." in html
    spline = make_smoothing_spline(X, Y, lam=lab.scene.fit.lam * X.size * np.ptp(X) ** 3)
    for nu in (0, 1):
        value, error = map(float, cells[2 * nu].split(" ± "))
        band = list(map(float, cells[2 * nu + 1].split(" to ")))
        assert value == pytest.approx(spline(2.5, nu), abs=error / 10)
        assert band == pytest.approx([value - 1.96 * error, value + 1.96 * error], abs=error / 4)


def test_a_mistyped_x_is_named_and_both_ends_are_still_read(lab):
    html = read_at(lab, "soon")
    assert "got “soon”" in html
    assert [float(x) for x in re.findall(r"<tr><td>(.*?)</td>", html)[::4]] == pytest.approx(X[[0, -1]])


def test_dates_are_read_and_a_derivative_too_high_has_no_band(lab):
    lab.session.load("days.csv", table(np.datetime64("2020-01-01") + np.arange(60)))
    lab.settings.derivative = 2
    cells = re.findall(r"<td>(.*?)</td>", read_at(lab, "2020-01-10"))
    assert (cells[0], len(cells)) == ("2020-01-10", 4)
    assert float(cells[1].split(" ± ")[0]) == pytest.approx(np.sin(1.5), abs=0.1)


def test_inflection_points_are_listed_only_on_request(lab):
    follower = inspector(lab)
    lab.settings.tab = "features"
    assert [row.kind for row in follower.result.rows] == ["peak", "trough", "peak"]
    lab.settings.inflections = True
    assert "steepest fall" in [row.kind for row in follower.result.rows]


def test_interpolating_tied_rows_draws_no_band(lab):
    lab.settings.set_lam(0.0)
    assert lab.scene.curve.band is not None
    lab.session.load("tied.csv", table([0, *X], [1, *Y]))
    lab.settings.set_lam(0.0)
    assert (lab.scene.curve.band, lab.scene.derivative.band) == (None, None)


def test_saved_work_wins_over_the_address_that_a_reload_left(lab):
    saved = write_work(Work(lab.session.upload, lab.settings.values()))
    start = start_from(read_link("source=file&x_column=t&y_column=v&derivative=3"))
    reloaded = Lab(Session(work=start.work))
    sharing = Sharing(reloaded, start, Link({}), None)
    reloaded.session.load("work.json", saved)
    assert (reloaded.session.upload.name, reloaded.settings.derivative, sharing.items[-1].text) == (
        "wave.csv",
        1,
        "",
    )


def test_one_row_is_refused_in_plain_words(lab):
    lab.session.load("one.csv", b"a,b\n1,2\n")
    assert "only one row" in lab.error


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (29321.46, 9.5, "29,321.5 ± 9.5"),
        (-133.7, 13, "-134 ± 13"),
        (0.25, 0, "0.25 ± 0"),
        (-2879123, 43210, "(-2.879 ± 0.043)×10⁶"),
    ],
)
def test_a_value_is_written_as_far_as_its_error(value, error, text):
    assert with_error(value, error) == text
