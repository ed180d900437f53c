"""The λ slider with a server that hears nothing and says nothing."""

import numpy as np
import pytest
from playwright.sync_api import expect

from smoothing.dashboard.curve.lab import Lab
from smoothing.data.formats import number

from .test_races import WIRE


def exact(lam):
    lab = Lab()
    lab.settings.set_lam(lam)
    return lab.scene


def test_the_plots_follow_lam_while_the_server_is_held_and_the_exact_scene_comes_after(visitor):
    page, slider = visitor.page, visitor.slider("Smoothing λ")
    expect(slider).to_have_attribute("data-whole", "true")  # a first batch may cover only part of it
    page.evaluate(WIRE)
    page.evaluate("hold(); pause(); document.addEventListener('lam-shown', e => window.shown = e.detail)")
    box = slider.bounding_box()
    y = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + box["width"] / 2, y)
    page.mouse.down()
    for share in (0.2, 0.7, 0.35):
        page.mouse.move(box["x"] + share * box["width"], y, steps=5)
        lam = page.evaluate("shown.lam")
        assert np.log10(lam) == pytest.approx(float(slider.input_value()), abs=1e-3)
        fit = exact(lam).fit
        for nu, name in enumerate(("fit", "derivative")):
            pixel = visitor.model(f"{name} plot", "model.y_range.span") / visitor.frame(f"{name} plot")[3]
            x, curve, high = (visitor.drawn(f"{name} frame", column) for column in ("x", "y", "high"))
            np.testing.assert_allclose(curve, fit(x, nu), rtol=0, atol=pixel)
            np.testing.assert_allclose(high, fit.band(x, nu)[1], rtol=0, atol=pixel)
        assert visitor.model("current λ", "model.location") == lam
        expect(visitor.readout).to_contain_text(f"λ {number(lam)}")
    page.mouse.up()
    slider.press("ArrowRight")
    stepped = page.evaluate("shown.lam")
    assert stepped > lam

    visitor.button("Copy link").click()
    page.evaluate("release(); resume()")
    expect(visitor.button("Copied")).to_be_visible()
    link = page.evaluate("navigator.clipboard.readText()")
    assert float(link.partition("lam=")[2].partition("&")[0]) == stepped
    page.wait_for_function("shown.exact")
    np.testing.assert_allclose(visitor.drawn("fit"), exact(stepped).curve.y, atol=1e-12)
    assert visitor.drawn("fit frame").size == 0

    visitor.button("Play λ").click()
    page.wait_for_function("!shown.exact")
    page.evaluate("hold(); pause()")
    page.wait_for_function("lam => Math.abs(Math.log10(shown.lam / lam)) > 1", arg=stepped)
    visitor.button("Pause λ").click()
    paused = page.evaluate("shown.lam")
    page.evaluate("release(); resume()")
    expect(visitor.button("Play λ")).to_be_visible()
    page.wait_for_function("lam => shown.exact && shown.lam == lam", arg=paused)
