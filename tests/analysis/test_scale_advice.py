"""Scales are offered where the data call for them, and seldom elsewhere."""

import numpy as np
import pandas as pd
import pytest

import smoothing
from smoothing.analysis.advice import advice_for
from smoothing.analysis.scale_advice import on_scales
from smoothing.data.selection import Selection, select

EVEN, DECADES = np.linspace(0, 10, 100), np.geomspace(0.01, 1000, 100)
CASES = {
    "growth": (EVEN, lambda x, e: np.exp(0.7 * x + 0.1 * e), {"y_scale": "log"}),
    "dose": (DECADES, lambda x, e: 1 / (1 + 0.5 / x) + 0.05 * e, {"x_scale": "log"}),
    "power": (DECADES, lambda x, e: x**-0.8 * np.exp(0.1 * e), {"x_scale": "log", "y_scale": "log"}),
    "rising power": (DECADES, lambda x, e: x**0.7 * np.exp(0.1 * e), {"x_scale": "log", "y_scale": "log"}),
    "heading": (EVEN, lambda x, e: (90 * x + 10 * e) % 360, {"y_scale": "degrees"}),
    "phase": (EVEN, lambda x, e: np.angle(np.exp(1j * (2 * x + 0.2 * e))), {"y_scale": "radians"}),
    "sine": (EVEN, lambda x, e: 2 + np.sin(x) + 0.1 * e, None),
    "growth with even noise": (EVEN, lambda x, e: 5 * np.exp(0.7 * x) + e, None),
    "peak": (EVEN, lambda x, e: 1 + 500 * np.exp(-((x - 5) ** 2) / 2) + 0.1 * e, None),
    "line over decades": (DECADES, lambda x, e: x / 100 + e, None),
}


def table(x, y, **choice):
    return select("table", pd.DataFrame({"x": x, "y": y}), Selection("x", "y", **choice))


@pytest.mark.parametrize("name", CASES)
def test_the_right_scale_is_offered_in_nine_draws_of_ten_and_then_no_other(name):
    x, make, wanted = CASES[name]
    right = 0
    for seed in range(20):
        y = make(x, np.random.default_rng(seed).normal(size=x.size))
        found = on_scales(table(x, y))
        right += (found and found.remedy) == wanted and on_scales(table(x, y, **wanted or {})) is None
    assert right >= 18


def test_the_gap_is_named_in_dates_and_its_remedy_ends_the_warning():
    days = np.append(np.arange(40), np.arange(100, 140))
    x, y = pd.Timestamp("2020-01-01") + pd.to_timedelta(days, "D"), np.random.default_rng(0).normal(size=80)

    def gap_advice(dataset):
        return [
            each for each in advice_for(dataset, smoothing.fit(dataset.x, dataset.y)) if each.kind == "gap"
        ]

    (advice,) = gap_advice(table(x, y))
    assert "from 2020-02-09" in advice.message and "to 2020-04-10" in advice.message
    blank = table(x, y, **advice.remedy)
    assert blank.gaps.tolist() == [[39, 100]] and not gap_advice(blank)
