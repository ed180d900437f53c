import numpy as np
from playwright.sync_api import expect
from scipy.interpolate import make_smoothing_spline

X = np.arange(60) / 6
Y = np.sin(X) + np.random.default_rng(3).normal(0, 0.2, X.size)


def table(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def gcv_df():
    """The df at the least V, from SciPy's influence matrices on a fine grid of λ."""

    def score_and_df(lam):
        influence = make_smoothing_spline(X, np.eye(X.size), lam=lam)(X)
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
    visitor.wait_for("points", f"Math.abs(model.data.y[0] + ({Y[0]})) < 1e-12")
    visitor.choose("Data set", "III")
    expect(visitor.status).to_contain_text("Example III")
    expect(visitor.slider("Points n")).to_be_visible()
    expect(visitor.page.get_by_role("switch", name="Slope error")).to_be_enabled()
    visitor.choose("Data set", "File: wave.csv")
    expect(visitor.status).to_contain_text("wave.csv")

    visitor.upload("next.csv", table("a,b", X, 3 * Y))
    expect(visitor.menu("Data set")).to_contain_text("File: next.csv")
    expect(visitor.menu("y column")).to_have_value("b")
    visitor.wait_for("points", f"Math.abs(model.data.y[0] - ({3 * Y[0]})) < 1e-12")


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
    assert visitor.model("fit plot", "model.below[0].axis_label.type") == "PlainText"


def test_a_file_of_several_chunks_is_fitted_whole_and_drawn_thinned(visitor):
    x = np.linspace(0, 10, 80_000)
    visitor.upload("long.csv", table("t,v", x, np.sin(x) + np.random.default_rng(0).normal(0, 0.2, x.size)))
    expect(visitor.status).to_contain_text("80,000 points")
    assert 1000 < visitor.drawn("points").size <= 2000
