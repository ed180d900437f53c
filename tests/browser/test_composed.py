"""A plot that HoloViews draws, in the browser."""

from playwright.sync_api import expect

SCORE = "model?.visible && model.data_source.data.y[1]"


def test_the_orders_follow_the_data_and_the_presentation_mode_in_one_figure(visitor):
    visitor.tab("Orders")
    visitor.wait_for("least V", SCORE)
    expect(visitor.page.get_by_role("img", name="V against the degrees of freedom")).to_be_visible()
    figure, score = visitor.model("orders plot", "model.id"), visitor.model("least V", SCORE)
    expect(visitor.readout).to_contain_text(f"{score:.5g}")  # V at m = 2

    visitor.button("Present").click()
    visitor.slider("Noise σ").press("End")
    visitor.wait_for("least V", f"({SCORE}) > 10 * {score}")
    assert visitor.model("orders plot", "model.id") == figure
    assert visitor.model("orders plot", "model.y_range.start") > 10 * score
    assert visitor.model("order 2", "model.glyph.line_width.value") > 3
