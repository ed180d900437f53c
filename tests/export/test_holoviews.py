import io
import pickle
import subprocess
import sys

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import make_smoothing_spline

import smoothing
from smoothing import export
from smoothing.data.selection import Selection, select
from smoothing.solver import Smoother

X = np.linspace(0, 1, 60)
Y = np.sin(6 * X) + np.random.default_rng(0).normal(0, 0.1, 60)
SHUFFLE = np.random.default_rng(1).permutation(60)
SITES = pd.DataFrame(np.random.default_rng(2).random((60, 2)), columns=["east", "north"])


def layer(plot, label):
    (found,) = (each for each in plot if each.label.startswith(label))
    return [found.dimension_values(index) for index in range(len(found.dimensions()))]


def axes_of(plot):
    figure = hv.render(plot, backend="matplotlib")
    figure.savefig(io.BytesIO(), format="png", dpi=20)  # bad TeX fails only here
    return figure.axes[0]


@pytest.mark.parametrize("nu", [0, 1, 2])
def test_the_curve_is_scipys_spline_whatever_the_order_of_the_rows(nu):
    plot = smoothing.fit(np.r_[X[SHUFFLE], 0.5], np.r_[Y[SHUFFLE], np.nan], lam=1e-5).plot(nu)
    x, y = layer(plot, "Spline")
    assert_allclose(y, make_smoothing_spline(X, Y, lam=60e-5)(x, nu), atol=1e-7)
    assert [each.label for each in plot] == ["Data", "95% band", "Spline"][nu:]


def test_the_band_of_a_straight_line_is_that_of_a_regression():
    x, low, high = layer(smoothing.fit(X, Y, lam=np.inf).plot(), "95% band")
    line, covariance = np.polyfit(X, Y, 1, cov=True)
    reach = 1.959964 * np.sqrt(np.einsum("ij,jk,ik->i", np.vander(x, 2), covariance, np.vander(x, 2)))
    assert_allclose([low, high], np.polyval(line, x) + np.outer([-1, 1], reach), atol=1e-6)


def test_an_outlier_is_marked_where_it_is():
    y = Y + 5 * (np.arange(60) == 20)
    plot = smoothing.fit(X[SHUFFLE], y[SHUFFLE], robust=True).plot()
    assert_array_equal(layer(plot, "Outliers (1)"), [[X[20]], [y[20]]])


def test_points_are_held_at_the_mean_of_a_regressor():
    column = np.random.default_rng(3).normal(size=60)
    plot = smoothing.fit(X[SHUFFLE], (X + 3 * column)[SHUFFLE], lam=1.0, basis=[column[SHUFFLE]]).plot()
    assert_allclose(layer(plot, "Data at mean")[1], X + 3 * column.mean(), atol=1e-9)


def test_a_pickled_fit_keeps_its_names_and_its_zones_clock():
    stamps = pd.Series(pd.date_range("2024-03-30", periods=60, freq="h", tz="Europe/Paris"), name="when")
    plot = pickle.loads(pickle.dumps(smoothing.fit(stamps, pd.Series(Y, name="level")))).plot()
    assert_array_equal(layer(plot, "Data")[0], stamps.dt.tz_localize(None))
    figure, axes = hv.render(plot, backend="bokeh"), axes_of(plot)
    assert type(figure.xaxis[0]).__name__ == "DatetimeAxis"
    assert figure.xaxis.axis_label == axes.get_xlabel() == "when (Europe/Paris)"
    assert figure.yaxis.axis_label == axes.get_ylabel() == "level"


@pytest.mark.parametrize("name", ["$$\\oops$$", "\\(x\\)", "{a} <b>"])
def test_a_name_stays_text_even_if_both_columns_have_it(name):
    plot = smoothing.fit(pd.Series(X, name=name), pd.Series(Y, name=name)).plot() * hv.HLine(0)
    label = hv.render(plot, backend="bokeh").xaxis.axis_label
    assert label.replace("\u2060", "") == name and not label.startswith(("$$", "\\("))
    assert axes_of(plot).get_xlabel().replace("\\$", "$") == name
    assert_array_equal(layer(plot, "Data"), [X, Y])


