import numpy as np
import pytest
from bokeh.models import Range1d

from smoothing.dashboard.views.plots.y_axis import SteadyRange


@pytest.mark.parametrize(
    ("context", "values", "moves"),
    [
        ("same", [1, 9], False),
        ("same", [1, 9, np.nan, np.inf], False),
        ("same", [0, 20], True),
        ("same", [4, 5], True),
        ("same", [0, 0], True),
        ("other", [1, 9], True),
    ],
)
def test_the_axis_moves_only_when_it_must(context, values, moves):
    model = Range1d()
    axis = SteadyRange(model)
    axis.cover("same", np.array([0.0, 10.0]))
    before = model.start, model.end
    axis.cover(context, np.array(values, dtype=float))
    assert ((model.start, model.end) != before) == moves
    assert model.start < values[0] <= values[1] < model.end
