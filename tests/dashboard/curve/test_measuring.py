"""The Measure card and the points to pass through, worked as a browser would report it."""

import io
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import make_smoothing_spline

from smoothing.analysis import measures
from smoothing.analysis.options import WHAT_CURVE
from smoothing.dashboard.curve import exports, pointing
from smoothing.dashboard.curve.framer import Framer
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.links import read_link, write_link
from smoothing.dashboard.session.saved_work import Work, write_work
from smoothing.dashboard.views.curve.board import curve_board
from smoothing.dashboard.views.curve.model_controls import model_section
from smoothing.dashboard.views.widgets.form import Form

X = np.linspace(0, 10, 400)
PEAKS = [(7.0, 5.0, 0.12), (2.0, 3.0, 0.15), (4.5, 1.0, 0.1)]  # place, height and σ
DRIFT = 10 + 0.5 * X
Y = DRIFT + sum(h * np.exp(-(((X - at) / s) ** 2) / 2) for at, h, s in PEAKS)
Y += np.random.default_rng(1).normal(0, 0.02, X.size)


class Page:
    def __init__(self, x=X, **settings):
        self.lab = lab = Lab()
        lab.session.load(
            "run.csv", ("t,v\n" + "\n".join(f"{a},{b}" for a, b in zip(x, Y, strict=True))).encode()
        )
        lab.settings.param.update(settings)
        self.settings, self._parts = lab.settings, [curve_board(lab)]
        self._root = self._parts[0].get_root()

    def open_model(self):
        section = model_section(self.lab, WHAT_CURVE)
        section.toggle.opened = True
        self._parts += section.items
        return section

    def _forms(self, parts=None):
        for part in self._parts if parts is None else parts:
            if part.visible:
                yield from [part] if isinstance(part, Form) else self._forms(getattr(part, "objects", ()))

    @property
    def html(self):
        return "".join(form.html for form in self._forms())

    def send(self, name, value=""):
        form = next(form for form in self._forms() if f'name="{name}"' in form.html)
        form._handle_msg({"name": name, "value": value})

    def values_of(self, name):
        return re.findall(f'name="{name}" value="(.*?)"', self.html)

    def rows(self):
        rows = (re.findall(r"<td>(?:<button.*?>)?(.*?)</", row) for row in self.html.split("<tr>"))
        return [row for row in rows if row]

    def drawn(self, name):
        source = self._root.select_one({"name": name})
        return source and source.data


def value(cell):
    return float(cell.split(" ± ")[0].replace(",", ""))


def test_the_card_costs_nothing_until_it_is_opened_and_then_lists_the_peaks_by_prominence(monkeypatch):
    calls, compute = [], measures._peaks
    monkeypatch.setattr(measures, "_peaks", lambda *arguments: calls.append(1) or compute(*arguments))
    page = Page()
    assert (calls, page.drawn("summits"), "What to measure" in page.html) == ([], None, False)
    page.send("measure")
    for row, (at, height, sigma) in zip(page.rows(), PEAKS, strict=True):
        expected = at, height, height, 2.355 * sigma, height * sigma * np.sqrt(2 * np.pi)
        assert list(map(value, row)) == pytest.approx(expected, rel=0.06)
    page.send("least_prominence", "50%")
    assert len(page.rows()) == len(page.drawn("summits")["x"]) == 2 and "2 of 3 peaks" in page.html
    page.send("least_prominence", "7")
    assert "got “7”" in page.html and len(page.rows()) == 2
    page.send("shut")
    page.settings.set_lam(1e-7)
    assert (len(calls), len(page.drawn("summits")["x"])) == (1, 0)


def test_a_row_zooms_to_its_peak_and_the_way_back_leads_to_the_zoom_before():
    page = Page(tab="peaks", window=(1.0, 9.0))
    for key, (at, _, sigma) in zip(page.values_of("row"), PEAKS, strict=True):
        page.send("row", key)
        (start,), (end,), (low, high) = *page.drawn("range").values(), page.settings.window
        assert at - 3 < low < start < at - sigma and at + sigma < end < high < at + 3
    page.send("back")
    assert page.settings.window == (1.0, 9.0)
    page.send("back")
    assert page.settings.window is None


def test_a_dragged_or_typed_range_has_scipys_area_and_slope():
    page = Page(tab="range")
    spline = make_smoothing_spline(X, Y, lam=page.lab.scene.fit.lam * X.size * np.ptp(X) ** 3)
    page.lab.measure_over((6.0031, 12.0), 0.01)
    assert page.settings.between == [6.0, 10.0] and page.lab.pointer == "range"
    page.lab.measure_over((11.0, 12.0), 0.01)  # beside the data
    page.send("to", "7")
    area, slope = (value(row[1]) for row in page.rows())
    assert (area, slope) == pytest.approx((float(spline.integrate(6, 7)), spline(7) - spline(6)), abs=2e-3)
    assert [list(ends) for ends in page.drawn("range").values()] == [[6.0], [7.0]]
    page.send("to", "6")
    assert "two different" in page.html and page.lab.error == ""
    page.send("shut")
    assert (page.lab.pointer, len(page.drawn("range")["start"])) == ("zoom", 0)


