"""Measuring, and placing points, with the pointer and the keyboard."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from .test_races import WIRE

X = np.linspace(0, 10, 400)
PEAKS = 5 * np.exp(-(((X - 7) / 0.12) ** 2) / 2) + 3 * np.exp(-(((X - 2) / 0.15) ** 2) / 2)
Y = 10 + 0.5 * X + PEAKS + np.random.default_rng(1).normal(0, 0.02, X.size)
AREA = 5 * 0.12 * np.sqrt(2 * np.pi)


def pixel(visitor, x, y):
    left, top, width, height = visitor.frame("fit plot")
    x0, x1, y0, y1 = visitor.model(
        "fit plot", "[model.x_range.start, model.x_range.end, model.y_range.start, model.y_range.end]"
    )
    return left + width * (x - x0) / (x1 - x0), top + height * (y1 - y) / (y1 - y0)


def test_peaks_are_measured_and_a_subtracted_baseline_holds_through_a_drag_of_lam(visitor):
    page = visitor.page
    visitor.upload("run.csv", "t,v\n" + "\n".join(f"{x},{y}" for x, y in zip(X, Y, strict=True)))
    expect(visitor.status).to_contain_text("run.csv")
    visitor.button("Measure").click()
    rows = page.get_by_role("table", name="Peaks", exact=True).locator("tbody tr")
    expect(rows).to_have_count(2)
    assert float(rows.first.locator("td").last.inner_text().split()[0]) == pytest.approx(AREA, rel=0.03)
    rows.last.get_by_role("button").press("Enter")
    visitor.wait_for("x range", "model.start < 2 && model.end < 4")
    rows.first.click()
    visitor.wait_for("x range", "model.start > 5 && model.end > 7")
    visitor.button("Zoom back").click()
    visitor.wait_for("x range", "model.start < 0 && model.end > 10")

    visitor.tab("Area and slope")
    expect(visitor.button("Drag on the plot")).to_have_attribute("aria-pressed", "true")
    visitor.button("Subtracted").click()
    visitor.wait_for("fit plot", "model.y_range.end < 7")
    visitor.drag(pixel(visitor, 6, 3), pixel(visitor, 8, 3))
    area = page.get_by_role("row", name="Area above the baseline").locator("td").nth(1)
    assert float(area.inner_text().split()[0]) == pytest.approx(AREA, rel=0.03)
    assert visitor.drawn("range", "start") == pytest.approx([6], abs=0.05)
    assert visitor.model("x range", "model.start") < 0

    slider = visitor.slider("Smoothing λ")
    expect(slider).to_have_attribute("data-whole", "true")
    page.evaluate(WIRE)
    page.evaluate("hold(); pause()")
    slider.press("ArrowLeft")
    visitor.wait_for("fit frame", "model.get_length() > 0")
    np.testing.assert_allclose(
        np.interp(X, visitor.drawn("fit frame", "x"), visitor.drawn("fit frame")), PEAKS, atol=0.1
    )
    page.evaluate("release(); resume()")
    assert re.search(r"tab=range.*between=.*baseline=subtracted", visitor.copy_link())


def test_a_click_places_a_point_to_pass_through_and_a_button_removes_it(visitor):
    visitor.button("What do you know of the curve?").click()
    visitor.button("Place by clicking").click()
    expect(visitor.button("Place by clicking")).to_have_attribute("aria-pressed", "true")
    visitor.page.mouse.click(*pixel(visitor, 0.5, 1.2))
    visitor.wait_for("through", "model?.get_length() == 1")
    (x,), (y,) = visitor.drawn("through", "x"), visitor.drawn("through")
    assert (x, y) == pytest.approx((0.5, 1.2), abs=0.03)
    assert np.interp(x, visitor.drawn("fit", "x"), visitor.drawn("fit")) == pytest.approx(y, abs=2e-3)
    visitor.page.get_by_role("button", name="Remove").click()
    visitor.wait_for("through", "model.get_length() == 0")
