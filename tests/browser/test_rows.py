"""Choosing the rows to fit, dates, and the bundled samples."""

import numpy as np
import pytest
from playwright.sync_api import expect


def upload(visitor, **columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    visitor.upload("a.csv", "\n".join(",".join(map(str, row)) for row in rows))
    visitor.wait_for("fit plot", f"model.left[0].axis_label.text == '{list(columns)[1]}'")
    visitor.wait_for_fitted("true")  # the rows and their labels come before their fit


def pixel(visitor, x, y):
    left, top, width, height = visitor.frame("fit plot")
    ends = "[model.x_range.start, model.x_range.end, model.y_range.start, model.y_range.end]"
    x0, x1, y0, y1 = visitor.model("fit plot", ends)
    return left + width * (x - x0) / (x1 - x0), top + height * (y1 - y) / (y1 - y0)


def type_in(visitor, name, text):
    field = visitor.page.get_by_role("textbox", name=name)
    field.fill(text)
    field.press("Enter")


def noisy(count):
    return np.random.default_rng(0).normal(0, 0.2, count).round(4)


def start_picking(visitor):
    visitor.button("Leave out points").click()
    expect(visitor.button("Leave out points")).to_have_attribute("aria-pressed", "true")


def test_points_are_left_out_by_a_click_or_a_box_and_come_back(visitor):
    y = noisy(40)
    y[[10, 25, 26]] = 3
    upload(visitor, t=range(40), v=y)
    start_picking(visitor)
    visitor.page.mouse.click(*pixel(visitor, 10, 3))
    visitor.wait_for("left out", "model?.data.x.join() == '10'")
    visitor.drag(pixel(visitor, 20, 2), pixel(visitor, 30, 3.15))
    visitor.wait_for("left out", "model.data.x.join() == '10,25,26'")
    expect(visitor.status).to_contain_text("by hand: 3")
    assert visitor.drawn("fit").max() < 1

    visitor.button("Put all back").click()
    visitor.wait_for_fitted("model.get_length() == 40")
    for count in (37, 39, 40):
        visitor.button("Undo the last change").click()
        visitor.wait_for_fitted(f"model.get_length() == {count}")

    visitor.button("Leave out points").click()
    expect(visitor.button("Leave out points")).to_have_attribute("aria-pressed", "false")
    visitor.drag(pixel(visitor, 19.5, 0), pixel(visitor, 30.5, 1))  # zooms again
    visitor.wait_for_fitted("model.get_length() == 11")
    assert visitor.drawn("left out").size == 0


def test_a_box_on_a_thinned_cloud_takes_the_points_that_are_not_drawn(visitor):
    x, y = np.arange(10_000), noisy(10_000)
    y[4000:7000] += 5
    upload(visitor, t=x, v=y)
    assert (visitor.drawn("points") > 3).sum() < 1000
    start_picking(visitor)
    visitor.drag(pixel(visitor, 3000, 3), pixel(visitor, 8000, y.max() + 0.2))
    expect(visitor.status).to_contain_text("by hand: 3,000")


def test_the_x_range_is_typed_or_taken_from_the_zoom(visitor):
    upload(visitor, day=np.datetime64("2021-01-01") + np.arange(60), v=noisy(60))
    visitor.button("Weights and x range").click()
    type_in(visitor, "x from", "03/02/2021")
    expect(visitor.page.get_by_role("alert")).to_contain_text("a date such as 2020-01-31")
    type_in(visitor, "x from", "2021-02-01")
    expect(visitor.status).to_contain_text("by the x range: 31")
    expect(visitor.page.get_by_role("textbox", name="x to")).to_have_value("2021-03-01")
    visitor.wait_for("x range", "model.start > Date.UTC(2021, 0, 31)")

    first, last = np.array(["2021-02-09T12", "2021-02-19T12"], "M8[ms]").astype(float)
    visitor.drag(pixel(visitor, first, 0), pixel(visitor, last, 0.1))
    visitor.button("Fit the zoomed range").click()
    expect(visitor.status).to_contain_text("by the x range: 50")
    visitor.button("Fit all of x").click()
    visitor.wait_for_fitted("model.get_length() == 60")


def test_a_column_gives_weights_or_uncertainties(visitor):
    x, y, spread = np.arange(30), noisy(30), np.linspace(0.1, 2, 30).round(3)
    upload(visitor, t=x, v=y, s=spread)
    visitor.slider("Smoothing λ").press("End")  # all but the least-squares line
    expect(visitor.button("Manual")).to_have_attribute("aria-pressed", "true")
    visitor.button("Weights and x range").click()
    visitor.choose("Weight by", "s")
    for kind, root_weights in (("Weights", spread**0.5), ("Uncertainties", 1 / spread)):
        visitor.choose("Read as", kind)
        intercept = np.polyfit(x, y, 1, w=root_weights)[1]
        visitor.wait_for("fit", f"Math.abs(model.data.y[0] - ({intercept})) < 1e-3")


def test_dates_show_on_the_axes_and_the_derivative_follows_its_unit(visitor):
    upload(visitor, day=np.datetime64("2021-01-01") + np.arange(60), v=np.arange(60) * 2.5)
    assert visitor.drawn("derivative") == pytest.approx(2.5)
    for plot in ("fit plot", "derivative plot", "residual plot"):
        assert visitor.model(plot, "model.below[0].formatter.type") == "DatetimeTickFormatter"
    visitor.choose("Derivatives per", "week")
    visitor.wait_for("derivative plot", "model.left[0].axis_label.text.endsWith('(per week)')")
    assert visitor.drawn("derivative") == pytest.approx(17.5)
    visitor.choose("x column", "(row number)")
    visitor.wait_for("fit plot", "model.below[0].formatter.type == 'BasicTickFormatter'")
    expect(visitor.menu("Derivatives per")).to_be_hidden()


def test_a_sample_comes_with_its_credit(visitor):
    visitor.choose("Data set", "The Nile at Aswan")
    expect(visitor.page.get_by_text("Cobb (1978)")).to_be_visible()
    visitor.wait_for_fitted("model.data.x[0] == 1871 && model.data.y[0] == 1120")
    visitor.button("Preview the table…").click()
    expect(visitor.page.get_by_role("region", name="Preview")).to_contain_text("1970")
