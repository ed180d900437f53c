"""From the CO₂ sample to its trend and season."""

import re

import numpy as np
from playwright.sync_api import expect

from smoothing.dashboard.curve.lab import Lab

from .test_races import WIRE


def test_one_click_splits_co2_and_each_part_follows_a_drag(visit):
    visitor = visit("?source=co2", 1280, 720)
    page, slider = visitor.page, visitor.slider("Smoothing λ")
    page.get_by_role("button", name="Trend and season").click()
    expect(page.get_by_text(re.compile(r"swing 6\.[34].* May"))).to_be_visible()
    expect(page.get_by_role("heading", name="Trend’s slope")).to_be_visible()
    ends = np.array(["1990", "2000"], "M8[ms]").astype(float)
    assert abs(np.diff(np.interp(ends, visitor.drawn("trend", "x"), visitor.drawn("trend")))[0] - 15.2) < 0.1

    expect(slider).to_have_attribute("data-whole", "true")
    page.evaluate(WIRE)
    page.evaluate("hold(); pause(); document.addEventListener('lam-shown', e => window.shown = e.detail)")
    for _ in range(2):
        slider.press("ArrowRight")
    lab = Lab()
    lab.choose_data(source="co2")
    lab.settings.param.update(season=1.0, noise_model="ar1")
    lab.settings.set_lam(page.evaluate("shown.lam"))
    for name in ("trend", "season", "derivative"):
        exact = lab.scene.drawn(name) or lab.scene.season
        for column, values in (("y", exact.y), ("high", exact.band[1])):
            drawn = np.interp(exact.x, *(visitor.drawn(f"{name} frame", each) for each in ("x", column)))
            np.testing.assert_allclose(drawn, values, rtol=0, atol=0.01)
    page.evaluate("release(); resume()")
    visitor.wait_for("trend frame", "model.data.x.length == 0")

    visitor.button("What do you know of the curve?").click()
    visitor.button("No season").click()
    expect(page.get_by_role("heading", name="Season")).to_be_hidden()
    assert visitor.drawn("trend").size == 0
    visitor.button("1 year").click()
    expect(page.get_by_role("heading", name="Season")).to_be_visible()
    visitor.type("Season's period", "30 years")
    expect(visitor.status).to_contain_text("at least 2 cycles")
