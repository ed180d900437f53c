import numpy as np
import pandas as pd
import pytest

from smoothing.data.selection import Selection, select

FRAME = pd.DataFrame(
    {
        "x": [5, 4, np.nan, 2, 1, 0],
        "y": [50, 40, 30, 20, 10, np.inf],
        "u": [1, 2, 1, 0, 4, 1],
        "word": list("abcdef"),
        "day": pd.date_range("2020-01-01", periods=6),
    }
)


def test_each_reason_for_leaving_a_row_out_is_counted():
    dataset = select("f", FRAME, Selection("x", "y", "u", x_range=(1, 9), excluded=(1,)))
    assert (dataset.x.tolist(), dataset.rows.tolist(), dataset.weights.tolist()) == ([1, 5], [4, 0], [4, 1])
    assert [note.removeprefix("Rows left out ") for note in dataset.notes] == [
        "for a missing x or y: 1.",
        "by the x range: 1.",
        "by hand: 1.",
        "for a weight of zero: 1.",
    ]
    assert dataset.excluded[1].tolist() == [40]


@pytest.mark.parametrize("unit", ["second", "month", "year"])
def test_a_range_of_dates_includes_its_ends_in_any_unit(unit):
    ends = tuple(pd.Timestamp(day).timestamp() * 1e3 for day in ("2020-01-02", "2020-01-05"))
    assert select("f", FRAME, Selection("day", "y", x_range=ends, time_unit=unit)).rows.tolist() == [
        1,
        2,
        3,
        4,
    ]


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        (Selection("x", "y"), "“y” is infinite in data row 6"),
        (Selection("x", "word"), "“word” does not hold numbers. Choose from: x, y, u"),
        (Selection("z", "y"), "“z” does not exist"),
        (Selection("x", "u", "u", "uncertainties"), "not a positive uncertainty in data row 4"),
        (Selection("x", "u", x_range=(7, 8)), "No row is left.*by the x range: 5"),
        (Selection("day", "u", time_unit="eon"), "unit of time.*eon"),
    ],
)
def test_refusals_name_the_cause(selection, message):
    with pytest.raises(ValueError, match=message):
        select("f", FRAME, selection)
