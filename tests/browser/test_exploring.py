"""Undo, a pinned fit, a plot that fills the window, and a file that outlasts a reload."""

import re

import numpy as np
from playwright.sync_api import expect

import smoothing

from .conftest import Visitor
from .test_sharing import TABLE, X, Y, upload_depths

KEPT = "Kept in this browser"
LEAVING_ASKS = "!dispatchEvent(new Event('beforeunload', {cancelable: true}))"


def test_a_drag_or_a_sweep_is_one_step_and_a_pinned_fit_follows_the_zoom(visitor):
    page, slider = visitor.page, visitor.slider("Smoothing λ")
    undo = visitor.button("Undo the last change")
    expect(undo).to_be_disabled()
    x, y = visitor.drawn("points", "x"), visitor.drawn("points")
    visitor.button("Pin").click()
    expect(page.get_by_title("The pinned fit").nth(1)).to_have_text(f"{smoothing.fit(x, y).df:.2f}")
    first = visitor.readout.text_content()

    box = slider.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.down()
    for share in (0.2, 0.8):  # the server hears of each pause
        before = page.url
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
        page.wait_for_function("before => location.href != before", arg=before)
    page.mouse.up()
    expect(visitor.readout).not_to_contain_text("…")
    dragged = visitor.readout.text_content()
    visitor.button("Play λ").click()
    expect(visitor.readout).not_to_have_text(dragged)
    visitor.button("Pause λ").click()
    expect(visitor.button("Play λ")).to_be_visible()
    for key, text in (("Control+z", dragged), ("Meta+z", first), ("Control+y", dragged)):
        page.keyboard.press(key)
        expect(visitor.readout).to_have_text(text)

    visitor.button("Fill the window").first.click()
    visitor.wait_for("fit plot", "model.inner_width > 1250 && model.inner_height > 750")
    left, top, width, height = visitor.frame("fit plot")
    page.mouse.move(left + width / 4, top + height / 2)
    page.mouse.down()
    page.evaluate("new Promise(done => setTimeout(done, 400))")  # a hand that hesitates still zooms
    page.mouse.move(left + width / 2, top + height / 2, steps=4)
    page.mouse.up()
    visitor.wait_for("pinned derivative", "model.data.x[0] > 0.2 && model.data.x.at(-1) < 0.55")
    for nu, name in enumerate(("pinned fit", "pinned derivative")):
        expected = smoothing.fit(x, y)(visitor.drawn(name, "x"), nu)
        np.testing.assert_allclose(visitor.drawn(name), expected, atol=1e-4)
    page.keyboard.press("Escape")
    visitor.wait_for("fit plot", "model.inner_width < 700")
    undo.click()
    visitor.wait_for("x range", "model.start < 0")
    visitor.button("Pin").click()
    visitor.wait_for("pinned fit", "model.get_length() == 0")

    page.keyboard.press("?")
    expect(page.get_by_role("dialog", name="Keys")).to_contain_text("Ctrl+Z")


def test_each_tab_gets_its_own_file_back_and_a_link_gets_none(visitor):
    page = visitor.page
    upload_depths(visitor)
    visitor.button("REML").click()
    page.wait_for_url("**rule=reml*")
    expect(page.get_by_text(KEPT)).to_be_visible()
    assert not page.evaluate(LEAVING_ASKS)

    other = Visitor(page.context.new_page())
    other.page.goto(page.url)
    expect(other.notice).to_contain_text("the file is not in it")
    other.upload("other.csv", TABLE.replace("\n0.0,", "\n-1.0,"))
    expect(other.page.get_by_text(KEPT)).to_be_visible()

    page.reload()
    expect(visitor.status).to_contain_text("wave.csv")
    expect(visitor.readout).to_contain_text(f"{smoothing.fit(X, Y, lam='reml').df:.2f}")
    expect(visitor.notice).to_have_count(0)
    expect(visitor.button("Undo the last change")).to_be_disabled()

    other.button("Forget").click()
    expect(page.get_by_text(re.compile("a reload would lose it"))).to_be_visible()
    page.wait_for_function(LEAVING_ASKS)
    count = """new Promise(done => indexedDB.open("smoothing-lab").onsuccess = ({target}) =>
        target.result.transaction("files").objectStore("files").count()
            .onsuccess = e => done(e.target.result))"""
    assert page.evaluate(count) == 0
