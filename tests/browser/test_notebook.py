import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import smoothing

DAYS = pd.date_range("2024-01-01", periods=90, name="day")
FRAME = pd.DataFrame(
    {"count": np.arange(90) % 7, "level": np.random.default_rng(0).normal(size=90).cumsum()}, DAYS
)


def test_a_cell_shows_the_dashboard_on_a_frame(chromium):
    dashboard = smoothing.explore(FRAME, y="level")
    with chromium.new_context() as context:
        try:
            page = context.new_page()
            page.set_content(dashboard._repr_html_())
            readout = page.frame_locator("iframe").get_by_role("group", name="Readout")
            expect(readout).to_contain_text(f"{smoothing.fit(DAYS, FRAME['level']).df:.2f}", timeout=180_000)
        finally:
            dashboard.close()


@pytest.mark.parametrize(
    ("data", "cause"), [(FRAME, "“depth” does not exist"), ([1, 2], "DataFrame or Series")]
)
def test_bad_data_are_named(data, cause):
    with pytest.raises(ValueError, match=cause):
        smoothing.explore(data, y="depth")
