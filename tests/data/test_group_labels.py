"""Labels that look alike name one group."""

import pandas as pd
import pytest

from smoothing.data.selection import Selection
from smoothing.data.series_groups import Grouping, pooling_note, split_series


@pytest.mark.parametrize(
    "twin", ["Baía\u00a0Sul", "Baía  Sul", "Baía Sul\u202f", "Ba\u2060ía Sul\u200b", "Bai\u0301a Sul"]
)
def test_a_label_with_an_unseen_difference_joins_its_group(twin):
    sites = [twin, *["Baía Sul"] * 7, *["baía sul"] * 8]
    frame = pd.DataFrame({"t": [*range(8)] * 2, "y": range(16), "site": sites})
    series = split_series("a", frame, Selection("t", "y"), Grouping(by="site")).datasets
    assert {name: each.x.size for name, each in series.items()} == {"Baía Sul": 8, "baía sul": 8}
    assert "2 series" in pooling_note(frame, Selection("t", "y"))
