import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose

from smoothing.data.selection import Selection
from smoothing.data.series_groups import (
    Grouping,
    long_by,
    split_series,
    sweep_count,
    sweep_numbers,
)

XY = Selection("x", "y")
RAMP = np.arange(20.0)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 9), st.sampled_from([1.0, 2.5, 30.0])), min_size=1, max_size=30))
def test_each_row_is_in_its_own_group_in_ascending_x(rows):
    frame = pd.DataFrame(rows, columns=["x", "g"]).assign(y=np.arange(len(rows)))
    found = split_series("f", frame, XY, Grouping(by="g")).datasets
    expected = {f"{g:g}": list(part.sort_values("x", kind="stable").y) for g, part in frame.groupby("g")}
    assert {name: list(dataset.y) for name, dataset in found.items()} == expected


def test_groups_share_a_time_axis_and_fail_alone():
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta([0, 1, 400, 401, 5, 6, 7], "D")
    frame = pd.DataFrame({"x": days, "y": [1, 2, 3, 4, np.inf, np.nan, 1], "g": [*"aabbcd", None]})
    series = split_series("f", frame, XY, Grouping(by="g"))
    assert_allclose(series.datasets["b"].x, [400, 401])
    assert series.datasets["a"].time == series.datasets["b"].time
    assert series.outcomes["c"] == "“y” is infinite in data row 5."
    assert series.outcomes["d"] == "No row is left to fit."
    assert "Rows left out for a missing “g”: 1." in series.notes


@pytest.mark.parametrize(
    ("x", "lengths"),
    [
        (RAMP, [20]),
        (np.r_[RAMP, RAMP[-2::-1], RAMP[1:]], [20, 19, 19]),
        (np.r_[RAMP, RAMP, RAMP], [20, 20, 20]),
        (np.tile(RAMP.repeat(3), 2), [60, 60]),
        (-np.r_[RAMP, RAMP], [20, 20]),
        (np.r_[RAMP, np.nan, RAMP[::-1]], [22, 19]),
        (np.arange(100.0) + 2 * (np.arange(100) % 2), [100]),
    ],
)
def test_sweeps_end_at_turns_and_jumps_but_not_at_jitter(x, lengths):
    assert list(np.bincount(sweep_numbers(x))) == lengths
    assert sweep_count(pd.DataFrame({"x": x}), "x") == len(lengths)


def test_only_a_column_that_separates_repeats_makes_a_table_long():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"x": np.tile(RAMP, 3), "y": rng.normal(size=60), "flag": rng.choice([*"pq"], 60)})
    assert long_by(frame, XY) is None
    frame["run"] = np.repeat([1, 2, 3], 20)
    assert long_by(frame, XY) == long_by(frame.sort_values("x"), XY) == "run"
    assert long_by(frame.assign(x=np.arange(60.0)), XY) is None
    assert sweep_count(frame, "y") == 1


def test_an_x_that_wanders_has_no_sweeps():
    x = np.concatenate([RAMP + 10 * k for k in range(8)])
    assert sweep_count(pd.DataFrame({"x": x}), "x") == 1
