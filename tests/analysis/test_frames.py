"""Frames, decoded and blended by the page's own script, against exact fits halfway between them."""

import json
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import smoothing
from smoothing.analysis.bins import BINNED_N
from smoothing.analysis.frames import BLENDED, make_frames
from smoothing.analysis.model import Model
from smoothing.analysis.picture import SCREEN, Picture, Shown
from smoothing.data.formats import number
from smoothing.data.selection import Selection, select
from smoothing.data.sources import ExampleSource
from smoothing.solver.runtime.progress import Stopped, watching

SCRIPT = (Path(smoothing.__file__).parent / "assets" / "frames.js").read_text(encoding="utf-8")
PIXELS = 300  # the height of a plot


def run_script(expression):
    playwright = pytest.importorskip("playwright")
    node = shutil.which("node") or Path(playwright.__file__).parent / "driver" / "node"
    lists = "(_, value) => ArrayBuffer.isView(value) ? [...value] : value"
    code = f"{SCRIPT}\n;(async () => console.log(JSON.stringify({expression}, {lists})))()"
    return json.loads(
        subprocess.run([node], input=code, encoding="utf-8", capture_output=True, check=True).stdout
    )


def blended(frames, lams):
    decoded = f"await decodeFrames({json.dumps(frames.encoded, allow_nan=False)})"
    return run_script(f"(frames => {lams.tolist()}.map(lam => frameAt(frames, lam)))({decoded})")


def problem(n, model):
    dataset = ExampleSource("II", n, 0.1, 2, "random" if n == 200 else "even", 0.0, 0.0).load()
    return dataset, model, model.prepare(dataset)


@pytest.mark.parametrize(
    ("n", "model", "nu", "zoom"),
    [
        (50, Model(), 1, None),
        (50, Model(3), 2, None),
        (200, Model(), 1, (0.2, 0.4)),
        (50, Model(noise="ar1", rho=0.5), 1, None),
        (300, Model(adaptive=True), 2, None),
        (BINNED_N, Model(), 1, None),
    ],
)
def test_a_blend_is_within_a_pixel_of_the_exact_fit(n, model, nu, zoom):
    dataset, _, smoother = given = problem(n, model)
    frames = make_frames(*given, Shown(nu), zoom, seconds=np.inf)
    assert tuple(frames.lams[[0, -1]]) == smoother.lam_range
    lams = np.sqrt(frames.lams[1:] * frames.lams[:-1])[:: 1 if n < BINNED_N else 4]
    inner = slice(frames.x.size // 30, -frames.x.size // 30)  # a band flares out of the plot at the ends
    for lam, frame in zip(lams, blended(frames, lams), strict=True):
        fit = smoother.fit(lam)
        for name, order in (("curve", 0), ("derivative", nu)):
            values = fit(frames.x, order)
            low, high = fit.band(frames.x, order) if fit.has_band(order) else (values, values)
            drawn = [values, low[inner], high[inner], *([] if order else [dataset.y])]
            pixel = np.ptp(np.concatenate(drawn)) / PIXELS
            np.testing.assert_allclose(frame[name]["y"], values, rtol=0, atol=pixel)
            np.testing.assert_allclose(frame[name]["low"][inner], low[inner], rtol=0, atol=pixel)
            np.testing.assert_allclose(frame[name]["high"][inner], high[inner], rtol=0, atol=pixel)
        for name in ("df", "sigma", "gcv", "width"):
            assert frame[name] == pytest.approx(getattr(fit, name), rel=0.005)


def test_a_derivative_with_no_band_has_no_reach():
    frames = make_frames(*problem(50, Model()), Shown(derivative=3))
    assert frames.derivative.any() and not frames.derivative_reach.any()


def test_with_no_time_only_the_nearest_frames_are_made_and_the_work_can_be_stopped():
    given = problem(50, Model())
    frames = make_frames(*given, around=1e-6, seconds=0)
    assert frames.lams.size == BLENDED and frames.lams[0] < 1e-6 < frames.lams[-1]
    with watching(is_unwanted=lambda: True), pytest.raises(Stopped):
        make_frames(*given)


def test_a_level_curve_and_a_missing_width_survive_the_encoding():
    frames = make_frames(*problem(50, Model()))
    frames = replace(frames, curve=frames.curve * 0 + 1e9, width=frames.width * np.nan)
    (frame,) = blended(frames, np.array([1e-6]))
    assert frame["width"] is None and np.allclose(frame["curve"]["y"], 1e9, rtol=1e-14)


def test_the_script_writes_numbers_as_python_does():
    values = [0.0, *(10 ** np.random.default_rng(0).uniform(-14, 9, 200)).tolist()]
    assert run_script(f"{values}.map(value => formatNumber(value, 4))") == [number(v, 4) for v in values]


@pytest.mark.parametrize(
    ("choice", "model"),
    [
        ({"x_scale": "log", "y_scale": "log"}, Model()),
        ({"y_scale": "degrees", "longest_gap": 5}, Model()),
        ({}, Model(shape="increasing")),
    ],
)
def test_a_frame_is_drawn_as_the_exact_curve_is_on_any_scale_and_with_a_lopsided_band(choice, model):
    x = np.delete(np.arange(1.0, 81), range(60, 70))
    y = 30 + 900 / (1 + np.exp(8 - x / 4)) + np.random.default_rng(0).normal(0, 5, x.size)
    dataset = select("table", pd.DataFrame({"x": x, "y": y}), Selection("x", "y", **choice))
    smoother = model.prepare(dataset)
    frames = make_frames(dataset, model, smoother, around=1e-6, seconds=0)
    assert ("derivative_skew" in frames.encoded["names"]) == bool(model.shape)
    (frame,) = blended(frames, frames.lams[1:2])
    for name, nu in (("curve", 0), ("derivative", 1)):
        exact = Picture(dataset, smoother.fit(frames.lams[1]), nu=nu, medium=SCREEN).curve
        for key, values in zip(("x", "y", "low", "high"), (exact.x, exact.y, *exact.band), strict=True):
            drawn = np.array(frame[name][key], dtype=float)
            np.testing.assert_allclose(drawn, values, rtol=0, atol=np.nanmax(np.abs(values)) / 1000)
        if dataset.scales.turn and not nu:
            assert np.nanmax(np.abs(np.diff(exact.y))) < 20 and np.nanmax(exact.y) == pytest.approx(360)
            assert np.isnan(exact.y[(exact.x > 60) & (exact.x < 71)]).all()
