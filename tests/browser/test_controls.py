import re

import numpy as np
import pytest
from playwright.sync_api import expect


def expect_rule(visitor, name):
    expect(visitor.button(name)).to_have_attribute("aria-pressed", "true")


def test_each_slider_changes_the_plots_from_the_keyboard(visitor):
    plots = ("fit", "derivative", "residuals", "points")
    for slider, moved in (("Noise σ", plots), ("Order m", plots[:3]), ("Smoothing λ", plots[:3])):
        before = {name: visitor.drawn(name) for name in plots}
        visitor.slider(slider).press("ArrowRight")
        for name in moved:
            visitor.wait_for(name, f"Math.abs(model.data.y[9] - ({before[name][9]})) > 1e-9")
        assert np.array_equal(visitor.drawn("points"), before["points"]) == ("points" not in moved)
    visitor.slider("Points n").press("Home")
    visitor.wait_for_fitted("model.get_length() == 10")


def test_dragging_lam_goes_manual_and_one_click_goes_back(visitor):
    chosen, slider = visitor.readout.text_content(), visitor.slider("Smoothing λ")
    position, thumb = slider.input_value(), slider.bounding_box()
    x, y = thumb["x"] + thumb["width"] / 2, thumb["y"] + thumb["height"] / 2
    visitor.drag((x, y), (x + 400, y))
    expect_rule(visitor, "Manual")
    expect(visitor.readout).to_contain_text("df 2.0")
    expect(slider).to_have_value(slider.get_attribute("max"))

    visitor.button("GCV").click()
    expect(visitor.readout).to_have_text(chosen)
    expect(slider).to_have_value(position)


def test_a_click_on_the_criteria_sets_lam(visitor):
    left, top, width, height = visitor.frame("criteria plot")
    low, high = np.log10(visitor.model("criteria plot", "[model.x_range.start, model.x_range.end]"))
    visitor.page.mouse.click(left + 0.7 * width, top + height / 2)
    expect(visitor.status).to_contain_text("set by hand")
    expect_rule(visitor, "Manual")
    shown = np.log10(visitor.model("current λ", "model.location"))
    assert shown == pytest.approx(low + 0.7 * (high - low), abs=2 * (high - low) / width)


def test_a_zoom_is_shared_survives_a_drag_and_resets(visitor):
    span = "[model.x_range.start, model.x_range.end]"
    left, top, width, height = visitor.frame("fit plot")
    visitor.drag((left + width / 4, top + height / 2), (left + width / 2, top + height / 2))
    visitor.wait_for_fitted("model.get_length() < 20")
    zoom = visitor.model("fit plot", span)
    assert zoom == pytest.approx([0.25, 0.5], abs=0.02)

    visitor.slider("Smoothing λ").press("End")
    expect(visitor.readout).to_contain_text("df 2.0")
    for plot in ("fit plot", "derivative plot", "residual plot"):
        assert visitor.model(plot, span) == zoom

    visitor.page.mouse.dblclick(left + width / 2, top + 5)
    visitor.wait_for_fitted("model.get_length() == 50")


def test_a_new_draw_shows_its_seed_and_the_seed_brings_a_draw_back(visitor):
    first, seed = visitor.readout.text_content(), visitor.page.get_by_role("textbox", name="Seed")
    visitor.page.get_by_role("button", name="New draw").click()
    expect(seed).to_have_value("3")
    expect(visitor.readout).not_to_have_text(first)
    seed.fill("2")
    seed.press("Enter")
    expect(visitor.readout).to_have_text(first)


def test_the_derivative_and_slope_error_come_on_request(visitor):
    visitor.button("1st").press("ArrowRight")
    visitor.page.keyboard.press("Enter")
    expect(visitor.advice).to_contain_text("order 2 is forced to zero at both ends")
    visitor.wait_for("derivative", "Math.abs(model.data.y[0]) < 1e-6")
    visitor.page.get_by_role("checkbox", name="Slope error").press("Space")
    expect(visitor.page.get_by_role("row", name="slope error")).to_be_visible()
    visitor.wait_for("criteria", "model.data.slope_error.every(value => value > 0)")


def test_a_menu_works_from_the_keyboard(visitor):
    visitor.menu("Data set").press("Home")
    expect(visitor.status).to_contain_text("Example I ")


def test_tab_shows_a_controls_help_and_makes_it_the_description(visitor):
    tip = visitor.page.get_by_role("tooltip")
    visitor.slider("Smoothing λ").press("Tab")
    expect(tip).to_contain_text("2 gives a cubic spline")
    expect(visitor.slider("Order m")).to_have_accessible_description(re.compile("cubic spline"))
    visitor.page.keyboard.press("Escape")
    expect(tip).to_be_hidden()
    visitor.button("Paste…").press("Tab")
    expect(tip).to_contain_text("A test function with a known truth")


def test_a_move_that_crosses_a_result_leaves_the_thumb_at_the_value_in_force(visitor):
    visitor.choose("Data set", "economy")
    slider = visitor.slider("Assumed noise σ")
    expect(visitor.page.get_by_text("(estimate)")).to_be_visible()
    # Hold back what the server sends, as a slow connection would.
    visitor.page.evaluate("""() => {
        const doc = Bokeh.documents[0], apply = doc.apply_json_patch.bind(doc)
        window.held = []
        doc.apply_json_patch = (...patch) => held.push(patch)
        window.release = () => { delete doc.apply_json_patch; held.forEach(patch => apply(...patch)) }
    }""")
    visitor.choose("y column", "real GDP (billions of 2005 $)")
    visitor.page.wait_for_function("JSON.stringify(held).includes('(estimate)')")
    slider.press("ArrowRight")
    chosen = float(slider.input_value())
    visitor.page.evaluate("release()")
    expect(visitor.page.get_by_text("(estimate)")).to_be_hidden()
    visitor.page.wait_for_function(
        "([thumb, power]) => Math.abs(thumb.value - power) < 0.03", arg=[slider.element_handle(), chosen]
    )
    expect(visitor.page.get_by_text(f"{10**chosen:.2g}", exact=True)).to_be_visible()


def test_visitors_do_not_share_state(visit):
    first = visit()
    opening = first.readout.text_content()
    first.choose("Data set", "waves")
    expect(first.status).to_contain_text("Two waves")
    first.wait_for("x range", "model.end > 360")
    second = visit()
    expect(second.readout).to_have_text(opening)
    second.button("REML").click()
    expect(second.status).to_contain_text("REML")
    expect_rule(first, "GCV")


def test_every_control_has_a_name(visitor):
    tree = visitor.page.locator("body").aria_snapshot()
    controls = re.findall(r"- '?(?:button|slider|combobox|textbox|checkbox)\b(.*)", tree)
    assert len(controls) > 20
    assert [rest for rest in controls if not rest.startswith(' "')] == []
