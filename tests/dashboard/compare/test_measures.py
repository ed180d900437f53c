"""Compare's measures and its broken wells, through the page and what it downloads."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from smoothing.cli import main
from smoothing.dashboard.compare.exports import comparison_file
from smoothing.dashboard.compare.lab import CompareLab
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.links import read_link, write_link
from smoothing.dashboard.session.saved_work import Work, write_work
from smoothing.dashboard.views.compare.board import CompareBoard
from smoothing.dashboard.views.compare.measure_fields import MeasureFields

T = np.linspace(0, 12, 145)
BUMP = np.exp(-(((T - 6) / 0.6) ** 2) / 2)
AREA, SLOPE = 0.6 * (2 * np.pi) ** 0.5, np.exp(-0.5) / 0.6
NOISE = np.random.default_rng(0).normal(0, 0.005, (6, T.size))


def opened(frame, **values):
    lab = CompareLab(Lab())
    lab.session.load("plate.csv", frame.to_csv(index=False).encode())
    lab.settings.param.update(section="compare", **values)
    return lab


def workbook(lab):
    content = comparison_file("series.xlsx", lab.scene)[1]
    return pd.read_excel(io.BytesIO(content), sheet_name=None, engine="calamine")


def shown(lab, row):
    return dict(zip(lab.scene.headers, row.cells, strict=True))


def number(text):
    return float(text.split()[0])


def plate(broken, filling):
    wells = {name: (BUMP + NOISE[k]).round(4) for k, name in enumerate(["A1", "A2", "A3", "B1", "B2", "B3"])}
    frame = pd.DataFrame({"t": T, "operator": "Kim"} | wells).astype({"B1": object})
    frame.loc[60:, "B1"] = "OVRFLW"
    return frame.assign(**{broken: filling})


@pytest.mark.parametrize("broken", ["A1", "A3", "B3"])
@pytest.mark.parametrize(("filling", "reason"), [("OVRFLW", "only “OVRFLW”"), ("", "is empty")])
def test_a_broken_well_keeps_its_row_everywhere(broken, filling, reason, tmp_path, capsys):
    frame = plate(broken, filling)
    wells, lab = list(frame)[2:], opened(frame)
    assert [row.name for row in lab.scene.rows] == wells
    html = CompareBoard(lab)._table.html
    assert reason in html and "Fitted 60 of 145 rows" in html
    frame.to_csv(tmp_path / "plate.csv", index=False)
    assert main(["fit", str(tmp_path / "plate.csv"), "--all-y", "--json"]) == 1
    listed = pd.DataFrame(json.loads(capsys.readouterr().out)["series"])
    reopened = CompareLab(Lab())
    reopened.session.load("work.json", write_work(Work(lab.session.upload, lab.settings.values())))
    for summary in (workbook(lab)["Summary"], workbook(reopened)["Summary"], listed):
        summary = summary.set_index("series")
        assert list(summary.index) == wells and reason in summary.error[broken]
        assert "60 of 145 rows" in summary.notes["B1"]


def test_every_measure_is_on_the_page_and_in_the_workbook_and_so_is_that_of_a_difference():
    lab = opened(pd.DataFrame({"t": T, "a": 3 * BUMP + NOISE[0], "b": BUMP + NOISE[1]}))
    toggle, contents = MeasureFields(lab).items
    toggle.opened = True
    fits = lab.scene.compared.fits
    for name, text in {"between": "3; 9", "crossings": "0.5", "read_at": "6", "tab": "peaks"}.items():
        assert f'name="{name}"' in contents[0].html
        contents[0]._handle_msg({"name": name, "value": text})
    assert lab.scene.compared.fits is fits
    assert read_link(write_link(lab.settings.values())).values["read_at"] == [6.0]
    book = workbook(lab)
    for row, height in zip((*lab.scene.rows, lab.scene.difference_row), (3, 1, 2), strict=True):
        crossing = 6 - 0.6 * (2 * np.log(2 * height)) ** 0.5
        expected = {
            "Area (y × t)": height * AREA,
            "Fastest rise (y per t)": height * SLOPE,
            "Fastest fall (y per t)": -height * SLOPE,
            "First crossing of 0.5": crossing,
            "Fit at 6": height,
            "Main peak's area (y × t)": height * AREA,
        }
        assert {name: number(shown(lab, row)[name]) for name in expected} == approx(expected, rel=0.04)
        own = {title: sheet[sheet.series == row.name] for title, sheet in book.items()}
        assert own["Range"].value.iloc[0] == approx(height * AREA, rel=0.01)
        assert own["Crossings"].t.tolist() == approx([crossing, 12 - crossing], abs=0.02)
        assert own["Rise and fall"].t.tolist() == approx([5.4, 6.6], abs=0.1)
        assert (own["Values"].Fit.item(), own["Peaks"].t.iloc[0]) == approx((height, 6), abs=0.03)
    lab.settings.tab = "features"
    turns = workbook(lab)["Turning points"].query("feature == 'peak' and `height or slope` > 0.5")
    assert turns.t.tolist() == approx([6] * 3, abs=0.02)


def test_on_a_log_y_the_rates_are_relative_and_a_measure_that_fails_leaves_the_fits():
    growth = 0.42 * T - 1.18 * np.logaddexp(0, 2 * (T - 7)) / 2
    wells = {name: np.exp(growth + NOISE[k]) for k, name in enumerate("abc")}
    lab = opened(pd.DataFrame({"t (h)": T} | wells), y_scale="log", m=1, crossings=[-1.0])
    assert "above zero" in " ".join(lab.scene.notes) and len(lab.scene.curves) == 3
    lab.settings.param.update(m=2, crossings=[])
    summary = workbook(lab)["Summary"]
    for way, rate in (("rise", 0.42), ("fall", -0.76)):
        assert summary[f"fastest relative {way} (ln y per h)"].tolist() == approx([rate] * 3, abs=0.09)
        assert (summary[f"fastest relative {way} stderr"] > 0).all()
    assert (summary.filter(like="steepest relative") < 0).all().item()
