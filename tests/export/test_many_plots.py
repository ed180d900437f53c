import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import smoothing
from smoothing.analysis.comparison import compare_series
from smoothing.analysis.model import Model
from smoothing.data.selection import Selection
from smoothing.data.series_groups import Grouping, split_series

DAYS = np.arange(41.0)
DATES = pd.Timestamp("2024-03-01") + pd.to_timedelta(DAYS, "D")
YS = np.sin(DAYS / 8)[:, None] + 0.1 * np.random.default_rng(1).normal(size=(41, 14))
NAMES = ["$a^$ $$ {x}", *map(str, range(1, 14))]


@pytest.fixture(scope="module")
def compared():
    frame = pd.DataFrame(YS, columns=NAMES).assign(date=DATES, empty=np.nan)
    series = split_series("f", frame, Selection("date", "1"), Grouping((*NAMES, "empty")))
    return compare_series(series, Model())


def test_the_summary_gives_places_as_dates(compared):
    fine, row = np.linspace(0, 40, 40_001), compared.summary.iloc[1]
    top = fine[smoothing.fit(DAYS, YS[:, 1])(fine).argmax()]
    assert (row.highest_x - DATES[0]) / pd.Timedelta(days=1) == pytest.approx(top, abs=0.01)
    assert pd.isna(compared.summary.highest_x.iloc[-1])


def test_the_difference_adds_the_variances(compared):
    one, other = (smoothing.fit(DAYS, YS[:, k]) for k in (1, 2))
    difference = compared.difference("1", "2", nu=1, points=41)
    reaches = [np.diff(fit.band(DAYS, 1), axis=0)[0] / 2 for fit in (one, other)]
    assert_allclose(difference.y, one(DAYS, 1) - other(DAYS, 1), atol=1e-6)
    assert_allclose(difference.band[1] - difference.y, np.hypot(*reaches), rtol=1e-4)


def test_a_few_fits_are_named_curves_and_many_are_one_element():
    few, many = (smoothing.fit_many(DAYS, YS[:, :count]) for count in (2, 14))
    curve = few.plot(1).values()[-1]
    assert curve.label == "1"
    assert_allclose(curve.dimension_values(1), few[1](curve.dimension_values(0), 1), atol=1e-9)
    (lines,) = many.plot()
    last = lines.split()[-1]
    assert_allclose(last.dimension_values(1), many[13](last.dimension_values(0)))


@pytest.mark.parametrize("backend", ["bokeh", "matplotlib"])
def test_each_plot_renders_with_dates_and_odd_names(backend):
    named = pd.DataFrame(YS[:, :2], columns=NAMES[:2])
    for plot in (
        smoothing.fit_many(DATES, YS).plot(),
        smoothing.fit_many(DAYS, YS).plot(1),
        smoothing.fit_many(DATES, named).plot(1),
    ):
        figure = hv.render(plot, backend=backend)
        if backend == "matplotlib":
            figure.canvas.draw()  # which is when TeX would be parsed
            assert any(axes.has_data() for axes in figure.axes)
        else:
            assert any(getattr(model, "glyph", None) for model in figure.references())
