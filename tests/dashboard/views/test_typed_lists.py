"""Lists and points, typed on the page and given to the command."""

import json

import numpy as np
import pandas as pd
import pytest

from smoothing.cli import main
from smoothing.dashboard.views.files.table_dialog import _option
from smoothing.dashboard.views.widgets.lazy_section import SectionToggle
from smoothing.data.typed_lists import list_items, points_items
from smoothing.errors import InputError
from tests.dashboard.threaded_page import ThreadedPage

X = np.arange(100.0)
LINE = pd.DataFrame({"x": X, "y": X + np.random.default_rng(0).normal(0, 0.01, X.size)})


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        *((text, [50, 5]) for text in ("50, 5", "50;5", "50 5", "[50, 5]", "50 ,5,")),
        ("-999,-9999", [-999, -9999]),
        ("0.5,1.5", [0.5, 1.5]),
        ("0,1,1", [0, 1, 1]),
        ("50 100", [50, 100]),
        (" ", []),
    ],
)
def test_a_plain_list_is_read(text, numbers):
    assert [float(item) for item in list_items(text)] == numbers


@pytest.mark.parametrize(
    ("text", "one", "several"),
    [
        ("50,5", "“50.5”", "50, 5"),
        ("1; -0,25", "“-0.25”", "-0, 25"),
        ("1,500", "“1.500” or “1500”", "1, 500"),
        ("1,234.5", "“1234.5”", "1, 234.5"),
        ("1.234,5", "“1234.5”", "1.234, 5"),
        ("10 000", "“10000”", "10, 000"),
    ],
)
def test_a_list_that_could_be_one_number_is_asked_about(text, one, several):
    with pytest.raises(InputError, match=f"Write {one} for one, or “{several}” for 2"):
        list_items(text)


@pytest.mark.parametrize(
    "text", ["0, 0; 1, 2", "(0, 0), (1, 2)", "(0,0)(1,2)", "[(0; 0); (1 2)]", "0,0; (1, 2)", "0 0; 1 2"]
)
def test_points_are_read_with_or_without_brackets(text):
    assert [tuple(map(float, point)) for point in points_items(text)] == [(0, 0), (1, 2)]


@pytest.mark.parametrize("text", ["(0,5; 1,5)", "0, 1, 2", "(3)"])
def test_a_point_has_two_numbers(text):
    with pytest.raises(InputError, match="Expected x and y"):
        points_items(text)


def test_the_page_asks_below_the_field_and_changes_nothing(monkeypatch):
    page = ThreadedPage(monkeypatch)
    page.load(LINE)
    settings = page.session.settings
    for toggle in page.parts(SectionToggle):
        toggle.opened = toggle.title != "Export"
    for name, tab in (("crossings", "crossings"), ("read_at", "values"), ("steps", "residuals")):
        settings.tab = tab
        page.settle()
        assert "Is “50,5” one number or 2?" in (html := page.enter(name, "50,5").html)
        assert not getattr(settings, name)
    assert html.partition('name="steps"')[2].partition('class="fault"')[0].count("name=") == 0
    assert 'class="fault"' not in page.enter("through", "(0, 0)").html and settings.through == [0, 0]
    assert _option("missing", "-999,-9999") == (-999, -9999)
    page.session.close()


def run(capsys, path, line):
    try:
        status = main(["fit", str(path), *line.split()])
    except SystemExit as refusal:
        status = refusal.code
    return status, *capsys.readouterr()


@pytest.mark.parametrize("flag", ["--crossings", "--steps", "--missing", "--penalty free --coefficients"])
def test_the_command_asks(flag, tmp_path, capsys):
    LINE.to_csv(path := tmp_path / "line.csv", index=False)
    status, _, said = run(capsys, path, f"{flag} 50,5")
    assert status and "Is “50,5” one number or 2?" in said


def test_the_command_takes_lists_in_one_word(tmp_path, capsys):
    LINE.assign(y=[-999, -9999, -1e30, *LINE.y[3:]]).to_csv(path := tmp_path / "line.csv", index=False)
    _, printed, _ = run(capsys, path, "--missing -999,-9999 --missing -1e30 --crossings 20.5,30.5 --json")
    result = json.loads(printed)
    assert result["n"] == 97
    assert [row["x"] for row in result["measures"]["crossings"]] == pytest.approx([20.5, 30.5], abs=0.02)
