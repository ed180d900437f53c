"""Scales and gaps, as a visitor meets them."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import smoothing

from .test_races import WIRE

X = np.delete(np.geomspace(1, 1e5, 101), range(41, 70))
NOISE = np.random.default_rng(1).normal(size=(2, X.size))
Z = 1e3 / np.hypot(1, X / 30) * np.exp(0.1 * NOISE[0])
TABLE = pd.DataFrame({"f": X, "Z": Z, "other": Z * X**0.2 * np.exp(0.1 * NOISE[1])}).to_csv(index=False)


def test_the_advice_leads_to_log_axes_and_a_blank_gap_which_a_drag_and_a_link_keep(visitor):
    page = visitor.page
    visitor.upload("bode.csv", TABLE)
    visitor.button("Use a log x and a log y").click()
    visitor.button("Leave the gap blank").click()
    expect(visitor.status).to_contain_text("log x, log y, gaps left blank: 1")
    expect(page.get_by_role("heading", name="Log-log slope")).to_be_visible()
    x, y = visitor.drawn("fit", "x"), visitor.drawn("fit").astype(float)
    blank = (x > X[40]) & (x < X[41])
    np.testing.assert_array_equal(np.isnan(y), blank)
    fit = smoothing.fit(np.log10(X), np.log10(Z))
    np.testing.assert_allclose(y[~blank], 10 ** fit(np.log10(x[~blank])))
    assert {"x_scale=log", "y_scale=log", "longest_gap=1.0"} <= set(visitor.copy_link().split("&"))

    # A click where a log axis puts a point leaves out that point alone.
    visitor.button("Leave out points").click()
    left, top, width, height = visitor.frame("fit plot")
    x0, x1, y0, y1 = np.log(
        visitor.model("fit plot", "[model.x_range, model.y_range].flatMap(r => [r.start, r.end])")
    )
    page.mouse.click(
        left + width * (np.log(X[50]) - x0) / (x1 - x0), top + height * (y1 - np.log(Z[50])) / (y1 - y0)
    )
    visitor.wait_for("left out", "model?.get_length() > 0")
    assert visitor.drawn("left out") == pytest.approx([Z[50]])

    slider = visitor.slider("Smoothing λ")
    expect(slider).to_have_attribute("data-whole", "true")
    page.evaluate(WIRE)
    page.evaluate("hold(); pause()")
    slider.press("ArrowRight")
    visitor.wait_for("fit frame", "model.get_length() > 0")
    moved = visitor.drawn("fit frame").astype(float)
    assert np.isnan(moved).any() and np.nanmax(moved) == pytest.approx(np.nanmax(y), rel=0.1)
    page.evaluate("release(); resume()")

    visitor.button("Scales and gaps (in use)").click()
    visitor.choose("Scale of y", "linear")
    visitor.choose("Scale of x", "linear")
    visitor.wait_for("fit plot", "model.x_scale.type == 'LinearScale' && model.y_scale.type == 'LinearScale'")
    expect(page.get_by_role("textbox", name="Blank gaps longer than")).to_have_value("")
