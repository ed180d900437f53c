import numpy as np
import pandas as pd
import pytest

from smoothing.data.site_columns import likeliest_value


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("elevation precip precipSE", "precip"),
        ("slope zinc_(ppm) sd_zinc", "zinc_(ppm)"),
        ("station_id Elev ozone", "ozone"),
        ("Elevation quality", "Elevation"),
        ("ozone altitude altitude_error", "altitude"),
        ("error dose", "dose"),
        ("constant depth", "depth"),
        ("year", "year"),
    ],
)
def test_a_file_opens_on_what_was_measured(names, expected):
    columns = ["lon", "lat", *names.split()]
    frame = pd.DataFrame(np.random.default_rng(0).random((9, len(columns))), columns=columns)
    assert likeliest_value(frame.assign(constant=1.0)) == expected
