import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import smoothing
from smoothing import notebook
from smoothing.dashboard.session.saved_work import read_work, write_work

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


ELAPSED = pd.to_timedelta(np.arange(-5, 85) * 3_600_250, unit="ms").rename("elapsed")
LEVEL = FRAME["level"].to_numpy()


def test_a_cell_shows_the_fit_against_durations(chromium):
    dashboard = smoothing.explore(pd.Series(LEVEL, ELAPSED, name="level"))
    with chromium.new_context() as context:
        try:
            page = context.new_page()
            page.goto(dashboard.url)
            df = smoothing.fit(ELAPSED.total_seconds(), LEVEL).df
            expect(page.get_by_role("group", name="Readout")).to_contain_text(f"{df:.2f}", timeout=180_000)
            expect(page.get_by_role("combobox").filter(has_text="elapsed").first).to_be_attached()
        finally:
            dashboard.close()


@pytest.mark.parametrize("kind", ["m8[ns]", "m8[ms]", object])
@pytest.mark.parametrize("blank", [[], ["elapsed"], ["elapsed", "level"]])
def test_durations_stay_times(monkeypatch, kind, blank):
    monkeypatch.setattr(notebook, "Dashboard", lambda work, _: read_work(write_work(work)))
    frame = pd.DataFrame({"level": LEVEL, "elapsed": ELAPSED}).astype({"elapsed": kind})
    frame.loc[3, blank] = None
    work = smoothing.explore(frame)
    assert (work.values["x_column"], work.values["y_column"]) == ("elapsed", "level")
    assert list(work.upload.frame["elapsed"].dropna()) == list(ELAPSED.delete(3) if blank else ELAPSED)


@pytest.mark.parametrize(
    ("data", "cause"), [(FRAME, "“depth” does not exist"), ([1, 2], "DataFrame or Series")]
)
def test_bad_data_are_named(data, cause):
    with pytest.raises(ValueError, match=cause):
        smoothing.explore(data, y="depth")
