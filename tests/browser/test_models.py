import re

import numpy as np
from playwright.sync_api import expect


def test_one_click_follows_the_advice_and_the_link_keeps_it(visit):
    visitor = visit("?n=200&noise=0.2&correlation=0.6")
    expect(visitor.advice).to_contain_text("looks correlated")
    expect(visitor.page.get_by_role("table")).to_be_in_viewport(ratio=1)
    expect(visitor.status).to_contain_text("GCV")
    visitor.advice.get_by_role("button").click()
    expect(visitor.readout).to_contain_text("ρ̂")
    expect(visitor.advice).to_be_empty()
    assert "noise_model=ar1" in visitor.copy_link()


def test_a_file_opens_on_gcv_and_a_suggestion_is_one_key_away(visitor):
    x = np.arange(300)
    y = (x >= 150) + np.random.default_rng(0).normal(0, 0.03, x.size)
    visitor.upload("step.csv", "t,level\n" + "\n".join(f"{a},{b}" for a, b in zip(x, y, strict=True)))
    expect(visitor.status).to_contain_text(re.compile("step.csv.*GCV"))
    height = visitor.frame("fit plot")[3]
    recommended = visitor.button("Recommended Sharp where needed")
    recommended.press("Enter")
    expect(recommended).to_have_attribute("aria-pressed", "true")
    expect(recommended).to_be_focused()
    expect(visitor.page.get_by_role("note", name="Reasons")).to_contain_text("λ varies along x")
    expect(visitor.readout).to_contain_text("λ (varies)")
    assert visitor.frame("fit plot")[3] == height
    link = visitor.copy_link()
    assert "adaptive=" in link and "rule=reml" in link
    visitor.tab("Width")
    visitor.wait_for("local width", "model?.get_length() > 0")
    assert abs(visitor.drawn("local width", "x")[visitor.drawn("local width").argmin()] - 149.5) < 2
    visitor.button("Go back").click()
    expect(visitor.status).to_contain_text("GCV")
    expect(recommended).to_have_attribute("aria-pressed", "false")


def test_the_sidebar_sets_a_step_a_width_and_a_penalty(visit):
    visitor = visit("?source=jump&n=200")
    visitor.button("What do you know of the curve?").click()
    visitor.type("Steps at", "0.5")
    expect(visitor.page.get_by_role("table", name="Coefficients")).to_contain_text("Step at 0.5")
    visitor.wait_for("fit", "model.data.y.some((y, i) => y - model.data.y[i - 1] > 0.8)")
    visitor.button("Width and cutoff").click()
    visitor.type("Width", "0.05")
    expect(visitor.readout).to_contain_text("Width 0.05")
    visitor.choose("Penalty", "decay")
    expect(visitor.slider("Order m")).to_be_disabled()
    field = visitor.page.get_by_role("textbox", name="Time constant")
    expect(field).to_have_value("0.2")
    visitor.slider("Time constant").press("End")
    expect(field).to_have_value("3.98")


def test_the_tabs_and_the_uncertainty_options_draw(visitor):
    visitor.button("Measure").click()
    visitor.tab("Turning points")
    expect(visitor.page.get_by_role("table", name="Peaks and inflection points")).to_contain_text("Trough")
    assert visitor.drawn("turns").size == 3
    visitor.button("Close Measure").click()
    visitor.tab("Autocorrelation")
    visitor.wait_for("autocorrelation", "model?.get_length() > 5")
    visitor.wait_for("turns", "model.get_length() == 0")
    visitor.tab("Against x")
    pointwise = np.mean(visitor.drawn("fit", "high") - visitor.drawn("fit"))
    visitor.button("How sure is the fit?").click()
    visitor.page.get_by_role("checkbox", name="Simultaneous").check()
    visitor.slider("Posterior draws").press("End")
    visitor.wait_for("draws", "model?.get_length() == 50")
    assert np.mean(visitor.drawn("fit", "high") - visitor.drawn("fit")) > 1.2 * pointwise


def test_a_covariance_can_be_uploaded_and_the_new_tables_come_down(visit):
    visitor = visit("?source=nile&steps=1899")
    visitor.button("What is the noise like?").click()
    visitor.choose("Noise", "matrix")
    expect(visitor.button("Upload the covariance matrix")).to_be_visible()
    rows = (",".join(str(0.3 ** abs(i - j)) for j in range(100)) for i in range(100))
    file = {"name": "b.csv", "mimeType": "text/plain", "buffer": "\n".join(rows).encode()}
    visitor.page.locator("input[type=file]").last.set_input_files(file)
    expect(visitor.status).to_contain_text("known covariance")
    visitor.button("Export").click()
    visitor.choose("Table", "coefficients")
    assert b"Step at 1899" in visitor.download("Download CSV")[1]
    visitor.choose("Table", "features")
    assert visitor.download("Download CSV")[0].endswith("features.csv")


def test_a_value_and_its_band_are_read_by_pointing_and_by_typing(visitor):
    left, top, width, height = visitor.frame("derivative plot")
    visitor.page.mouse.move(left + width / 3, top + height / 2, steps=3)
    tip = visitor.page.locator(".bk-tooltip-content").filter(has_text="95% band").first
    value, _, _, low, high = map(float, re.findall(r"-?\d[\d.]*", tip.inner_text()))
    nearest = np.abs(visitor.drawn("derivative") - value).argmin()
    drawn = [visitor.drawn("derivative", edge)[nearest] for edge in ("low", "high")]
    np.testing.assert_allclose([low, high], drawn, atol=0.06)
    visitor.button("Measure").click()
    visitor.tab("Values")
    visitor.type("Read at", "0.125")
    expect(visitor.page.get_by_role("table", name="Values")).to_contain_text("0.125")
    assert "read_at=0.125" in visitor.copy_link()


def test_an_error_is_written_in_the_pages_text_colour(visitor):
    visitor.upload("empty.csv", "")
    colour = visitor.status.evaluate("status => getComputedStyle(status).color")
    expect(visitor.status.get_by_text("is empty")).to_have_css("color", colour)
