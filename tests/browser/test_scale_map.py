"""The scale map, in the lowest card."""

import pytest
from playwright.sync_api import expect

DRAWN = "model?.visible && model.data_source.get_length() > 0"


def test_the_map_shares_the_dates_and_a_click_sets_the_width(visitor):
    visitor.tab("Scale map")
    visitor.wait_for("Credibly rising", DRAWN)
    assert visitor.model("scale map", "model.min_border_left") == visitor.model(
        "fit plot", "model.min_border_left"
    )
    visitor.choose("Data set", "co2")
    visitor.wait_for("Credibly falling", f"{DRAWN} && model.data_source.get_length() > 40")  # one each summer
    assert visitor.model("scale map", "model.x_range.name") == "x range"
    assert visitor.model("scale map", "model.below[0].formatter.type") == "DatetimeTickFormatter"
    assert visitor.model("scale map", "model.below[0].axis_label.text") == "date"

    left, top, width, height = visitor.frame("scale map")
    low, high = visitor.model("scale map", "[model.y_range.start, model.y_range.end]")
    visitor.page.mouse.click(left + width / 2, top + height / 4)
    visitor.wait_for("scale line", "model.location > 1")
    years = visitor.model("scale line", "model.location")
    assert years == pytest.approx(low * (high / low) ** 0.75, rel=0.1)  # a pixel is about 7%
    expect(visitor.readout).to_contain_text(f"Width (years) {years:.3g}")

    # The slider's announcement alone moves the line. The width is the span times the fourth root of λ.
    announce = "document.dispatchEvent(new CustomEvent('lam-shown', {detail: {lam: 1e-8}}))"
    moved = visitor.model("scale line", f"({announce}, model.location)")
    assert moved == pytest.approx(43.75 * 1e-2, rel=0.01)

    visitor.slider("Order m").press("Home")
    expect(visitor.page.get_by_text("A scale map needs m = 2 or more")).to_be_visible()
    assert not visitor.model("Credibly rising", "model.visible")
