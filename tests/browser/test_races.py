"""Input and results that cross. Each test fixes the order of events that a busy machine gives by chance."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import smoothing

X = np.arange(60) / 8
Y = np.round(np.sin(X) + np.random.default_rng(3).normal(0, 0.2, X.size), 6)

# `hold` keeps back what the server sends, and `pause` what the browser sends, until told.
WIRE = """() => {
    const doc = Bokeh.documents[0], apply = doc.apply_json_patch.bind(doc), send = WebSocket.prototype.send
    Object.assign(window, {held: [], sent: [], unsent: null, apply})
    window.hold = () => { doc.apply_json_patch = (...patch) => held.push(patch) }
    window.release = () => { delete doc.apply_json_patch; held.splice(0).forEach(patch => apply(...patch)) }
    window.pause = () => { unsent = [] }
    window.resume = () => { const frames = unsent; unsent = null; frames.forEach(frame => frame()) }
    WebSocket.prototype.send = function (frame) {
        sent.push(frame)
        if (unsent) unsent.push(() => send.call(this, frame)); else send.call(this, frame)
    }
}"""

# The second result arrives just as the slider has drawn the first.
TWO_RESULTS_AT_ONCE = """thumb => new Promise(done => {
    const first = held.splice(0, window.cut)
    new MutationObserver((_, observer) => {
        observer.disconnect()
        release()
        requestAnimationFrame(() => setTimeout(done, 100))
    }).observe(thumb, {attributeFilter: ["aria-valuenow"]})
    first.forEach(patch => apply(...patch))
})"""


@pytest.fixture
def visitor(visit):
    visitor = visit()
    visitor.page.evaluate(WIRE)
    return visitor


def wait_until_held(visitor, text):
    visitor.page.wait_for_function("text => JSON.stringify(held).includes(text)", arg=text)


def upload(visitor):
    visitor.upload("wave.csv", pd.DataFrame({"time": X, "depth": Y}).to_csv(index=False))
    expect(visitor.status).to_contain_text("wave.csv")
    visitor.button("Export").click()
    expect(visitor.button("Download CSV")).to_be_visible()


def fitted(content):
    return pd.read_csv(io.BytesIO(content), dtype=object)["depth fit"].astype(float)


def test_two_results_in_quick_succession_are_not_taken_for_a_move_of_lam(visitor):
    upload(visitor)
    page = visitor.page
    page.evaluate("hold()")
    visitor.button("S = σ²").click()
    wait_until_held(visitor, "value_label")
    page.evaluate("window.cut = held.length")
    visitor.button("REML").click()
    wait_until_held(visitor, "chosen by REML")
    page.evaluate("sent.length = 0")
    page.evaluate(TWO_RESULTS_AT_ONCE, visitor.slider("Smoothing λ").element_handle())
    table = visitor.download("Download CSV")[1]
    np.testing.assert_allclose(fitted(table), smoothing.fit(X, Y, lam="reml").fitted, rtol=1e-12)
    assert [frame for frame in page.evaluate("sent") if '"attr":"value"' in frame] == []


def test_files_and_links_have_the_changes_before_the_click_and_none_after(visitor):
    upload(visitor)
    page, downloads = visitor.page, {}
    page.on("download", lambda file: downloads.update({file.suggested_filename: file}))
    page.evaluate("pause()")
    for button in ("REML", "Download CSV", "Save work", "Copy link", "S = σ²"):
        visitor.button(button).click()
    page.evaluate("resume()")
    expect(visitor.button("Copied")).to_be_visible()
    assert "rule=reml" in page.evaluate("navigator.clipboard.readText()")
    while len(downloads) < 2:
        page.wait_for_event("download")
    table, work = (downloads[name].path().read_bytes() for name in ("wave-fit.csv", "wave-work.json"))
    np.testing.assert_allclose(fitted(table), smoothing.fit(X, Y, lam="reml").fitted, rtol=1e-12)
    assert json.loads(work)["settings"]["rule"] == "reml"


def test_key_presses_count_although_a_result_moves_the_slider_between_them(visitor):
    slider = visitor.slider("Smoothing λ")
    start = float(slider.get_attribute("aria-valuenow"))
    slider.press("ArrowRight")
    expect(visitor.status).to_contain_text("set by hand")
    first, step = float(slider.get_attribute("aria-valuenow")), float(slider.get_attribute("step"))
    assert first > start
    visitor.page.evaluate("hold()")
    visitor.button("S = σ²").click()
    wait_until_held(visitor, "value_label")
    visitor.page.evaluate("pause()")
    slider.press("ArrowRight")
    visitor.page.evaluate("release()")
    expect(visitor.status).not_to_contain_text("set by hand")
    slider.press("ArrowRight")
    visitor.page.evaluate("resume()")
    lam = float(visitor.copy_link().partition("lam=")[2].partition("&")[0])
    assert np.log10(lam) == pytest.approx(first + 2 * step, abs=1e-3)
    assert float(slider.get_attribute("aria-valuenow")) == pytest.approx(first + 2 * step)


def test_a_choice_that_crosses_the_servers_is_the_one_that_shows(visitor):
    visitor.page.evaluate("hold()")
    visitor.slider("Smoothing λ").press("ArrowRight")
    wait_until_held(visitor, "set by hand")
    visitor.button("REML").click()
    visitor.page.evaluate("release()")
    expect(visitor.status).to_contain_text("REML")
    assert visitor.button("REML").get_attribute("aria-pressed") == "true"


def test_a_late_answer_does_not_take_back_a_key_press_on_a_forms_slider(visitor):
    page = visitor.page
    page.get_by_role("button", name="correlation and outliers").click()
    slider = visitor.slider("Noise correlation")
    expect(slider).to_have_value("0")
    page.evaluate("hold()")
    slider.press("ArrowRight")
    wait_until_held(visitor, "(in use)")
    page.evaluate("pause()")
    slider.press("ArrowRight")
    slider.blur()  # or only a slow answer would move the thumb
    page.evaluate("release()")
    expect(page.get_by_role("button", name="(in use)")).to_be_visible()
    slider.press("ArrowRight")
    page.evaluate("resume()")
    assert "correlation=0.03" in visitor.copy_link()
