"""The status's button, on a fit that is far too long to end by itself."""

from playwright.sync_api import expect


def test_a_heavy_fit_waits_then_shows_progress_and_stops(visit):
    visitor = visit()
    visitor.page.goto(visitor.page.url.partition("?")[0] + "?n=1000000&noise_model=ar1")
    expect(visitor.status).to_contain_text("has not been started")
    visitor.button("Continue").click()
    expect(visitor.status).to_contain_text("Estimating ρ")
    visitor.button("Stop").click()
    expect(visitor.status).to_contain_text("stopped")
    expect(visitor.button("Continue")).to_be_visible()
