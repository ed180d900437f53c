"""The offer to tell series apart, however a press and an upload cross."""

import io

import numpy as np
import pandas as pd
import pytest

from smoothing.cli import main
from smoothing.dashboard.views.widgets.file_picker import FilePicker
from smoothing.dashboard.views.widgets.lazy_section import SectionToggle
from smoothing.data.selection import Selection
from smoothing.data.series_groups import long_by
from tests.dashboard.threaded_page import ThreadedPage

DAYS = np.arange(90)
NOISE = np.random.default_rng(5).normal(size=DAYS.size)
SHUFFLED = np.random.default_rng(5).integers(3, size=DAYS.size)
REPEATED = pd.DataFrame({"t": DAYS % 30, "well": np.repeat([*"pqr"], 30), "level": DAYS // 30 + NOISE / 9})


def by_date(site):
    """Each day, one site is read. Their levels are 10, 20, 30 and so on."""
    return pd.DataFrame(
        {
            "date": pd.date_range("2020-01-01", periods=DAYS.size),
            "site": np.array([*"abcd"])[site],
            "level": 10 * (site + 1) + np.sin(DAYS / 9) + NOISE,
        }
    )


@pytest.fixture
def page(monkeypatch):
    page = ThreadedPage(monkeypatch)
    yield page
    page.session.close()


def assert_sites_are_exported(page):
    for toggle in page.parts(SectionToggle):
        toggle.opened = True
    page.enter("download", "series.xlsx")
    curves = pd.read_excel(io.BytesIO(page.files[0]), sheet_name="Curves", engine="openpyxl")
    levels = curves.groupby("series")["level fit"].mean().to_dict()
    assert levels == pytest.approx({"a": 10, "b": 20, "c": 30}, abs=1)


@pytest.mark.parametrize("site", [DAYS % 2, DAYS % 3, DAYS % 4, DAYS // 5 % 3, SHUFFLED])
def test_sites_that_were_read_on_different_days_are_told_apart(site):
    frame = by_date(site)
    for table in (frame, frame[::-1], frame.assign(site=site), frame.assign(level=frame.level + DAYS / 3)):
        assert long_by(table, Selection("date", "level")) == "site"


@pytest.mark.parametrize(
    ("name", "labels", "y"),
    [
        ("observer", SHUFFLED, np.sin(DAYS / 9) + NOISE / 5),
        ("stage", DAYS // 30, 10 * (DAYS // 30) + NOISE),
        ("class", np.digitize(NOISE, [-1, -0.3, 0.3, 1]), NOISE),
        ("mois", DAYS % 12, 30 * np.sin(DAYS * np.pi / 6) + NOISE),
        ("quarter", DAYS % 4, 10 * (DAYS % 4) + NOISE),
    ],
)
def test_labels_of_one_series_get_no_offer(name, labels, y):
    assert long_by(pd.DataFrame({"x": DAYS, "y": y, name: labels}), Selection("x", "y")) is None


def test_the_command_names_the_sites(tmp_path, capsys):
    by_date(SHUFFLED).to_csv(path := tmp_path / "sites.csv", index=False)
    assert main(["fit", str(path)]) == 0
    assert "“site” tells 3 series apart" in capsys.readouterr().out


@pytest.mark.parametrize("section", ["curve", "compare"])
def test_an_upload_gets_the_offer_in_either_section(page, section):
    page.session.settings.section = section
    page.load(by_date(SHUFFLED))
    assert "“site” tells 3 series apart" in page.form_with("split").html
    page.enter("split")
    assert page.form_with("split") is None
    assert_sites_are_exported(page)


@pytest.mark.parametrize("moment", ["sending", "reading", "adopted", "offered"])
def test_a_press_that_crosses_with_an_upload_gives_its_groups(page, moment):
    page.load(REPEATED)
    box, content = page.form_with("split"), by_date(SHUFFLED).to_csv(index=False).encode()
    (picker,) = page.parts(FilePicker)
    steps = {
        "sending": lambda: picker._handle_msg({"number": 1, "name": "sites.csv", "size": len(content)}),
        "reading": lambda: picker._handle_msg({"number": 1, "chunk": content}),
        "adopted": lambda: page.settle(lambda: page.session.upload.name == "sites.csv"),
        "offered": page.settle,
    }
    for name, step in steps.items():
        step()
        if name == moment:
            box._handle_msg({"name": "split", "value": ""})
    page.settle()
    assert_sites_are_exported(page)
    page.load(REPEATED)  # the press is spent
    assert page.session.settings.group_column is None and page.form_with("split")
