"""The Surface section, as a visitor meets it."""

import io
import re
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import smoothing

RANDOM = np.random.default_rng(0)
POINTS = np.round(RANDOM.random((80, 2)) * (8, 4) + (10, 58), 4)
Z = np.round(np.sin(POINTS[:, 0]) + POINTS[:, 1] + RANDOM.normal(0, 0.1, 80), 4)
TABLE = pd.DataFrame({"rain": Z, "lat": POINTS[:, 1], "lon": POINTS[:, 0]}).to_csv(index=False)


def test_an_upload_is_mapped_at_the_right_aspect_and_exports_the_librarys_numbers(visit):
    visitor = visit("?section=surface")
    visitor.upload("rain.csv", TABLE)
    expect(visitor.readout).to_contain_text(f"{smoothing.fit_surface(POINTS, Z).df:.2f}")
    visitor.wait_for("map plot", "model.x_range.start > 1")
    np.testing.assert_array_equal(visitor.drawn("map sites", "x"), POINTS[:, 0])
    *_, width, height = visitor.frame("map plot")
    across, up = visitor.model("map plot", "[model.x_range, model.y_range].map(r => r.end - r.start)")
    assert (width / across) / (height / up) == pytest.approx(0.5, rel=0.02)  # cos 60°
    assert visitor.page.evaluate("document.documentElement.scrollHeight") <= 900

    visitor.button("Export").click()
    visitor.type("Grid cells", "21")
    visitor.button("REML").click()  # no wait: a download must never be of the fit before
    name, content = visitor.download("Grid as CSV")
    fit, grid = smoothing.fit_surface(POINTS, Z, lam="reml"), pd.read_csv(io.BytesIO(content))
    assert (name, grid["lon"].nunique()) == ("rain-grid.csv", 21)
    near = grid.dropna()
    assert len(near) > 0.9 * len(grid)
    np.testing.assert_allclose(near["rain fit"], fit(near[["lon", "lat"]].to_numpy()), rtol=1e-9)
    cells = np.loadtxt(io.BytesIO(visitor.download("ESRI ASCII grid")[1]), skiprows=6)
    np.testing.assert_allclose(cells[::-1].ravel(), grid["rain fit"].fillna(-9999), rtol=1e-9)
    assert visitor.download("Map as PNG")[1].startswith(b"\x89PNG")

    visitor.button("Names and units").click()
    visitor.type("x name", "East")
    visitor.type("z unit", "mm")
    visitor.page.get_by_role("checkbox", name="true distance").check()
    expect(visitor.page.get_by_role("tab", name="Slope (mm/km)")).to_be_visible()
    expect(visitor.page.get_by_role("heading", name="Fitted rain (mm)")).to_be_visible()
    visitor.button("Enlarge, and name the axes…").click()
    dialog = visitor.page.get_by_role("dialog", name="Figure")
    dialog.get_by_label("y name").fill("North")
    dialog.get_by_label("y name").press("Enter")
    visitor.wait_for("second map plot", "model.left[0].axis_label.text == 'North'")
    assert visitor.model("map plot", "model.below[0].axis_label.text") == "East"


def test_a_value_is_read_off_the_map_by_pointer_and_by_keyboard(visit):
    visitor, fit = visit("?section=surface"), smoothing.fit_surface(POINTS, Z)
    visitor.upload("rain.csv", TABLE)
    expect(visitor.readout).to_contain_text(f"{fit.df:.2f}")
    visitor.type("End A", "12, 59")
    low, high = fit.band([12, 59])
    said = f"Fit at A: {fit([12, 59]):.5g} ± {(high - low) / 2:.3g} (95%)"
    expect(visitor.page.get_by_role("group", name="Fit at the ends")).to_contain_text(said)

    visitor.wait_for("map plot", "model.x_range.start > 1")
    left, top, width, height = visitor.frame("map plot")
    x0, x1, y0, y1 = visitor.model(
        "map plot", "[model.x_range, model.y_range].flatMap(r => [r.start, r.end])"
    )
    visitor.page.mouse.move(left + width * (15 - x0) / (x1 - x0), top + height * (y1 - 61) / (y1 - y0))
    tip = visitor.page.get_by_text(re.compile(r"\d at \(")).inner_text()
    value, *place = map(float, re.findall(r"[\d.]+", tip))
    assert place == pytest.approx([15, 61], abs=8 / 95)  # within a node's spacing
    assert value == pytest.approx(fit(place), abs=1e-3)  # five digits