def test_a_range_and_crossings_are_in_dates():
    page = Page(np.datetime64("2020-01-01") + np.arange(X.size), tab="range", time_unit="day")
    page.send("from", "2020-11-26")  # row 330, past the last peak
    assert page.values_of("to") == ["2021-02-03"]
    assert value(page.rows()[0][1]) == pytest.approx(np.trapezoid(DRIFT[330:]), rel=1e-3)
    page.send("from", "soon")
    assert "Expected a date" in page.html
    page.settings.param.update(tab="crossings", crossings=[16.0])
    assert [row[2][:10] for row in page.rows()] == ["2020-09-30", "2020-10-12"]


def test_crossings_by_the_slope_are_marked_on_both_plots():
    page = Page(tab="crossings", derivative=2)
    page.send("crossings", "0")
    page.send("crossing_order", "1")
    marks, rates = page.drawn("crossings"), page.drawn("rate crossings")
    summit = np.abs(marks["x"] - 7).argmin()
    assert (marks["x"][summit], marks["y"][summit], rates["y"][summit]) == pytest.approx(
        (7, 18.5, 0), abs=0.05
    )
    assert page.settings.derivative == 1 and marks["low"][summit] < marks["x"][summit] < marks["high"][summit]


def test_with_a_season_the_crossings_of_the_trends_slope_are_marked_on_its_plot():
    page = Page(tab="crossings")
    y = 1 - (X - 6) ** 2 / 10 + np.sin(2 * np.pi * X) + np.random.default_rng(0).normal(0, 0.02, X.size)
    page.lab.session.load("cycle.csv", pd.DataFrame({"t": X, "v": y}).to_csv(index=False).encode())
    page.settings.param.update(tab="crossings", season=1.0, crossings=[0.0], crossing_order=1)
    assert page.drawn("rate crossings")["x"] == pytest.approx([6], abs=0.1)
    with pytest.raises(ValueError, match=re.escape(WHAT_CURVE)):  # a heading that the sidebar has
        exports.table_file("coefficients", "csv", page.lab.scene)


def test_a_subtracted_baseline_leaves_the_plot_the_frames_and_the_pointer_alike():
    page = Page(tab="peaks")
    lab, framer = page.lab, Framer(page.lab)
    page.send("baseline", "shown")
    np.testing.assert_allclose(page.drawn("baseline")["y"], 10 + 0.5 * page.drawn("baseline")["x"], atol=0.05)
    framer.update()
    page.send("baseline", "subtracted")
    assert lab.frames is None
    np.testing.assert_allclose(page.drawn("points")["y"], Y - DRIFT, atol=0.05)
    framer.update()
    frames, baseline = lab.frames, lab.scene.measured.baseline
    index = np.searchsorted(frames.lams, lab.scene.fit.lam)
    lab.step_to(frames.lams[index])
    assert lab.scene.measured.baseline is baseline
    for rows, series in (frames.curve, lab.scene.curve), (frames.derivative, lab.scene.derivative):
        _, own, exact = np.intersect1d(frames.x, series.x, return_indices=True)
        np.testing.assert_allclose(rows[index, own], series.y[exact], atol=1e-7)
    page.settings.param.update(tab="values", read_at=[7.0])
    assert value(page.rows()[0][1]) == pytest.approx(5, abs=0.06)
    lab.place_point((8.99, 9.01), (-0.01, 0.01))
    assert page.settings.through == pytest.approx([9, 14.5], abs=0.05)
    assert page.drawn("through")["y"] == pytest.approx([0], abs=0.01)
    lab.leave_out((6, 8), (4, 6))
    assert page.settings.excluded_in["v"] == np.flatnonzero(Y - DRIFT > 4).tolist()


def test_the_frames_of_a_trend_are_less_the_baseline_too():
    lab = Page(baseline="subtracted", season=1.3).lab
    Framer(lab).update()
    index = np.searchsorted(lab.frames.lams, lab.scene.fit.lam)
    lab.step_to(lab.frames.lams[index])
    _, own, exact = np.intersect1d(lab.frames.x, lab.scene.drawn("trend").x, return_indices=True)
    np.testing.assert_allclose(
        lab.frames.parts["trend"][index, own], lab.scene.drawn("trend").y[exact], atol=1e-6
    )


def test_a_baseline_that_cannot_be_had_is_named_and_the_fit_stays():
    page = Page(tab="range", y_scale="log")
    assert page.values_of("baseline") == ["off", "shown"] and "peaks" not in page.values_of("tab")
    page.settings.baseline = "subtracted"
    assert "log y" in page.lab.scene.baseline_fault and page.lab.up_to_date


