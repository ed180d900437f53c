import numpy as np
import pandas as pd
import pytest

import smoothing
from smoothing.analysis.measure_options import SHOWN, Measures
from smoothing.analysis.measures import Measured
from smoothing.data.selection import Selection, select


def test_a_tall_rise_that_is_taken_for_drift_is_named_and_its_remedy_lists_it():
    x = np.linspace(0, 10, 400)
    y = 3 * np.exp(-((x - 3.5) ** 2) / 2) + np.exp(-(((x - 8) / 0.1) ** 2))
    y += np.random.default_rng(0).normal(0, 0.02, x.size)
    dataset, fit = select("run", pd.DataFrame({"x": x, "y": y}), Selection("x", "y")), smoothing.fit(x, y)
    (note,) = Measured(dataset, fit).peak_notes
    assert "rise at 3.5" in note or "rise at 3.4" in note

    wider = Measured(dataset, fit, Measures(baseline=SHOWN, baseline_width=5.0))
    assert [peak.x for peak in wider.peaks] == pytest.approx([3.5, 8], abs=0.1) and not wider.peak_notes


def test_the_direction_of_the_peaks_can_be_told():
    x = np.linspace(0, 10, 400)
    y = 2 * np.exp(-(((x - 3) / 0.1) ** 2)) - np.exp(-(((x - 7) / 0.1) ** 2))
    y += np.random.default_rng(0).normal(0, 0.02, x.size)
    dataset, fit = select("run", pd.DataFrame({"x": x, "y": y}), Selection("x", "y")), smoothing.fit(x, y)
    for direction, place, height in (("up", 3, 2), ("down", 7, -1)):
        first = Measured(dataset, fit, Measures(baseline=SHOWN, peak_direction=direction)).peaks[0]
        assert (first.x, first.height) == pytest.approx((place, height), abs=0.1)
