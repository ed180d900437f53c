"""A page that loses its server."""

import pytest
from playwright.sync_api import expect

KEEP_SOCKET = """
const send = WebSocket.prototype.send
WebSocket.prototype.send = function (data) { window.socket = this; send.call(this, data) }
"""


@pytest.mark.parametrize(
    ("query", "slider"),
    [("", "Smoothing λ"), ("?section=surface", "Noise σ"), ("?lesson=why_gcv", "Noise σ")],
)
def test_a_lost_connection_is_told_and_reconnecting_keeps_the_settings(visit, query, slider):
    visitor = visit(query)
    page, result = visitor.page, visitor.caption if "lesson" in query else visitor.readout
    dialog = page.get_by_role("alertdialog", name="The connection to the server is lost")
    page.evaluate(f"() => {{ {KEEP_SOCKET} }}")
    before = result.text_content()
    visitor.slider(slider).press("ArrowRight")
    expect(result).not_to_have_text(before)
    page.wait_for_function("/lam=|noise=|sigma/.test(location.search)")
    after = result.text_content()
    expect(dialog).to_be_hidden()

    page.evaluate("socket.close()")
    expect(dialog).to_be_visible()
    page.evaluate("() => { window.answer = fetch; window.fetch = () => Promise.reject(new TypeError()) }")
    page.keyboard.press("Enter")
    expect(dialog).to_contain_text("does not answer")
    page.evaluate("() => { window.fetch = answer }")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(result).to_have_text(after)
    expect(dialog).to_be_hidden()
