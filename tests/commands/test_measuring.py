import json
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import smoothing
from smoothing.analysis.measure_options import MEASURES, Measures
from smoothing.analysis.picture import Picture
from smoothing.cli import main
from smoothing.data.dataset import Dataset
from smoothing.data.formats import supported

T = np.linspace(1, 11, 500)
NOISE = np.random.default_rng(0).normal(0, 0.02, (4, T.size))
PEAKS = sum(height * np.exp(-(((T - at) / 0.15) ** 2) / 2) for height, at in ((4, 4), (1, 8)))
AREA = 4 * 0.15 * (2 * np.pi) ** 0.5
COLUMNS = {
    "trace": 2 + 0.3 * T + PEAKS + NOISE[0],
    "<b>": 2 * PEAKS + NOISE[1],
    "growth": np.exp(0.5 * T + NOISE[2]),
    "heading": (100 * T + 50 * NOISE[3]) % 360,
}


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(T, "D").round("s")
    pd.DataFrame({"t": T, **COLUMNS, "day": days}).to_csv("run.csv", index=False)


def run(capsys, line):
    return main(["fit", "run.csv", *["--x", "t"] * ("--x " not in line), *line.split()]), *capsys.readouterr()


def measures(capsys, line):
    status, out, err = run(capsys, f"{line} --json")
    assert status == 0, err
    return json.loads(out)["measures"]


def near(found, truth):
    return abs(found["value"] - truth) < 3 * found["stderr"] < 0.1 * abs(truth)


def test_every_output_measures_from_the_subtracted_baseline(capsys):
    asked = "--y trace --baseline subtracted --between 5 3 --crossings 2 --peak-table --least-prominence 0.5"
    found = measures(capsys, f"{asked} -o out.xlsx -o out.py -o out.html -o out.svg")
    assert found["between"] == [3, 5] and near(found["area"], AREA)
    places = [each["x"] for each in found["crossings"]]
    assert places == approx(4 + 0.15 * np.sqrt(2 * np.log(2)) * np.array([-1, 1]), abs=0.005)
    assert [peak["area"] for peak in found["peak_table"]] == approx([AREA], rel=0.03)

    book = pd.read_excel("out.xlsx", sheet_name=None, engine="calamine")
    assert list(book) == ["Results", "Range", "Crossings", "Peaks", "Rise and fall"]
    assert book["Results"]["trace fit less baseline"].to_numpy() == approx(PEAKS, abs=0.08)
    assert book["Range"].value[0] == approx(found["area"]["value"])
    assert list(book["Crossings"].t) == approx(places)
    assert book["Peaks"]["area (trace × t)"][0] == approx(found["peak_table"][0]["area"])
    script = runpy.run_path("out.py")
    assert script["area"] == approx((found["area"]["value"], found["area"]["stderr"]))
    assert [each.x for each in script["crossings"]] == approx(places) and len(script["peaks"]) == 1
    text = supported(*script["area"])
    assert Path("out.html").read_text(encoding="utf-8").count(text) == 2  # in a table, and in the methods
    assert "trace − baseline" in Path("out.svg").read_text(encoding="utf-8")
    assert text in run(capsys, asked)[1]


def test_a_picture_draws_the_baseline_or_takes_it_off_every_part():
    y = COLUMNS["trace"]
    dataset, fit, baseline = Dataset("", T, y, (1, 11)), smoothing.fit(T, y), smoothing.baseline(T, y)
    shown = Picture(dataset, fit, baseline=baseline)
    assert shown.under.y == approx(2 + 0.3 * shown.under.x, abs=0.05)
    assert shown.points.y == approx(y)
    left = Picture(dataset, fit, baseline=baseline, subtract=True)
    assert left.under is None
    for x, values in ((left.points.x, left.points.y), *((left.curve.x, edge) for edge in left.curve.band)):
        assert values == approx(np.interp(x, T, PEAKS), abs=0.1)
    assert np.median(Picture(dataset, fit, nu=1, baseline=baseline, subtract=True).curve.y) == approx(
        0, abs=0.1
    )


