"""The first page from a link, while its fit is held back."""

from playwright.sync_api import expect

from tests.browser.conftest import HOST, PATIENCE, Visitor, serving

COVER = "getComputedStyle(Bokeh.index.find_one(model).el, '::after').content"


def test_a_link_shows_its_rows_before_their_fit(chromium, tmp_path, monkeypatch):
    gate, log = tmp_path / "gate", tmp_path / "log"
    monkeypatch.setenv("HELD_UNTIL", str(gate))

    def arguments(port):
        return ["panel", "serve", "tests/browser/held_app.py", "--allow-websocket-origin", f"{HOST}:{port}"]

    with serving(arguments, log, "app running at") as address, chromium.new_context() as context:
        page, faults = context.new_page(), []
        page.set_default_timeout(PATIENCE * 1000)
        page.on("pageerror", faults.append)
        page.goto(f"http://{address}/held_app?source=co2&season=1")
        visitor = Visitor(page)
        expect(visitor.readout).to_contain_text("Waiting for the fit")
        visitor.wait_for("points", "model?.get_length() > 400 && Bokeh.documents[0].is_idle")
        rows, (low, high) = (
            visitor.drawn("points"),
            visitor.model("fit plot", "[model.y_range.start, model.y_range.end]"),
        )
        assert 280 < low < rows.min() < rows.max() < high < 460 and not visitor.drawn("fit").size
        assert visitor.model("fit plot", COVER) == "none"
        for plot in ("derivative plot", "residual plot", "criteria plot"):
            assert visitor.model(plot, COVER) == '"Waiting for the fit…"'

        gate.touch()
        expect(visitor.readout).to_contain_text("df")
        expect(page.locator("[data-waiting]")).to_have_count(0)
        assert visitor.drawn("fit").size and not faults
    assert "Traceback" not in log.read_text()
