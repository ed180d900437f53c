import re

import pytest
from playwright.sync_api import expect

PLOTS = ("fit plot", "derivative plot", "residual plot", "criteria plot")


@pytest.mark.parametrize(("theme", "width", "height"), [("default", 1440, 900), ("dark", 1280, 720)])
def test_everything_shows_without_scrolling(visit, theme, width, height):
    visitor = visit(f"?theme={theme}", width, height)
    for plot in PLOTS:
        left, top, across, down = visitor.frame(plot)
        assert across > 250 and down > 35
        assert left + across < width and top + down < height
        assert visitor.model(plot, "[model.below[0], model.left[0]].every(axis => axis.axis_label)")
    expect(visitor.page.get_by_role("button", name="New draw")).to_be_in_viewport(ratio=1)
    expect(visitor.page.get_by_role("table")).to_be_in_viewport(ratio=1)
    for section in ("What is the noise like?", "How sure is the fit?", "Export"):
        expect(visitor.button(section)).to_be_in_viewport(ratio=1)
    visitor.upload("gaps.csv", "t,a,b\n" + "\n".join(f"{i},{i * i % 7 or -9999},{i}" for i in range(30)))
    expect(visitor.status).to_contain_text(re.compile(r"gaps\.csv: .*m = 2.*more than one way"))
    visitor.button("Weights and x range").click()
    expect(visitor.menu("Weight by")).to_be_visible()
    expect(visitor.button("Export")).to_be_in_viewport(ratio=1)


def test_a_phone_shows_the_fit_and_its_slider_together_and_can_hide_the_controls(visit):
    visitor = visit("?theme=dark", 390, 844)
    visitor.page.get_by_role("heading", name="Fit", exact=True).scroll_into_view_if_needed()
    slider, figures = visitor.slider("Smoothing λ"), visitor.readout.get_by_role("definition")
    figures.first.scroll_into_view_if_needed()
    for part in (figures.last, visitor.button("GCV"), visitor.button("Toggle theme")):
        expect(part).to_be_in_viewport(ratio=1)
    left, top, across, down = visitor.frame("fit plot")
    assert left + across < 390 and top + down < slider.bounding_box()["y"] < 844
    visitor.button("Close drawer").click()
    expect(slider).to_be_hidden()
    expect(visitor.page.get_by_role("heading", name="Derivative")).to_be_in_viewport()


@pytest.mark.parametrize("query", ["", "?lesson=why_gcv", "?section=surface"])
def test_every_stop_of_tab_has_a_name(visit, query):
    page, names = visit(query).page, []
    page.wait_for_function("Bokeh.documents[0].is_idle")
    page.get_by_role("button", name="Close drawer").focus()
    for _ in range(80):
        page.keyboard.press("Tab")
        name = page.evaluate("""() => {
            let stop = document.activeElement
            while (stop.shadowRoot?.activeElement) stop = stop.shadowRoot.activeElement
            if (stop === document.body || stop.ariaLabel === "Close drawer") return null
            return stop.ariaLabel || stop.labels?.[0]?.innerText || stop.innerText
        }""")
        if name is None:
            break
        names.append(name)
    assert all(names) and names[-2].startswith("Plot of ") and names[-1] == "Fill the window", names


def test_a_step_of_lam_lays_nothing_out_and_leaves_the_criteria_alone(visitor):
    visitor.page.evaluate("""() => {
        window.wasted = []
        for (const view of Bokeh.index.all_views()) {
            const lay_out = view.compute_layout?.bind(view)
            if (lay_out) view.compute_layout = () => { wasted.push(view.model.type); lay_out() }
        }
    }""")
    visitor.model("criteria", "model.properties.data.change.connect(() => wasted.push('criteria'))")
    for _ in range(3):
        before = visitor.readout.text_content()
        visitor.slider("Smoothing λ").press("ArrowRight")
        expect(visitor.readout).not_to_have_text(before)
    assert visitor.page.evaluate("wasted") == []


def test_the_theme_changes_the_page_and_the_plots_and_outlasts_a_reload(visitor):
    def colours():
        """Of the page, and of an axis's label as it is painted."""
        label = visitor.model(
            "fit plot", "Bokeh.index.find_one(model.left[0]).visuals.axis_label_text.values().color"
        )
        return visitor.page.evaluate("getComputedStyle(document.body).backgroundColor"), label

    assert colours() == ("rgb(242, 244, 248)", "#1b2533")
    visitor.button("Toggle theme").click()
    assert colours() == ("rgb(15, 20, 27)", "#e6ebf2")
    visitor.page.reload()
    visitor.slider("Smoothing λ").hover()
    assert colours() == ("rgb(15, 20, 27)", "#e6ebf2")


def test_the_headers_buttons_never_overlap_or_leave_the_window(visitor):
    page = visitor.page
    buttons = page.get_by_role("banner").get_by_role("button")
    for width in (1080, 940, 780, 701, 640, 600, 561, 441, 375):  # the narrowest of each layout
        page.set_viewport_size({"width": width, "height": 800})
        edges = buttons.evaluate_all("all => all.map(one => one.getBoundingClientRect().right)")
        *_, next_to_last, last = sorted(edges)
        assert next_to_last <= visitor.button("Toggle theme").bounding_box()["x"] + 1 and last <= width, width
