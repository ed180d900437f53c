"""Times from a file or a frame keep their instant, and results say their zone."""

import json

import numpy as np
import pandas as pd
import pytest

from smoothing.cli import main
from smoothing.dashboard.session.coordinates import parsed
from smoothing.dashboard.session.saved_columns import read_frame, write_frame
from smoothing.data.reading import read_table
from smoothing.data.selection import Selection, select

STAMPS = pd.date_range("2024-07-01 08:00", periods=101, freq="6min", tz="Europe/Paris")
FRAME = pd.DataFrame({"time": STAMPS, "y": np.exp(-(np.linspace(-3, 3, 101) ** 2))})


def test_the_command_and_its_table_say_the_zone(tmp_path, capsys):
    FRAME.to_csv(source := tmp_path / "in.csv", index=False)
    flags = ["--lam", "1e-8", "--peaks", "--json", "--range", "2024-07-01T07:00Z", "2024-07-01T17:00"]
    assert not main(["fit", str(source), *flags, "--output", str(tmp_path / "out.csv")])
    result = json.loads(capsys.readouterr().out)
    result = result[0] if isinstance(result, list) else result
    assert [row["x"] for row in result["features"] if row["kind"] == "peak"] == ["2024-07-01T13:00:00+02:00"]
    assert pd.read_csv(tmp_path / "out.csv")["time (UTC+02:00)"][0] == "2024-07-01 09:00:00"


@pytest.mark.parametrize(
    ("frame", "label", "first"),
    [
        (lambda: FRAME, "time (UTC)", "2024-07-01T06:00"),
        (lambda: read_table(FRAME.to_csv().encode()).frame, "time (UTC+02:00)", "2024-07-01T08:00"),
        (
            lambda: read_frame(write_frame(read_table(FRAME.to_csv().encode()).frame)),
            "time (UTC+02:00)",
            "2024-07-01T08:00",
        ),
    ],
)
def test_the_label_names_the_zone_of_the_dates_shown(frame, label, first):
    dataset = select("", frame(), Selection("time", "y"))
    assert (dataset.shown_label, dataset.shown(dataset.x)[0]) == (label, np.datetime64(first))
    for typed in (first, "2024-07-01 06:00Z", "2024-07-01 15:00+09:00"):
        assert parsed(typed, True, dataset.zone) == dataset.to_axis(dataset.x)[0]


def test_three_centuries_in_nanoseconds():
    dates = np.array(["1700-01-01", "1900-01-01", "2019-01-01"], "M8[ns]")
    dataset = select("", pd.DataFrame({"t": dates, "y": [1, 2, 3]}), Selection("t", "y"))
    np.testing.assert_allclose(dataset.x, [0, 200, 319], atol=0.01)
