import numpy as np
import pandas as pd
from playwright.sync_api import expect
from scipy.interpolate import make_smoothing_spline

from smoothing.data.reading.limits import MAX_BYTES

X = np.arange(60) / 6
Y = np.sin(X) + np.random.default_rng(3).normal(0, 0.2, X.size)


def table(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def gcv_df():
    """The df at the least V, from SciPy's influence matrices on a fine grid of λ."""
    identity = np.eye(X.size)
    at_one = np.array([make_smoothing_spline(X, column, lam=1.0)(X) for column in identity])
    penalty = np.linalg.inv(at_one) - identity  # A(λ) = (I + λK)⁻¹

    def score_and_df(lam):
        influence = np.linalg.inv(identity + lam * penalty)
        df = np.trace(influence)
        return np.sum((Y - influence @ Y) ** 2) / (X.size - df) ** 2, df

    return min(map(score_and_df, np.geomspace(0.01, 10, 300)))[1]


def test_an_upload_is_fitted_and_its_columns_can_be_chosen(visitor):
    visitor.upload("wave.csv", table("time,height,depth", X, Y, -Y))
    expect(visitor.status).to_contain_text("wave.csv: 60 points")
    assert abs(float(visitor.readout.get_by_role("definition").nth(1).inner_text()) - gcv_df()) < 0.05
    expect(visitor.page.get_by_text("need the true curve")).to_be_visible()
    expect(visitor.slider("Assumed noise σ")).to_be_visible()

    visitor.choose("y column", "depth")
    visitor.wait_for_fitted(f"Math.abs(model.data.y[0] + ({Y[0]})) < 1e-12")
    visitor.choose("Data set", "III")
    expect(visitor.status).to_contain_text("Example III")
    expect(visitor.slider("Points n")).to_be_visible()
    expect(visitor.page.get_by_role("checkbox", name="Slope error")).to_be_enabled()
    visitor.choose("Data set", "File: wave.csv")
    expect(visitor.status).to_contain_text("wave.csv")

    visitor.upload("next.csv", table("a,b", X, 3 * Y))
    expect(visitor.menu("Data set")).to_contain_text("File: next.csv")
    expect(visitor.menu("y column")).to_have_value("b")
    visitor.wait_for_fitted(f"Math.abs(model.data.y[0] - ({3 * Y[0]})) < 1e-12")


def test_a_bad_file_gets_a_message_and_the_plots_stay(visitor):
    fit = visitor.drawn("fit")
    visitor.upload("empty.csv", "")
    expect(visitor.status).to_contain_text("empty")
    visitor.upload("letter.txt", "Dear all\nno numbers here\n")
    expect(visitor.status).to_contain_text("Could not use letter.txt")
    np.testing.assert_array_equal(visitor.drawn("fit"), fit)
    visitor.upload("wave.csv", table("time,height", X, Y))
    expect(visitor.status).to_contain_text("wave.csv: 60 points")


def test_names_from_a_file_stay_text(visitor):
    visitor.upload("<i>a.csv", table("$$t$$,<b>height</b>", X, Y))
    expect(visitor.status).to_contain_text("<i>a.csv")
    expect(visitor.menu("y column")).to_contain_text("<b>height</b>")
    visitor.wait_for("fit plot", "model.below[0].axis_label.text == '$$t$$'")
    visitor.button("Preview and reading options…").click()
    dialog = visitor.page.get_by_role("dialog", name="Table")
    expect(dialog.get_by_role("columnheader", name="<b>height</b>")).to_be_visible()
    expect(dialog.get_by_role("heading", name="<i>a.csv")).to_be_visible()
    expect(dialog.get_by_role("region", name="The top of the file")).to_contain_text("<b>height</b>")
    assert visitor.model("fit plot", "model.below[0].axis_label.type") == "PlainText"


def test_a_million_rows_arrive_in_chunks_with_progress_and_are_drawn_thinned(visitor, tmp_path):
    x = np.arange(1_000_000)
    y = np.sin(x / 1e5) + np.random.default_rng(0).normal(0, 0.2, x.size)
    (path := tmp_path / "long.csv").write_text(table("t,v", x.tolist(), y.round(4).tolist()))
    bar = visitor.page.get_by_role("progressbar", name="Upload", include_hidden=True)
    bar.evaluate("""bar => {
        window.shown = new Set()
        new MutationObserver(() => bar.hidden || shown.add(bar.position)).observe(bar, {attributes: true})
    }""")
    visitor.page.locator("input[type=file]").set_input_files(path)
    expect(visitor.status).to_contain_text("1,000,000 points")
    shown = visitor.page.evaluate("[...shown]")
    assert len(shown) > 10 and shown == sorted(shown) and shown[-1] > 0.9
    expect(bar).to_be_hidden()
    assert 1000 < visitor.drawn("points").size <= 2000


def test_a_file_over_the_limit_is_refused_before_it_is_sent(visitor, tmp_path):
    fit = visitor.drawn("fit")
    with (path := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)  # sparse, so it takes no room
    visitor.page.locator("input[type=file]").set_input_files(path)
    expect(visitor.status).to_contain_text("huge.csv: The file has more than 500,000,000 bytes")
    np.testing.assert_array_equal(visitor.drawn("fit"), fit)


def test_cells_can_be_pasted(visitor):
    visitor.button("Paste…").click()
    visitor.page.get_by_role("textbox", name="Cells").fill("t\tµ\n1\t2,5\n2\t3,25\n3\t1,5\n4\t4\n")
    visitor.button("Use these cells").click()
    expect(visitor.menu("y column")).to_have_value("µ")
    visitor.wait_for_fitted("model.data.y.join() == '2.5,3.25,1.5,4'")


def test_a_workbooks_sheet_can_be_chosen(visitor, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "runs.xlsx") as book:
        pd.DataFrame({"t": X, "a": Y}).to_excel(book, sheet_name="First", index=False)
        pd.DataFrame({"t": X[:20], "b": Y[:20]}).to_excel(book, sheet_name="<Second>", index=False)
    visitor.page.locator("input[type=file]").set_input_files(path)
    expect(visitor.status).to_contain_text("runs.xlsx: 60 points")
    visitor.choose("Sheet", "<Second>")
    expect(visitor.menu("y column")).to_have_value("b")
    visitor.wait_for_fitted("model.get_length() == 20")


def test_one_click_settles_a_date_order_or_a_sentinel(visitor):
    days = [f"{day:02}/03/2020" for day in range(1, 13)]
    visitor.upload("log.csv", table("day,level", days, [*Y[:5], -9999, *Y[6:12]]))
    expect(visitor.status).to_contain_text("more than one way")
    visitor.button("Month first").click()
    visitor.wait_for_fitted("model.data.x.at(-1) == Date.UTC(2020, 11, 3)")
    visitor.button("Treat −9999 as missing").click()
    visitor.wait_for_fitted("model.get_length() == 11 && model.data.x.at(-1) == Date.UTC(2020, 11, 3)")
    expect(visitor.status).to_contain_text("missing x or y: 1")
    expect(visitor.status).not_to_contain_text("more than one way")


def test_the_reading_can_be_overridden(visitor):
    visitor.upload("bare.txt", "10;20\n1;1,250\n2;2,500\n3;1,750\n4;3,125\n5;2,250\n")
    visitor.button("Preview and reading options…").click()
    dialog = visitor.page.get_by_role("dialog", name="Table")
    expect(dialog).to_contain_text("Rows read: 6")
    header = dialog.get_by_role("textbox", name="Header row")
    header.fill("top")
    header.press("Enter")
    expect(dialog.get_by_role("alert")).to_contain_text("must be a line number")
    header.fill("1")
    header.press("Enter")
    expect(dialog).to_contain_text("Rows read: 5")
    expect(header).to_be_focused()
    for mark, first in (("Decimal point", 1250), ("Decimal comma", 1.25)):
        visitor.choose("Decimal mark", mark)
        visitor.wait_for_fitted(f"model.data.y[0] == {first}")
    visitor.page.keyboard.press("Escape")
    expect(dialog).to_be_hidden()
    visitor.button("Preview and reading options…").click()
    expect(header).to_have_value("1")


def test_options_can_rescue_a_refused_file(visitor):
    visitor.upload("odd.txt", "a;b\n1;2\n2;4\n3;5\n4;9\n".replace(";", "~"))
    expect(visitor.status).to_contain_text("Could not use odd.txt")
    visitor.button("Try other options…").click()
    expect(visitor.page.get_by_role("region", name="The top of the file")).to_contain_text("a~b")
    other = visitor.page.get_by_role("textbox", name="Other separator")
    other.fill("~")
    other.press("Enter")
    visitor.wait_for_fitted("model.data.y.join() == '2,4,5,9'")
    visitor.button("Done").click()
    expect(visitor.button("Try other options…")).to_be_hidden()
