"""The views in Python alone, on data at the edge of what a plot or a slider can show."""

import numpy as np
import pytest
from bokeh.models import Range1d

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.settings import MANUAL
from smoothing.dashboard.views.curve.board import curve_board
from smoothing.dashboard.views.curve.data_controls import DataControls
from smoothing.dashboard.views.curve.smoothing_controls import SmoothingControls
from smoothing.dashboard.views.widgets.slider import Slider
from smoothing.solver import RULES

X = np.arange(30.0)
NOISY = np.sin(X / 4) + np.random.default_rng(0).normal(0, 0.1, X.size)
AWKWARD = {
    "constant": (X, np.full(X.size, 3.5)),
    "zero": (X, 0 * X),
    "line": (X, 2 * X + 1.5),
    "three points": (X[:3], NOISY[:3]),
    "mostly tied": (np.maximum(X, 24), NOISY),
    "tiny": (X * 1e-9, NOISY * 1e-12),
    "offset": (X + 1.7e9, NOISY + 1e9),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_axes_and_sliders_stay_usable(name):
    lab = Lab()
    board, controls = curve_board(lab), SmoothingControls(lab)
    DataControls(lab)
    root = board.get_root()
    rows = (f"{x:.17e},{y:.17e}" for x, y in zip(*AWKWARD[name], strict=True))
    lab.session.load("awkward.csv", "\n".join(["x,y", *rows]).encode())
    for rule in (*RULES, MANUAL):
        lab.choose_rule(rule)
        assert lab.error == "" and lab.up_to_date
        ranges = list(root.select({"type": Range1d}))
        assert len(ranges) == 6
        assert all(-np.inf < axis.start < axis.end < np.inf for axis in ranges)
        assert root.select_one({"name": "criteria plot"}).y_range.start > 0
        sliders = [item for item in controls.items if isinstance(item, Slider)]
        assert [slider.label for slider in sliders] == ["Smoothing λ", "Order m", "Assumed noise σ"]
        for slider in sliders:
            assert slider.start <= slider.value <= slider.end
