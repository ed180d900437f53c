"""A block that the user marks, series in rows, details beside a table, and swapped axes."""

import io
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from smoothing import read_table
from smoothing.errors import InputError

FILES = Path(__file__).parent / "files"
BESIDE, WELLS = FILES / "details_beside_table.xlsx", FILES / "wells_in_rows.asc"
UPTAKE = [436.5, 609.0, 753.4, 935.9, 1097.1, 1305.6, 1496.1, 1662.5, 1856.1, 2028.3]


def written(rows, kind="csv"):
    if kind == "csv":
        return "\n".join(",".join(map(str, row)) for row in rows).encode()
    book = io.BytesIO()
    pd.DataFrame(rows).to_excel(book, header=False, index=False)
    return book.getvalue()


def plate(wells, readings):
    names = [f"{'ABCDEFGHIJKLMNOP'[k // 24]}{k % 24 + 1}" for k in range(wells)]
    random = np.random.default_rng(1)
    curves = random.uniform(0.5, 1.5, (wells, 1)) / (1 + np.exp(np.linspace(4, -4, readings)))
    values = np.round(curves + random.normal(0, 0.004, curves.shape), 4)
    return names, values, [[name, *row] for name, row in zip(names, values.tolist(), strict=True)]


def test_details_beside_a_table_are_left_out():
    table = read_table(BESIDE)
    assert list(table.frame) == ["t (s)", "rate (1/min)", "flow (L/min)", "uptake (mL/min)", "Phase"]
    assert table.frame["uptake (mL/min)"].tolist() == UPTAKE
    assert "Left out the details beside the table, in columns A to B, D to E, G to H." in table.notes


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("length", [5, 30])
@pytest.mark.parametrize("gap", [[""], []])
def test_details_on_either_side_and_of_any_length(kind, side, length, gap):
    table = [["t", "y"], *([k, k * k + 0.5] for k in range(12)), *[["", ""]] * 20]
    details = [[f"Setting {k}", "on" if k % 4 == 1 else 7.5 * k] for k in range(length)] + [["", ""]] * 33
    rows = [[*a, *gap, *b] for a, b in zip(*[details, table][::side], strict=False)]
    frame = read_table(written(rows, kind)).frame
    assert frame.to_dict("list") == {"t": list(range(12)), "y": [k * k + 0.5 for k in range(12)]}


def test_labels_that_keep_step_with_the_table_stay():
    rows = [["site", "depth", "", "t", "y"], *([f"s{k}", k + 0.5, "", k, k * k] for k in range(8))]
    assert list(read_table(written(rows)).frame) == ["site", "depth", "t", "y"]


@pytest.mark.parametrize("cells", ["J1:N13", "J3:N13", "j4:n13", "N13:J4", "$J$4:$N$13", "J4:N", "J:N"])
def test_a_marked_block_takes_the_names_over_it(cells):
    assert read_table(BESIDE, cells=cells).frame["uptake (mL/min)"].tolist() == UPTAKE


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_block_leaves_out_all_else(kind):
    content = written([list("abcd"), *([k, 10 * k, 100 * k + 1, -k] for k in range(2, 12))], kind)
    assert read_table(content, cells="B4:C6").frame.to_dict("list") == {
        "b": [40, 50, 60],
        "c": [401, 501, 601],
    }
    assert read_table(content, cells="B4:C6", header_row=0).frame.shape == (3, 2)


def test_a_block_of_a_large_file():
    content = written([["a", "b", "c"], *([k, 2 * k, 3 * k] for k in range(15_000))])
    frame = read_table(content, cells="B1:C").frame
    assert list(frame) == ["b", "c"] and frame["c"].iloc[-1] == 3 * 14_999


def test_wells_in_rows():
    table = read_table(WELLS)
    assert list(table.frame) == [f"{row}{n}" for row in "AB" for n in range(1, 7)]
    for name, *readings in map(str.split, WELLS.read_text().splitlines()):
        assert table.frame[name].tolist() == list(map(float, readings)) and len(readings) == 30
    assert table.guess_axes() == (None, "A1") and not table.ambiguities
    assert read_table(WELLS, series_in="columns").frame.shape == (12, 31)


