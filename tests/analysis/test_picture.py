from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from smoothing.analysis.picture import PRINT, SCREEN, Picture, Shown
from smoothing.data.selection import Selection, select
from smoothing.solver import Smoother

DATES = pd.date_range("2021-01-01", periods=365)
Y = np.sin(2 * np.pi * np.arange(365) / 364) + 0.02 * np.random.default_rng(0).normal(size=365)
DATASET = select("", pd.DataFrame({"date": DATES, "y": Y}), Selection("date", "y"))
EVERYTHING = Shown(1, prediction=True, shade_slope=True, draws=3)


@pytest.mark.parametrize("medium", [SCREEN, PRINT])
def test_a_sine_falls_from_its_peak_to_its_trough_on_every_medium(medium):
    slopes = Picture(DATASET, Smoother(DATASET.x, Y, 3).fit(), EVERYTHING, medium=medium).slopes
    assert slopes.signs.tolist() == [1, -1, 1]
    for edge, day in ((slopes.starts[1], 91), (slopes.ends[1], 273)):
        assert abs(pd.to_datetime(edge, unit="ms") - DATES[day]) < pd.Timedelta(days=4)


def test_a_part_is_drawn_only_where_it_has_a_meaning():
    fit = Smoother(DATASET.x, Y).fit()
    for nu, expected in enumerate([(True, True, True), (False, True, True), (False, False, False)]):
        picture = Picture(DATASET, fit, EVERYTHING, nu)
        assert tuple(map(bool, (picture.prediction, picture.draws, picture.slopes))) == expected


def test_a_step_of_lambda_repeats_only_what_depends_on_it():
    smoother = Smoother(DATASET.x, Y)
    first = Picture(DATASET, smoother.fit(1e-3), medium=SCREEN)
    points, curve = first.points, first.curve
    assert replace(first, nu=1).curve is not curve and first.curve is curve
    second = replace(first, fit=smoother.fit(1e-5))
    assert second.points is points and second.curve is not curve
