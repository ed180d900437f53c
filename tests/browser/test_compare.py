"""The Compare section, as a visitor meets it."""

import io

import numpy as np
import pandas as pd
from playwright.sync_api import expect

import smoothing

DAYS = np.arange(1.0, 366, 5)
NOISE = np.random.default_rng(0).normal(0, 0.5, (35, DAYS.size))
STATIONS = pd.DataFrame(
    {f"Station {k + 1}": (10 - k - (8 + k / 3) * np.cos(DAYS / 58) + NOISE[k]).round(2) for k in range(35)}
)


def test_all_stations_are_compared_and_one_is_opened_and_the_workbook_has_the_librarys_numbers(visitor):
    visitor.upload("stations.csv", STATIONS.set_index(pd.Index(DAYS, name="day")).to_csv())
    expect(visitor.status).to_contain_text("stations.csv")
    visitor.button("Compare").click()
    expect(visitor.page.get_by_role("table", name="Summary").get_by_role("rowheader")).to_have_count(35)

    expect(visitor.button("Export")).to_be_in_viewport(ratio=1)
    visitor.button("Export").click()

    last = smoothing.fit(DAYS, STATIONS["Station 35"])
    visitor.wait_for("fits plot 1", "model && Bokeh.index.find_one(model)?.has_finished()")
    left, top, width, height = visitor.frame("fits plot 1")
    x0, x1, y0, y1 = visitor.model(
        "fits plot 1", "[model.x_range, model.y_range].flatMap(r => [r.start, r.end])"
    )
    below = float(last(20.0)) - 1  # it is the lowest curve
    visitor.page.mouse.click(left + width * (20 - x0) / (x1 - x0), top + height * (y1 - below) / (y1 - y0))
    expect(visitor.menu("y column")).to_have_value("Station 35")
    expect(visitor.readout).to_contain_text(f"{last.df:.2f}")

    visitor.button("REML").click()
    visitor.button("Apply this model to all").click()
    name, content = visitor.download("Workbook")  # no wait: it must never be of the fits before
    sheets = pd.read_excel(io.BytesIO(content), sheet_name=None, engine="openpyxl")
    fits = smoothing.fit_many(DAYS, STATIONS, lam="reml")
    assert (name, list(sheets["Summary"]["series"])) == ("stations-series.xlsx", list(STATIONS))
    np.testing.assert_allclose(sheets["Summary"]["df"], [fit.df for fit in fits.values()], rtol=1e-9)
    for nu, column in enumerate((sheets["Curves"]["y fit"], sheets["Derivatives"]["dy/d(day)"])):
        np.testing.assert_allclose(
            column, np.concatenate([fit(DAYS, nu) for fit in fits.values()]), atol=1e-9
        )
