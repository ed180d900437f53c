"""A table on log scales or as angles, and its gaps."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from smoothing.data.angles import unwrapped
from smoothing.data.selection import Selection, select
from smoothing.data.series_groups import Grouping, split_series


def chosen(columns, **choice):
    return select("table", pd.DataFrame(columns), Selection("x", "y", **choice))


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.floats(-40, 40), min_size=1, max_size=60), st.floats(-130, 130), st.floats(0, 359))
def test_an_angle_that_moves_steadily_is_restored(jitter, spin, start):
    truth = start + np.cumsum([0, *(spin + np.array(jitter))])
    np.testing.assert_allclose(unwrapped(truth % 360, 360), truth, atol=1e-9)


@pytest.mark.parametrize("spin", [0, 2, 100])
def test_noise_and_wild_readings_slip_no_turn(spin):
    slips = {"ours": 0, "steps": 0}
    for seed in range(20):
        rng, k = np.random.default_rng(seed), np.arange(500)
        truth = spin * k + 200 * np.sin(k / 60)
        read = (
            np.where(rng.random(500) < 0.05, rng.uniform(0, 360, 500), truth + rng.normal(0, 45, 500)) % 360
        )
        for name, angles in (("ours", unwrapped(read, 360)), ("steps", np.unwrap(read, period=360))):
            slips[name] += np.ptp(np.median((angles - truth).reshape(10, -1), axis=1)) > 180
    assert slips["ours"] == 0 and slips["steps"] > 15


def test_rows_with_no_logarithm_are_counted_and_named():
    dataset = chosen(
        {"x": [0, 1, 10, 100, 300, 700.1], "y": [1, -2, 3, 0, 5, 6.1]}, x_scale="log", y_scale="log"
    )
    assert dataset.notes == (
        "Rows left out because a log scale needs a positive “x”: 1 (data row 1).",
        "Rows left out because a log scale needs a positive “y”: 2 (data rows 2, 4).",
    )
    assert dataset.to_axis(dataset.x).tolist() == [10, 300, 700.1]
    np.testing.assert_allclose(dataset.y, np.log10([3, 5, 6.1]))
    with pytest.raises(ValueError, match=r"No row is left.*positive “y”: 2"):
        chosen({"x": [1, 2], "y": [-1, 0]}, y_scale="log")


def test_a_constant_relative_uncertainty_gives_equal_weights_on_a_log_scale():
    y = np.array([1.0, 20, 400])
    dataset = chosen(
        {"x": [1, 2, 3], "y": y, "s": y / 10}, weights="s", weights_are="uncertainties", y_scale="log"
    )
    np.testing.assert_allclose(dataset.weights, 100)


def test_durations_take_a_log_scale_and_dates_do_not():
    dataset = chosen({"x": pd.to_timedelta([1, 10, 1000], "s"), "y": [1, 2, 3]}, x_scale="log")
    assert dataset.x.tolist() == [0, 1, 3] and dataset.shown_label == "x (s)"
    with pytest.raises(ValueError, match="dates, which have no zero"):
        chosen({"x": pd.date_range("2020", periods=3), "y": [1, 2, 3]}, x_scale="log")


def test_each_group_is_unwrapped_alone():
    x = np.arange(40.0)
    frame = pd.DataFrame(
        {"x": [*x, *x], "y": np.append(30 * x, -50 * x) % 360, "run": [*"a" * 40, *"b" * 40]}
    )
    series = split_series("table", frame, Selection("x", "y", y_scale="degrees"), Grouping(by="run")).datasets
    np.testing.assert_allclose([series["a"].y, series["b"].y], [30 * x, -50 * x])


def test_only_a_longer_gap_is_blank_and_its_ends_are_not():
    dataset = chosen({"x": [0.1, 0.2, 0.3, 0.4, 1, 1.1], "y": range(6)}, longest_gap=0.1)
    assert dataset.gaps.tolist() == [[0.4, 1]]
    assert dataset.is_blank(np.array([0.35, 0.4, 0.5, 1, 2])).tolist() == [False, False, True, False, False]
    with pytest.raises(ValueError, match="must be positive"):
        chosen({"x": [1, 2], "y": [1, 2]}, longest_gap=0)
