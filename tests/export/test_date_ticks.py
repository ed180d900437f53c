"""Whoever reads a tick, and the ticks before it, gets the moment at which it stands."""

import io
import re

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import num2date
from matplotlib.figure import Figure

import smoothing
from smoothing.data.selection import Selection, select
from smoothing.export.strokes import label_x

Y = np.sin(np.arange(40) / 5)
SPANS = [
    ("2017-09-04", "2017-10-03"),
    ("2017-12-20", "2018-01-09"),
    ("2016-08-10", "2017-05-01"),
    ("1990-03-01", "2021-01-01"),
    ("2017-09-30 15:00", "2017-10-01 09:00"),
    ("2017-12-31 23:59:20", "2018-01-01 00:00:30"),
    ("2017-09-30 23:59:59.2", "2017-10-01 00:00:00.5"),
]


def moments(texts):
    """A second line holds until another replaces it."""
    context = ""
    for text in texts:
        own, _, below = text.partition("\n")
        context = below or context
        yield pd.Timestamp(f"{context} {own}" if ":" in own else f"{own} {context}")
        if re.fullmatch("[A-Z][a-z]+", own) and any(re.match(r"\d\d\b", each) for each in texts):
            context = f"{own} {context}"  # among days, a month's name stands for its first


def exported_axes(stamps):
    axes = Figure().subplots()
    axes.plot(stamps, Y)
    label_x(axes, select("", pd.DataFrame({"t": stamps, "y": Y}), Selection("t", "y")))
    return axes


def holoviews_axes(stamps):
    return hv.render(smoothing.fit(stamps, Y, df=5).plot(), backend="matplotlib").axes[0]


@pytest.mark.parametrize(
    ("make", "span"), [*((exported_axes, span) for span in SPANS), (holoviews_axes, SPANS[0])]
)
def test_matplotlibs_ticks_say_where_they_stand(make, span):
    axes = make(pd.date_range(*span, periods=Y.size))
    axes.figure.savefig(io.BytesIO(), format="svg")
    ticks = [each for each in axes.get_xticklabels() if each.get_text()]
    places = [pd.Timestamp(num2date(each.get_position()[0])).tz_localize(None) for each in ticks]
    assert len(ticks) > 2 and axes.xaxis.get_offset_text().get_text() == ""
    assert list(moments([each.get_text() for each in ticks])) == places


def test_bokehs_ticks_have_their_year_and_a_clock_its_day():
    plot = smoothing.fit(pd.date_range(*SPANS[0], periods=Y.size), Y, df=5).plot() * hv.HLine(0)
    first, second = (hv.render(plot, backend="bokeh").xaxis[0].formatter for _ in range(2))
    assert (first.days, first.months, first.hours, first.context.hours) == ("%F", "%b %Y", "%H:%M", "%F")
    assert first is not second