def test_links_saved_work_and_downloads_carry_the_measures():
    asked = {"tab": "peaks", "between": [6.0, 8.0], "crossings": [2.5], "baseline": "subtracted"}
    asked |= {"baseline_width": 1.0, "least_prominence": 0.5, "through": [0.0, 10.0]}
    page, reopened = Page(**asked), Lab()
    assert asked.items() <= read_link(write_link(page.settings.values())).values.items()
    reopened.session.load("work.json", write_work(Work(page.lab.session.upload, page.settings.values())))
    files = [partial(exports.table_file, name) for name in ("peaks", "range", "crossings")]
    peaks, over, crossings = (pd.read_csv(io.BytesIO(make("csv", reopened.scene)[1])) for make in files)
    assert peaks.iloc[:, 0].tolist() == pytest.approx([7, 2], abs=0.01)
    assert over["value"][0] == pytest.approx(5 * 0.12 * np.sqrt(2 * np.pi), rel=0.03)
    assert len(crossings) == 4
    assert b"Passes through" in exports.figure_file("svg", "paper", ("fit",), reopened.scene)[1]


@pytest.mark.parametrize(
    ("tab", "table"), [("features", "Peaks and inflection points"), ("values", "Values")]
)
def test_links_to_the_older_tabs_open_them_in_the_card(tab, table):
    html = Page(**read_link(f"tab={tab}").values).html
    assert "What to measure" in html and f'aria-label="{table}"' in html


def test_points_are_typed_placed_and_removed():
    page = Page()
    section = page.open_model()
    page.send("through", "-1, 9.5")
    page.send("place")
    page.lab.place_point((8.96, 9.06), (14.53, 14.63))
    assert page.settings.through == [-1, 9.5, 9.01, 14.58]
    assert page.lab.scene.fit(np.array([-1, 9.01])) == pytest.approx([9.5, 14.58])
    assert list(page.drawn("through")["y"]) == [9.5, 14.58]
    axis = page._root.select_one({"name": "x range"})
    assert axis.start < -1 and (page.drawn("fit")["x"][0], page.drawn("fit")["y"][0]) == pytest.approx(
        (-1, 9.5)
    )
    page.send("drop_point", page.values_of("drop_point")[0])
    assert page.settings.through == [9.01, 14.58] and axis.start > -1
    page.lab.place_point((8.99, 9.09), (14.5, 14.6))
    assert (page.settings.through, len(page.drawn("through")["y"])) == ([], 0)
    section.toggle.opened = False
    assert page.lab.pointer == "zoom"


def test_a_shape_says_what_df_means_and_what_it_rules_out_is_not_offered():
    page = Page(m=1)
    page.open_model()
    assert 'value="convex"' not in page.html
    page.settings.m = 2
    assert 'value="convex"' in page.html and 'name="steps"' in page.html
    page.send("shape", "increasing")
    assert re.search(r'<p class="credit">[^<]*df[^<]*band', page.html) and 'name="steps"' not in page.html
    assert np.diff(page.drawn("fit")["y"]).min() > -1e-6


def test_a_pointed_date_is_rounded_to_a_day_or_a_minute():
    day = 86_400_000
    assert pointing.rounded(3.4 * day, day, dates=True) == 3 * day
    assert pointing.rounded(3 * day + 70_000, 100_000, dates=True) == 3 * day + 60_000


def test_the_trend_of_co2_is_measured_and_each_figure_names_its_curve():
    page = Page()
    page.lab.choose_data(source="co2")
    year = {"day": 365.25, "year": 1.0, "month": 12.0}[page.lab.scene.dataset.time.unit]
    page.settings.param.update(season=year, tab="values", rule="reml", noise_model="ar1", rho=0.7)
    page.send("read_at", "1987-08-01")
    assert "Fit with its season" in page.html and "of the trend ± s.e." in page.html
    plotted = np.interp(
        page.settings.read_at[0], page.drawn("derivative")["x"], page.drawn("derivative")["y"]
    )
    assert value(page.rows()[0][3]) == pytest.approx(plotted, rel=0.05) and plotted > 0
    page.settings.param.update(tab="crossings", crossings=[350.0])
    assert len(page.rows()) > 2 and "with the season" in page.html
    page.send("measure_on", "trend")
    (row,) = page.rows()
    assert "the trend’s" in page.html and abs(pd.Timestamp(row[2]) - pd.Timestamp("1987-11-30")).days < 15
    assert page.drawn("crossings")["y"] == pytest.approx([350])
    assert read_link(write_link(page.settings.values())).values["measure_on"] == "trend"
    table = pd.read_csv(io.BytesIO(exports.table_file("crossings", "csv", page.lab.scene)[1]))
    assert list(table.curve) == ["trend"]


def test_the_fastest_rise_and_fall_are_listed_and_marked():
    page = Page(tab="rates", m=3)
    slope = 5 * np.exp(-0.5) / 0.12
    assert [row[0] for row in page.rows()] == ["Fastest rise", "Fastest fall"]
    assert [value(row[1]) for row in page.rows()] == pytest.approx([0.5 + slope, 0.5 - slope], rel=0.03)
    assert page.drawn("bends")["x"] == pytest.approx([6.88, 7.12], abs=0.01)
