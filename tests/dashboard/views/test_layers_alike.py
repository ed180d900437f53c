"""The page, Matplotlib, HoloViews and the interactive file draw the same layers, in the same places."""

import json
import re
from html import unescape

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from bokeh.models import ColumnDataSource
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from smoothing.analysis.frames import make_frames
from smoothing.dashboard.curve import exports
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.pin import Pin
from smoothing.dashboard.views.curve.fit_plot import FitPlot
from smoothing.dashboard.views.curve.x_axis import SharedXAxis
from smoothing.export.curve_panels import fit_panel
from smoothing.export.holoviews import fit_plot

RANDOM = np.random.default_rng(0)
X = np.linspace(2, 10, 41)
PUSH = RANDOM.normal(size=X.size)
Y = np.sin(X / 2) + 3 * PUSH + RANDOM.normal(0, 0.01, X.size)
KEPT = np.arange(X.size) != 7
DATA = "Data at mean regressors"
SOURCES = {
    DATA: "points",
    "Left out (1), as read": "left out",
    "Passes through": "through",
    "Spline": "fit",
    "model": "fit overlay",
}
LABELS = {*SOURCES, "95% band", "95% prediction", "Draws", "Rising", "Falling"}


@pytest.fixture(scope="module")
def lab():
    lab, table = Lab(), pd.DataFrame({"x": X, "y": Y, "push": PUSH, "model": np.cos(X)})
    lab.session.load("run.csv", table.to_csv(index=False).encode())
    lab.settings.param.update(x_column="x", y_column="y")
    lab.settings.param.update(covariates=["push"], overlay="model", through=[0.0, 0.0], prediction=True)
    lab.settings.param.update(draws=3, shade_slope=True)
    lab.leave_out((X[7] - 0.01, X[7] + 0.01), np.sin(X[7] / 2) + 3 * PUSH.mean() + np.array([-0.1, 0.1]))
    assert lab.error == ""
    return lab


def on_the_page(lab):
    view = FitPlot(SharedXAxis(lab), lab, Pin(lab))
    view.show(lab.scene)
    sources = {each.name: each.data for each in view.plot.select({"type": ColumnDataSource})}
    assert all(len(next(iter(sources[key].values()))) for key in ("prediction", "draws", "rising", "falling"))
    labels = map(unescape, re.findall("<span>(.*?)</span>", view._heading.html))
    return labels, {label: (sources[key]["x"], sources[key]["y"]) for label, key in SOURCES.items()}


def in_matplotlib(lab):
    fit_panel(axes := Figure().subplots(), exports._analysis(lab.scene))
    return axes.get_legend_handles_labels()[1], {each.get_label(): each.get_data() for each in axes.lines}


def in_holoviews(lab):
    plot = fit_plot(exports._analysis(lab.scene).picture())
    for back_end in ("bokeh", "matplotlib"):
        hv.render(plot, backend=back_end)
    places = {each.label: (each.dimension_values(0), each.dimension_values(1)) for each in plot}
    return places, places


def in_the_interactive_file(lab):
    page = exports.interactive_file(lab.scene)[1].decode()
    content = json.loads(re.search('id="content">(.*?)</script>', page)[1])
    assert content["x"]["range"] == pytest.approx([0, 10], abs=0.2)
    places = {each["label"]: (each["x"], each["y"]) for each in content["curve"]["layers"]}
    return places, places


@pytest.mark.filterwarnings("ignore:Setting the 'color'")  # HoloViews gives its spans a facecolor too
@pytest.mark.parametrize("draw", [on_the_page, in_matplotlib, in_holoviews, in_the_interactive_file])
def test_every_back_end_draws_the_same_layers(lab, draw):
    labels, places = draw(lab)
    assert set(labels) == LABELS
    level = 3 * PUSH[KEPT].mean()
    assert_allclose(places[DATA], [X[KEPT], np.sin(X[KEPT] / 2) + level], atol=0.04)
    assert_allclose(places["Left out (1), as read"], [[X[7]], [Y[7]]], atol=1e-5)
    assert_allclose(places["Passes through"], [[0], [0]])
    assert_allclose(places["model"], [X[KEPT], np.cos(X[KEPT])], atol=1e-5)
    x, y = np.array(places["Spline"])
    assert_allclose([x[0], y[0], x[-1]], [0, 0, 10], atol=1e-5)
    assert_allclose(y[x > 2], np.sin(x[x > 2] / 2) + level, atol=0.04)


def test_a_drag_keeps_the_curve_out_to_its_points(lab):
    scene = lab.scene
    frames = make_frames(scene.dataset, scene.snapshot.model, scene.smoother, around=scene.fit.lam, seconds=0)
    assert frames.x[0] == 0
    assert_allclose(frames.curve[:, 0], 0, atol=1e-6)
