import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from smoothing.analysis.model import Model
from smoothing.data.covariance import Covariance, read_covariance
from smoothing.data.selection import Selection, select

X = np.linspace(0, 10, 41)


@pytest.mark.parametrize(
    ("model", "y"),
    [
        (Model(penalty="decay", time_constant=3), 2 + 5 * np.exp(-X / 3)),
        (Model(penalty="oscillation", period=4), 2 + np.sin(np.pi * X / 2 + 1)),
        (Model(penalty="cycle", period=4), 2 - X + np.sin(np.pi * X / 2 + 1)),
        (Model(penalty="damped", time_constant=3), (1 + X) * np.exp(-X / 3)),
        (Model(steps=(4.1,)), X + 3 * (X > 4.1)),
    ],
)
def test_a_preset_leaves_its_own_shape_unpenalised(model, y):
    dataset = select("run", pd.DataFrame({"x": X, "y": y}), Selection("x", "y"))
    assert_allclose(model.prepare(dataset).fit(np.inf).fitted, y, atol=1e-8)


def test_the_covariance_follows_the_rows_that_are_kept_and_sorted():
    frame = pd.DataFrame({"x": [3.0, 1, 2, 0], "y": [1.0, 2, np.nan, 4]})
    model = Model(noise="matrix", covariance=Covariance("b", np.diag([10.0, 20, 30, 40])))
    noise = model.arguments(select("run", frame, Selection("x", "y")))["noise"]
    assert_array_equal(noise, np.diag([40, 20, 10]))


@pytest.mark.parametrize("n", [5, 120])
@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize(
    "form",
    [
        {},
        {"index": False},
        {"index": False, "header": False},
        {"index": False, "header": False, "sep": " "},
        {"index": False, "header": False, "sep": ";", "decimal": ","},
    ],
)
def test_a_covariance_is_read_with_or_without_labels(n, named, form):
    matrix = 0.9 ** np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    names = [f"V{k}" for k in range(n)] if named else None
    content = pd.DataFrame(matrix, names, names).to_csv(**form).encode()
    assert_allclose(read_covariance("b.csv", content).matrix, matrix)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"4,2\n2,4\n3,3\n", "3 rows and 2 columns"),
        (b"4,2,1\n2,,2\n1,2,4\n", "row 2, column 2"),
    ],
)
def test_a_bad_covariance_is_refused(content, cause):
    with pytest.raises(ValueError, match=f"b.csv.*{cause}"):
        read_covariance("b.csv", content)


@pytest.mark.parametrize("unit", ["second", "hour", "year"])
@pytest.mark.parametrize("gap", ["1D", "100ms", "1100us"])
def test_a_step_at_a_rows_time_includes_the_row(unit, gap):
    frame = pd.DataFrame({"t": pd.date_range("2020-03-01", periods=41, freq=gap), "y": X})
    dataset = select("run", frame, Selection("t", "y", time_unit=unit))
    for row in range(1, 41):
        (step,) = Model(steps=(frame.t[row].timestamp() * 1e3,)).arguments(dataset)["basis"].values()
        assert step(dataset.x).argmax() == row
