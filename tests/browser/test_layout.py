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