@pytest.mark.parametrize("scales", ["--y-scale log", "--y-scale log --x-scale log"])
def test_log_scales_give_the_files_units(capsys, scales):
    found = measures(capsys, f"--y growth {scales} --between 2 8 --crossings 20 -o out.py")
    rise = np.exp(4) - np.exp(1)
    assert near(found["area"], 2 * rise) and near(found["mean_slope"], rise / 6)
    assert near(found["mean_rate"], 3 / np.log(4) if "x-scale" in scales else 0.5)
    (crossing,) = found["crossings"]
    assert (crossing["value"], crossing["x"]) == approx((20, 2 * np.log(20)), abs=3 * crossing["x_stderr"])
    script = runpy.run_path("out.py")
    assert [script["area"], script["mean_slope"]] == approx(
        [found[k]["value"] for k in ("area", "mean_slope")]
    )
    grid = np.linspace(script["a"], script["b"], 300)
    base, along = (10, 10**grid) if "x-scale" in scales else (np.e, grid)
    draws = base ** script["fit"].draws(grid, 4000)
    areas, slopes = (draws[:, 1:] + draws[:, :-1]) @ np.diff(along) / 2, (draws[:, -1] - draws[:, 0]) / 6
    assert [found[k]["stderr"] for k in ("area", "mean_slope")] == approx(
        [areas.std(), slopes.std()], rel=0.05
    )


def test_an_angle_crosses_in_each_turn_and_has_no_area(capsys):
    found = measures(capsys, "--y heading --y-scale degrees --between 2 10 --crossings 180")
    assert "area" not in found and near(found["mean_slope"], 100) and "no area" in found["range_notes"][0]
    assert [each["x"] for each in found["crossings"]] == approx([1.8, 5.4, 9.0], abs=0.01)


def test_a_season_leaves_the_slope_to_the_trend(capsys):
    pd.DataFrame({"t": T, "y": (T - 5) ** 2 + 3 * np.sin(2 * np.pi * T) + NOISE[0]}).to_csv(
        "run.csv", index=False
    )
    found = measures(capsys, "--y y --season 1 --between 6 8.25 --crossings 0 --crossing-order 1 -o out.py")
    assert near(found["trend_slope"], 4.25) and near(found["mean_slope"], 4.25 + 3 / 2.25)
    assert [each["x"] for each in found["crossings"]] == approx([5], abs=0.05)
    script = runpy.run_path("out.py")
    assert (script["trend_slope"].value, len(script["crossings"])) == (
        approx(found["trend_slope"]["value"]),
        1,
    )


def test_dates_are_typed_and_given_as_dates(capsys):
    found = measures(capsys, "--x day --y <b> --between 2020-01-04 2020-01-06 --crossings 7.9 --peak-table")
    assert near(found["area"], 2 * AREA) and found["area"]["unit"] == "<b> × day"
    assert abs(pd.Timestamp(found["peak_table"][0]["x"]) - pd.Timestamp("2020-01-05")) < pd.Timedelta("10min")
    assert run(capsys, "--x day --y <b> --crossings 4 --peak-table -o out.html -o out.xlsx")[0] == 0
    assert "<b>" not in Path("out.html").read_text(encoding="utf-8")


def test_many_series_have_columns_in_their_summary(capsys):
    asked = "--y trace <b> --together --baseline subtracted --between 3 5 --crossings 6 --peak-table"
    status, out, _ = run(capsys, f"{asked} --json -o out.xlsx -o out.py -o out.png")
    rows = json.loads(out)["series"]
    assert status == 0 and [row["area"] for row in rows] == approx([AREA, 2 * AREA], rel=0.03)
    assert [row["crossing_x"] for row in rows] == [
        None,
        approx(4 - 0.15 * np.sqrt(2 * np.log(8 / 6)), abs=0.005),
    ]
    book = pd.read_excel("out.xlsx", sheet_name=None, engine="calamine")
    assert list(book["Summary"]["main peak at"]) == approx([4, 4], abs=0.01)
    assert list(book["Crossings"].series) == ["<b>"] * 2
    assert runpy.run_path("out.py")["measured"]["<b>"]["area"].value == approx(rows[1]["area"])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--between 2 2", "two different"),
        ("--between 0 2 --x-scale log", "above zero"),
        ("--crossings 0 --y-scale log", "above zero"),
        ("--crossings 0 --crossing-order 2", "m = 3 or more"),
        ("--crossing-order 1", "without --crossings"),
        ("--baseline-width 1", "without --baseline"),
        ("--least-prominence 0.1", "without --peak-table"),
        ("--table measures -o out.csv", "needs --between"),
        ("--baseline subtracted --y-scale log", "A log y cannot"),
        ("--baseline --y-scale degrees", "no baseline"),
        ("--peak-table --y-scale log", "linear scale"),
        ("--z growth --between 1 2", "not supported with --z"),
    ],
)
def test_what_cannot_be_measured_is_refused_with_the_reason(capsys, words, message):
    status, _, err = run(capsys, f"--y trace {words}")
    assert status == 1 and message in err


