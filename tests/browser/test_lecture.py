"""A lecture: Present, a clicker, and the first lesson's points."""

import re

import numpy as np
from playwright.sync_api import expect

from smoothing.dashboard.lessons import LESSONS, lesson

PROJECTORS = [{"width": 1280, "height": 720}, {"width": 1920, "height": 1080}]
# The frames of the plots in view, once each plot has filled its room and none has changed for three paints.
FRAMES = """async () => {
    const read = () => [...Bokeh.index.all_views()]
        .filter(view => view.frame && view.canvas_view && view.el.checkVisibility())
        .map(({model, frame, el, bbox}) => [
            model.name, [frame.bbox.width, frame.bbox.height],
            Math.abs(el.clientWidth - bbox.width) + Math.abs(el.clientHeight - bbox.height) < 3])
    for (let last, same = 0; ; ) {
        await new Promise(requestAnimationFrame)
        const now = read(), moving = document.getAnimations().some(one => one.transitionProperty)
        same = !moving && String(now) === last && now.every(plot => plot[2]) ? same + 1 : 0
        if (same === 3) return Object.fromEntries(now)
        last = String(now)
    }
}"""


def frames(visitor, plot, presenting):
    size = "16px" if presenting else "12px"
    visitor.wait_for(plot, f"model && model.below[0].axis_label_text_font_size == '{size}'")
    visitor.wait_for(plot, "Bokeh.index.find_one(model)?.frame.bbox.height > 0 && Bokeh.documents[0].is_idle")
    found = []
    for projector in PROJECTORS:
        visitor.page.set_viewport_size(projector)
        found.append(visitor.page.evaluate(FRAMES))
    return found


def assert_larger(usual, presented):
    for before, after in zip(usual, presented, strict=True):
        assert after
        for name, size in after.items():
            growth = np.divide(size, before[name])
            assert growth.min() >= 1 and growth.prod() > 1.05, (name, before[name], size)


def test_present_enlarges_the_plots_and_a_clicker_turns_the_lessons(visit):
    visitor = visit("", 1280, 720)
    page, sliders = visitor.page, visitor.page.get_by_role("slider")
    usual = frames(visitor, "fit plot", False)
    visitor.button("Present").click()
    expect(sliders).to_have_count(3)
    presented = frames(visitor, "fit plot", True)
    assert set(presented[0]) == {"fit plot", "derivative plot", "criteria plot"}
    assert_larger(usual, presented)
    visitor.slider("Smoothing λ").press("End")
    visitor.button("Let GCV choose λ").click()
    expect(visitor.status).to_contain_text("chosen by GCV")

    visitor.slider("Order m").focus()
    for name in list(LESSONS)[:2]:
        page.keyboard.press("PageDown")
        expect(page.get_by_role("heading", name=lesson(name).question)).to_be_visible()
        expect(page).to_have_url(re.compile(rf"\?lesson={name}&(?!.*\b(m|controls)=)"))  # no slider moved
        sliders.first.focus()
    presented = frames(visitor, "bias_variance 0", True)
    visitor.button("Present").click()
    assert_larger(frames(visitor, "bias_variance 0", False), presented)
    sliders.first.press("PageUp")
    expect(page).to_have_url(re.compile(r"\?lesson=spline&(?!controls)"))
    expect(page.get_by_role("button", name="Point 1,")).to_be_visible()  # on a second visit too


def test_the_first_lessons_points_follow_the_pointer_and_the_keys(visit):
    visitor = visit("?lesson=spline", 1280, 720)
    page, first = visitor.page, visitor.caption.text_content()
    point = page.get_by_role("button", name="Point 4,")
    point.hover()
    left, top, width, height = visitor.frame("spline 0")

    def pixel(x, y):
        return left + width * (x + 0.04) / 1.08, top + height * (1.1 - y) / 1.2

    visitor.drag(pixel(0.44, 0.85), pixel(0.5, 0.1))
    expect(page).to_have_url(re.compile("_0.5_0.1_"))
    for key in ("ArrowUp", *["ArrowRight"] * 4):
        page.keyboard.press(key)
    expect(point).to_have_accessible_name("Point 4, at x 0.54 and y 0.12")  # its neighbour is at 0.56
    visitor.wait_for("spline 0", "model.renderers.at(-1).data_source.data.x[3] == 0.54")
    expect(visitor.caption).not_to_have_text(first)
    visitor.button("Put the points back").click()
    expect(point).to_have_accessible_name("Point 4, at x 0.44 and y 0.85")
    expect(visitor.caption).to_have_text(first)