def test_side_by_side_a_derivative_keeps_its_own_range():
    fit = smoothing.fit(1e6 * X, Y)
    figure = hv.render(fit.plot() + fit.plot(1), backend="matplotlib")
    assert np.ptp(figure.axes[0].get_ylim()) > 2 > 1e4 * np.ptp(figure.axes[1].get_ylim())


def test_many_rows_are_thinned_and_keep_their_spike():
    x = np.linspace(0, 1, 100_000)
    plot = smoothing.fit(x, np.random.default_rng(0).normal(size=x.size) + 50 * (x == x[777]), df=9).plot()
    assert sum(map(len, plot)) <= 11_000 and x[777] in layer(plot, "Data (")[0]


def test_the_criteria_are_drawn_where_a_log_axis_can_show_them():
    plot = smoothing.criteria(X, Y, lams=[np.inf, 1e9, 0, 1e-6], truth=lambda x: np.sin(6 * x)).plot()
    lams, scores = layer(plot, "V")
    assert lams.tolist() == [1e-6, 1e9]
    assert scores[-1] == pytest.approx(60 * np.polyfit(X, Y, 1, full=True)[1][0] / 58**2)
    assert {each.label for each in plot} == {"V", "R̂", "S", "R", ""}
    assert axes_of(plot).get_xscale() == "log"


def test_the_map_of_a_plane_is_that_plane():
    plot = smoothing.fit_surface(SITES, (SITES.east + 3 * SITES.north).rename("depth"), lam=1.0).plot()
    table = plot.get(0).dframe().dropna()
    assert len(table) > 10_000
    assert_allclose(table.depth, table.east + 3 * table.north, atol=1e-9)
    assert hv.render(plot, backend="bokeh").yaxis.axis_label == axes_of(plot).get_ylabel() == "north"


@pytest.mark.parametrize(
    "make",
    [
        lambda: smoothing.fit(X, 0 * X),
        lambda: smoothing.fit(X.round(1), Y, lam=0),
        lambda: smoothing.fit(X.round(1), Y, average_ties=True),
        lambda: smoothing.fit(pd.to_timedelta(X, "h"), Y, basis=[np.cos]),
        lambda: smoothing.criteria(X, 0 * X),
        lambda: smoothing.fit_surface(SITES, 0 * X),
        lambda: smoothing.fit_surface(SITES * [1000, 1] + 5e6, Y),
    ],
)
def test_awkward_results_render(make):
    plot = make().plot()
    assert hv.render(plot, backend="bokeh").renderers and axes_of(plot).has_data()


def test_an_exported_figure_keeps_its_short_dates_once_holoviews_is_loaded():
    smoothing.fit(X, Y).plot()
    dataset = select(
        "", pd.DataFrame({"t": pd.date_range("2024-03-20", periods=60), "y": Y}), Selection("t", "y")
    )
    smoother = Smoother(dataset.x, dataset.y)
    svg = export.figure_bytes(export.Analysis(dataset, smoother.fit(), smoother), "svg")
    assert b">Apr<" in svg and b">2024-04-01<" not in svg


def test_what_has_no_plot_says_why():
    with pytest.raises(ValueError, match="nu must be"):
        smoothing.fit(X, Y).plot(-1)
    with pytest.raises(ValueError, match="Kernel has no plot"):
        smoothing.fit(
            ["a", "b", "a"], [1, 2, 3], penalty=smoothing.Kernel(lambda a, b: a[:, None] == b)
        ).plot()
    with pytest.raises(ValueError, match="two or more lams"):
        smoothing.criteria(X, Y, lams=[0, 1]).plot()


@pytest.mark.parametrize(("first", "chosen"), [("", "bokeh"), ("hv.extension('matplotlib')", "matplotlib")])
def test_the_chosen_back_end_stays(first, chosen):
    script = f"""import holoviews as hv, smoothing; {first}
plot = smoothing.fit(range(9), [1, 4, 2] * 3).plot()
hv.render(plot, backend="bokeh"), hv.render(plot, backend="matplotlib")
print(hv.Store.current_backend)"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert result.stdout.split()[-1] == chosen