def test_the_request_has_each_declared_default():
    assert {name: getattr(Measures(), name) for name in MEASURES} == {
        n: row.default for n, row in MEASURES.items()
    }


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.2, 0.0996, "1.20 ± 0.10"),
        (12345.6, 432, "12,350 ± 430"),
        (-0.001, 0.5, "0.00 ± 0.50"),
        (1e-7, 3e-9, "(1.000 ± 0.030)×10⁻⁷"),
        (1.5, np.nan, "1.5 ± –"),
    ],
)
def test_only_the_supported_digits_are_written(value, error, text):
    assert supported(value, error) == text


def test_the_fastest_rise_and_fall_stand_in_every_summary(capsys):
    slope = 8 * np.exp(-0.5) / 0.15
    found = json.loads(run(capsys, "--y <b> --m 3 --json -o out.html -o out.xlsx")[1])
    assert near(found["fastest_rise"], slope) and near(found["fastest_fall"], -slope)
    assert [found[key]["x"] for key in ("fastest_rise", "fastest_fall")] == approx([3.85, 4.15], abs=0.01)
    text = supported(found["fastest_fall"]["value"], found["fastest_fall"]["stderr"])
    assert text in run(capsys, "--y <b> --m 3")[1] and text in Path("out.html").read_text(encoding="utf-8")
    sheet = pd.read_excel("out.xlsx", sheet_name="Rise and fall", engine="calamine")
    assert list(sheet.value) == approx([slope, -slope], rel=0.02)
    found = json.loads(run(capsys, "--y growth --y-scale log --json")[1])
    assert near(found["fastest_rise"], 0.5) and found["fastest_fall"] is None
    assert found["fastest_rise"]["label"] == "Fastest relative rise"


def test_every_measure_can_be_taken_on_the_trend(capsys):
    y = 2 * T + 3 * np.exp(-(((T - 6) / 0.6) ** 2) / 2) + 3 * np.sin(4 * np.pi * T) + NOISE[0]
    pd.DataFrame({"t": T, "y": y}).to_csv("run.csv", index=False)
    asked = "--y y --season 0.5 --crossings 6 --between 1 2.25 --read-at 2.125"
    drawn = measures(capsys, asked)
    assert len(drawn["crossings"]) > 5 and drawn["crossings"][0]["curve"] == drawn["area"]["curve"] == "fit"
    assert [drawn["values"][0][key] for key in ("value", "derivative")] == approx([7.25, 2], abs=0.1)
    assert measures(capsys, f"{asked} --measure-on fit --read-at 2")["values"][1]["derivative"] == approx(
        2 + 12 * np.pi, rel=0.01
    )
    trend = measures(capsys, f"{asked} --measure-on trend --peak-table -o out.py")
    assert [(each["x"], each["curve"]) for each in trend["crossings"]] == [(approx(3, abs=0.01), "trend")]
    assert near(trend["area"], 2.25**2 - 1) and trend["area"]["label"] == "Area of the trend"
    assert trend["values"][0]["value"] == approx(4.25, abs=0.02)
    assert [(each["x"], each["height"]) for each in trend["peak_table"]] == [approx((6, 3), abs=0.1)]
    script = runpy.run_path("out.py")
    assert (script["area"].value, *script["values"]) == approx((trend["area"]["value"], 4.25), abs=0.02)
    assert "without --season" in run(capsys, "--y y --measure-on trend")[2]


def test_a_shown_baseline_gives_the_area_from_zero_and_above_it(capsys):
    found = measures(capsys, "--y trace --baseline shown --between 3 5")
    assert near(found["area"], AREA + 6.4) and near(found["area_above_baseline"], AREA)
    labels = [found[key]["label"] for key in ("area", "area_above_baseline")]
    assert labels == ["Area from zero", "Area above the baseline"]


@pytest.mark.parametrize(("gap", "blanked"), [((4, 8), True), ((5.9, 6.1), True), ((4, 8), False)])
def test_a_crossing_within_a_gap_names_the_gap(capsys, gap, blanked):
    t = T.round(2)
    kept = (t <= gap[0]) | (t >= gap[1])
    t = np.where(np.abs(t - gap[0]) < 0.015, gap[0], np.where(np.abs(t - gap[1]) < 0.015, gap[1], t))
    pd.DataFrame({"t": t, "y": t + NOISE[0]})[kept].to_csv("run.csv", index=False)
    out = run(capsys, "--y y --crossings 6" + " --longest-gap 0.1" * blanked)[1]
    assert "The level 6 is crossed in the gap from {} to {}".format(*gap) in out
    assert "none stands out" not in out