@pytest.mark.parametrize("shape", [(2, 30), (5, 12), (96, 20), (384, 120)])
def test_plates_of_any_shape(shape):
    names, values, rows = plate(*shape)
    table = read_table(written([["Plate 7"], [], *rows]))
    assert list(table.frame) == names
    assert np.array_equal(table.frame.to_numpy().T, values)
    assert table.guess_axes() == (None, "A1")


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("corner", "form", "x"), [("Time", "{}", "Time"), ("", "{}", "x"), ("Well", "t{}", "t")]
)
def test_a_row_of_times_is_x(kind, corner, form, x):
    names, values, rows = plate(6, 15)
    rows[2][1:] = rows[5][1:] = ["OVRFLW"] * 15
    table = read_table(written([[corner, *(form.format(10 * k) for k in range(15))], *rows], kind))
    assert list(table.frame) == [x, *names] and table.guess_axes() == (x, "A1")
    assert table.frame[x].tolist() == list(range(0, 150, 10))
    assert table.frame["A5"].tolist() == values[4].tolist()


def test_uneven_times_under_any_name_are_x():
    rows = [["Well", *(k * k for k in range(15))], *plate(6, 15)[2]]
    assert read_table(written(rows)).guess_axes() == ("Well", "A1")


def test_a_number_can_be_a_label_or_complete_one():
    readings = plate(4, 15)[1].tolist()
    wells = [["A", k, *row] for k, row in enumerate(readings, 1)]
    assert list(read_table(written(wells)).frame) == ["A 1", "A 2", "A 3", "A 4"]
    years = read_table(b"year,low,mid,high\n2001,1,2,4\n2002,3,5,9\n", series_in="rows").frame
    assert years["2002"].tolist() == [3, 5, 9]


def test_a_direction_in_doubt_names_the_other():
    _, values, _ = plate(6, 30)
    table = read_table(written(values.tolist()))
    (doubt,) = table.ambiguities
    assert (doubt.option, doubt.chosen, doubt.alternatives) == ("series_in", "rows", ("columns",))
    assert table.frame.shape == (30, 6)
    other = read_table(written(values.tolist()), series_in="columns")
    assert other.frame.shape == (6, 30) and not other.ambiguities


def test_rows_can_be_asked_for_within_a_block():
    rows = [["note", 1, "", "t", 0, 1, 2, 4], ["more", 2, "", "a", 5, 6, 8, 7], ["", "", "", "b", 9, 3, 2, 1]]
    table = read_table(written(rows), cells="D1:H3", series_in="rows")
    assert table.frame.to_dict("list") == {"t": [0, 1, 2, 4], "a": [5, 6, 8, 7], "b": [9, 3, 2, 1]}


@pytest.mark.parametrize("path", [BESIDE, WELLS])
def test_the_dialect_reads_the_same_table(path):
    table = read_table(path)
    assert read_table(path, **asdict(table.dialect)).frame.equals(table.frame)


def test_swapped_axes():
    assert read_table(b"t,y\n1,5\n2,3\n3,9\n", swap_axes=True).guess_axes() == ("y", "t")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"t,y\n1,5\n2,3\n", {"cells": "J3"}, "^cells: expected a range such as"),
        (b"t,y\n1,5\n2,3\n", {"cells": "J3:N13"}, "^cells: J3:N13 holds no numbers.*A1 to B"),
        (b"t,y\n1,5\n2,3\n", {"series_in": "row"}, "^series_in: expected"),
        (b"t,y\n1,5\n2,3\n", {"header_row": 9}, "^header_row: there are no data below line 9.$"),
        (b'{"t": [1, 2], "y": [3, 4]}', {"cells": "A1:B2"}, "^cells: this is for text and workbooks"),
        (b"y\n5\n3\n4\n", {"swap_axes": True}, "^swap_axes: x is the row number"),
        (b"only,words\nin,here\n", {}, "`cells`, `series_in`"),
    ],
)
def test_refusals_name_the_keywords(content, options, message):
    with pytest.raises(InputError, match=message):
        read_table(content, **options)
