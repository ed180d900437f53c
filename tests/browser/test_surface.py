"""The Surface section, as a visitor meets it."""

import io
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
    np.testing.assert_allclose(grid["rain fit"], fit(grid[["lon", "lat"]].to_numpy()), rtol=1e-9)
    cells = np.loadtxt(io.BytesIO(visitor.download("ESRI ASCII grid")[1]), skiprows=6)
    np.testing.assert_allclose(cells[::-1].ravel(), grid["rain fit"], rtol=1e-9)
    assert visitor.download("Map as PNG")[1].startswith(b"\x89PNG")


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
