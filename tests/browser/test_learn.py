import re

import pytest
from playwright.sync_api import expect

from smoothing.dashboard.lessons import LESSONS, lesson
from smoothing.dashboard.lessons.parts import Slider

DRAWN = """name => JSON.stringify([...Bokeh.documents[0].all_models]
    .filter(model => model.name?.startsWith(name + " ") && model.renderers)
    .map(plot => plot.renderers.map(drawn => [...drawn.data_source.data.y ?? []])))"""
FETCHED = "performance.getEntriesByType('resource').filter(entry => /mathjax/i.test(entry.name)).length"
AXIS_HEIGHT = "Bokeh.index.find_one(model.below[0]).bbox.height"
WIDTHS = "model.renderers.map(drawn => drawn.glyph.line_width?.value ?? 0)"


def wait_until_drawn(visitor, plot):
    visitor.wait_for(plot, "model && Bokeh.index.find_one(model)?.frame.bbox.height > 0")


def test_every_lesson_has_its_formula_and_a_picture_that_follows_a_control(visit):
    visitor = visit("", 1280, 720)
    page = visitor.page
    assert page.evaluate(FETCHED) == 0
    visitor.button("Learn").click()
    for k, name in enumerate(LESSONS):
        if k:
            visitor.button("Next").click()
        expect(page.get_by_role("heading", name=lesson(name).question)).to_be_visible()
        formula = page.get_by_role("math", name=lesson(name).formula, exact=True)
        expect(formula.locator("svg [data-mml-node=math]")).to_be_visible()
        expect(formula.locator("[data-mml-node=merror], [fill=red]")).to_have_count(0)
        wait_until_drawn(visitor, f"{name} 0")
        expect(page.get_by_role("progressbar", name="Share done")).to_have_count(0)
        expect(visitor.caption).to_be_in_viewport(ratio=1)
        before, control = page.evaluate(DRAWN, name), lesson(name).controls[0]
        if isinstance(control, Slider):
            visitor.slider(control.label).first.press("End" if control.default < control.high else "Home")
        else:
            visitor.choose(control.label, list(control.options)[1])
        page.wait_for_function(f"([name, before]) => ({DRAWN})(name) != before", arg=[name, before])
        expect(page).to_have_url(re.compile(f"lesson={name}&controls={control.name}:"))
    assert page.evaluate(FETCHED) == 1


def test_a_click_picks_and_the_state_opens_in_the_curve_view(visit):
    visitor = visit("?lesson=leave_one_out&controls=lam:0.001,point:99")
    expect(visitor.notice).to_contain_text("point must be a whole number from 1 to 30")
    wait_until_drawn(visitor, "leave_one_out 0")
    visitor.page.get_by_role("heading", name="Click a point").hover()
    left, top, _, height = visitor.frame("leave_one_out 0")
    visitor.page.mouse.click(left + 2, top + height / 2)
    expect(visitor.slider("Point")).to_have_attribute("aria-valuetext", "1")
    visitor.button("Open in the Curve view").click()
    expect(visitor.readout).to_contain_text("0.001")
    expect(visitor.page.get_by_text("0.001 (df")).to_be_visible()  # the slider's label
    assert visitor.drawn("points").size == 30


def test_clustered_x_stays_in_the_curve_view_and_in_its_link(visit):
    visitor = visit("?lesson=leave_one_out&controls=spacing:clustered")
    visitor.button("Open in the Curve view").click()
    visitor.button("Spacing, correlation and outliers (in use)").click()
    expect(visitor.menu("Spacing of x")).to_have_value("clustered")
    assert "spacing=clustered" in visitor.copy_link()


def test_a_study_can_be_stopped_and_started_again(visit):
    visitor = visit("?lesson=monte_carlo&controls=runs:100000")
    visitor.button("Stop").click()
    expect(visitor.button("Start again")).to_be_visible()
    stopped = visitor.caption.text_content()
    assert "100,000" not in stopped
    visitor.button("Start again").click()
    expect(visitor.caption).not_to_have_text(stopped)
    visitor.button("Stop").click()


@pytest.mark.parametrize(("query", "reading"), [("", "readout"), ("?lesson=bias_variance", "caption")])
def test_play_sweeps_until_it_is_paused(visit, query, reading):
    visitor = visit(query)
    reading = getattr(visitor, reading)
    visitor.button("Play λ").click()
    for _ in range(3):
        expect(reading).not_to_have_text(reading.text_content())
    visitor.button("Pause λ").click()
    expect(visitor.button("Play λ")).to_be_visible()


def test_presentation_mode_fits_a_projector_and_is_in_the_link(visit):
    visitor = visit("", 1280, 720)
    thin, small = max(visitor.model("fit plot", WIDTHS)), visitor.model("fit plot", AXIS_HEIGHT)
    visitor.button("Present").click()
    expect(visitor.page).to_have_url(re.compile("present=true"))
    visitor.wait_for("fit plot", f"Math.max(...{WIDTHS}) > {1.5 * thin}")
    visitor.wait_for("fit plot", f"{AXIS_HEIGHT} > {small}")
    expect(visitor.page.get_by_role("table")).to_be_hidden()
    visitor.button("Present").click()
    visitor.wait_for("fit plot", f"Math.abs(Math.max(...{WIDTHS}) - {thin}) < 1e-9")
    visitor.wait_for("fit plot", f"{AXIS_HEIGHT} <= {small}")