def test_clicks_and_keys_set_the_line_and_lam_and_saved_work_keeps_them(visitor, visit):
    visitor.button("Surface").click()
    expect(visitor.readout).to_contain_text("Exact")
    visitor.wait_for("surface gcv", "model.get_length() > 0 && Bokeh.documents[0].is_idle")
    visitor.type("End A", "0, 0")
    visitor.wait_for("map line", "model.data.x[0] == 0")
    left, top, width, height = visitor.frame("map plot")
    visitor.page.mouse.click(left + width / 2, top + height / 4)
    visitor.wait_for("map line", "Math.abs(model.data.x[1] - 0.5) < 0.02")
    left, top, width, height = visitor.frame("score plot")
    visitor.page.mouse.click(left + 0.7 * width, top + height / 2)
    expect(visitor.status).to_contain_text("set by hand")
    figures, section = visitor.readout.inner_text(), visitor.drawn("section")

    linked = visit(f"?{urlsplit(visitor.copy_link()).query}")
    np.testing.assert_array_equal(linked.drawn("section"), section)
    name, work = visitor.download("Save work")
    other = visit()
    other.upload(name, work.decode())
    expect(other.readout).to_have_text(figures, use_inner_text=True)
    np.testing.assert_array_equal(other.drawn("section"), section)


def test_the_maps_zoom_and_pan_together_to_scale_and_come_back(visit):
    visitor = visit("?section=surface")
    visitor.upload("rain.csv", TABLE)
    visitor.page.get_by_role("checkbox", name="true distance").check()
    expect(visitor.status).to_contain_text("by true distance")
    visitor.wait_for("map plot", "model.x_range.start > 1")

    def view(plot):
        box = visitor.model(plot, "['start', 'end'].map(end => [model.x_range[end], model.y_range[end]])")
        across, up = np.ptp(box, axis=0) / visitor.frame(plot)[2:]
        assert up / across == pytest.approx(0.5, rel=0.02)  # cos 60°
        return np.array(box)

    whole, (left, top, width, height) = view("map plot"), visitor.frame("map plot")
    line, middle = visitor.drawn("map line"), (left + width / 2, top + height / 2)
    visitor.page.mouse.move(*middle)
    visitor.page.mouse.wheel(0, -400)
    visitor.wait_for("second map", "model.data.dw[0] < 5")
    assert visitor.model("map", "model.data.image[0].shape[1]") == pytest.approx(1.25 * width, rel=0.1)
    zoomed = view("map plot")
    visitor.drag(middle, (middle[0] - width / 4, middle[1]))
    centre = zoomed[:, 0].mean() + np.ptp(zoomed[:, 0]) / 4
    visitor.wait_for("map", f"Math.abs(model.data.x[0] + model.data.dw[0] / 2 - {centre}) < 0.05")
    np.testing.assert_allclose(view("second map plot").mean(axis=0), view("map plot").mean(axis=0))
    np.testing.assert_array_equal(visitor.drawn("map line"), line)
    visitor.page.mouse.click(*middle)
    visitor.wait_for("map line", f"model.data.x.some(x => Math.abs(x - {centre}) < 0.05)")
    visitor.button("Whole map").press("Enter")
    visitor.wait_for("map", "model.data.dw[0] > 7")
    np.testing.assert_allclose(view("map plot"), whole)
