"""Elapsed time is a duration. stored/work-elapsed.json holds it as dates: never change that file."""

import json
from pathlib import Path

import pandas as pd
import pytest
from bokeh.plotting import figure
from pytest import approx

from smoothing.cli import main
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.links import read_link, write_link
from smoothing.dashboard.session.saved_work import Work, write_work
from smoothing.dashboard.views.plots.date_axis import describe_x
from smoothing.data.uploads import Upload

# Every 20 minutes for 30 hours, on a parabola with its top at 7 hours.
ROWS = "".join(f"{n // 3}:{n % 3 * 20:02}:00,{20 - (n / 3 - 7) ** 2 / 10:.12f}\n" for n in range(91))
PLATE = f"Time,OD\n{ROWS}".encode()
OLD_LINK = (
    "source=file&x_column=Time&y_column=OD&x_range=1200000.0,36000000.0&lam=inf&m=3&through=18000000.0,19.6"
    "&tab=values&read_at=7200000.0&between=3600000.0,7200000.0&window=0,18000000.0"
)
IN_HOURS = {"x_range": (1 / 3, 10), "through": [5, 19.6], "read_at": [2], "between": [1, 2], "window": (0, 5)}


def opened(content):
    lab = Lab()
    lab.session.load("plate.csv", content)
    assert lab.error == ""
    return lab


def linked(query):
    lab = Lab()
    lab.session.restore(Upload.read("plate.csv", PLATE), read_link(query).values)
    return lab


def places(lab):
    return {name: getattr(lab.settings, name) for name in IN_HOURS}


def test_the_page_is_in_hours_whatever_the_unit_of_derivatives():
    lab = opened(PLATE)
    lab.restrict((2, 10))
    for unit in ("hour", "minute"):
        lab.choose_time_unit(unit)
        describe_x(plot := figure(), lab.scene.dataset)
        assert plot.xaxis[0].axis_label.text == "Time (hours)"
        assert lab.scene.dataset.axis_range(0) == (2, 10)
    lab.choose_scales(x_scale="log")
    assert (lab.scene.dataset.axis_label, lab.scene.dataset.axis_range(0)) == ("Time (hours)", (2, 10))


def test_an_old_link_keeps_its_places_and_they_then_stay():
    lab = linked(OLD_LINK)
    saved = write_work(Work(lab.session.upload, lab.settings.values()))
    for each in (lab, linked(write_link(lab.settings.values())), opened(saved)):
        assert places(each) == IN_HOURS
        assert each.scene.dataset.x.tolist() == approx([n / 3 for n in range(1, 31)])


def test_old_saved_work_opens_as_it_was():
    lab = opened((Path(__file__).parent / "stored" / "work-elapsed.json").read_bytes())
    assert (lab.settings.x_range, lab.settings.read_at) == ((1.2e6, 3.6e7), [7.2e6])
    assert lab.scene.fit.fitted == approx([20 - (n / 3 - 7) ** 2 / 10 for n in range(1, 31)])


def test_an_old_link_finds_its_group_under_the_plain_label():
    rows = "".join(f"{t},{t % 3},{site}\n" for site in ("A\u00a01", "B") for t in range(9))
    lab, query = Lab(), "source=file&x_column=t&y_column=y&series_by=group&group_column=site&series=A%C2%A01"
    lab.session.restore(Upload.read("a.csv", f"t,y,site\n{rows}".encode()), read_link(query).values)
    assert (lab.settings.series, lab.scene.dataset.x.size) == ("A 1", 9)


@pytest.mark.parametrize(
    ("words", "unit", "size"),
    [
        ("--range 2 10 --through 5 19.6 --between 3 6", "hours", 1),
        ("--range 2:00 10:00:00 --through 5:00 19.6 --between 3:00 6:00", "hours", 1),
        ("--range 1970-01-01T02:00 1970-01-01T10:00 --between 1970-01-01T03:00 1970-01-01T06:00", "hours", 1),
        ("--range 120 600 --through 300 19.6 --between 180 360 --time-unit minute", "minutes", 60),
    ],
)
def test_the_command_takes_and_gives_durations(tmp_path, capsys, words, unit, size):
    (path := tmp_path / "plate.csv").write_bytes(PLATE)
    table = tmp_path / "out.csv"
    assert not main(
        ["fit", str(path), "--m", "3", "--lam", "inf", *words.split(), "--json", "-o", str(table)]
    )
    printed = capsys.readouterr().out
    assert "1970-" not in printed
    assert json.loads(printed)["measures"]["area"]["value"] == approx(57.9 * size)
    assert pd.read_csv(table)[f"Time ({unit})"].tolist() == approx([size * n / 3 for n in range(6, 31)])
