"""One small file for each form that instruments, agencies and spreadsheets write."""

import io
from math import nan

import numpy as np
import pandas as pd
import pytest

from smoothing.data.reading import read_table

X, Y = [1, 2, 3], [2.5, -3.5, 4.25]
ROWS = "1,2.5\n2,-3.5\n3,4.25\n"
TABS, SPACED = ROWS.replace(",", "\t"), ROWS.replace(",", "   ")
NUMBERED = ("column 1", "column 2")

LAYOUTS = {
    "plain": ("t,y\n" + ROWS, ("t", "y")),
    "no header": (ROWS, NUMBERED),
    "no last line end": ("t,y\n" + ROWS.rstrip(), ("t", "y")),
    "semicolons": ("t;y\n1;2,5\n2;-3,5\n3;4,25\n", ("t", "y")),
    "quoted decimal commas": ('t,y\n1,"2,5"\n2,"-3,5"\n3,"4,25"\n', ("t", "y")),
    "tabs": ("t\ty\n" + TABS, ("t", "y")),
    "tabs as padding": ("t\t\ty\n1\t2.5\n2\t\t-3.5\n3\t4.25\n", ("t", "y")),
    "bars": ("| t | y |\n|---|---|\n| 1 | 2.5 |\n| 2 | -3.5 |\n| 3 | 4.25 |\n", ("t", "y")),
    "spaces": ("Time (s)   Air flow\n" + SPACED, ("Time (s)", "Air flow")),
    "declared separator": ("sep=:\nt:y\n" + ROWS.replace(",", ":"), ("t", "y")),
    "title": ("Pull test, bench 4\n\nt,y\n" + ROWS, ("t", "y")),
    "metadata above": ("Operator,AB\nRate,50\nGain,2.5\n\nt,y\n" + ROWS, ("t", "y")),
    "metadata and no header": ("POINTS\t3\nFIRST\t1\nDATA\n" + TABS + "\nGain\t7\n", NUMBERED),
    "metadata beside": ("Points,3,,1,2.5\nSource,CH1,,2,-3.5\n,,,3,4.25\n", NUMBERED),
    "totals below": ("t,y\n" + ROWS + "Total,3.25\nEnd of report\n", ("t", "y")),
    "comments": ("# run 7\nt,y\n1,2.5\n# paused\n2,-3.5\n3,4.25\n", ("t", "y")),
    "header in a comment": ("# made by a model\n# t   y\n" + SPACED, ("t", "y")),
    "remarks": ("1 2.5 # start\n2 -3.5\n3 4.25 # run 2\n", NUMBERED),
    "well log": ("~Curve\nDEPT.M : depth\n~A  DEPT  GR\n" + SPACED, ("DEPT", "GR")),
    "units row": ("time,load\ns,kN\n" + ROWS, ("time (s)", "load (kN)")),
    "format row": ("t\ty\n5n\t14n\n" + TABS, ("t", "y")),
    "numeric name": ("axis,1\nsecond,Volt\n" + ROWS, ("axis (second)", "1 (Volt)")),
    "repeated names": ("v,v\n" + ROWS, ("v", "v (2)")),
    "line break in a name": ('t,"air\nflow"\n' + ROWS, ("t", "air flow")),
    "trailing separators": ("t,y,\n" + ROWS.replace("\n", ",\n"), ("t", "y")),
    "empty rows": ("\nt,y\n\n1,2.5\n,\n2,-3.5\n\n3,4.25\n\n\n", ("t", "y")),
    "header on each page": ("t,y\n1,2.5\n2,-3.5\nt,y\n3,4.25\n", ("t", "y")),
    "full Fortran fields": (" 1.000E+00 2.500E+00\n 2.000E+00-3.500E+00\n 3.000E+00 4.250E+00\n", NUMBERED),
    "uncertainties": ("t,y\n1,2.5 ± 0.1\n2,-3.5 ± 0.2\n3,4.25 ± 0.1\n", ("t", "y")),
}


def read(text, **options):
    return read_table(text.encode(), **options)


def axes(table):
    return [table.frame[name].tolist() for name in table.guess_axes()]


@pytest.mark.parametrize(("text", "names"), LAYOUTS.values(), ids=LAYOUTS)
def test_layout(text, names):
    table = read(text)
    assert table.guess_axes() == names
    assert axes(table) == [X, Y]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *(
            (e, "T °C")
            for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        ("cp1250", "Obciążenie"),
        ("cp1251", "Температура"),
        ("cp932", "温度センサー"),
    ],
)
def test_encodings_and_line_ends(encoding, name, line_end):
    table = read_table(f"t,{name}\n{ROWS}".replace("\n", line_end).encode(encoding))
    assert table.frame.to_dict("list") == {"t": X, name: Y}


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("-.17", -0.17),
        ("+997.00E-09", 997e-9),
        ("0.20000D-01", 0.02),
        ("0.12345-100", 0.12345e-100),
        ("−2.5", -2.5),
        ("2.5-", -2.5),
        ("(2.5)", -2.5),
        ("１２．５", 12.5),
        ("1,234.5", 1234.5),
        ("1 234.5", 1234.5),
        ("1'234.5", 1234.5),
        ("$1,234.50", 1234.5),
        ("12.5%", 12.5),
        ("3.2*", 3.2),
        ("1.5 p", 1.5),
        *((mark, nan) for mark in ("", "NA", "NaN", ".", "***", "#N/A", "#DIV/0!", "inf", "1e999", "<0.5")),
    ],
)
def test_spellings_of_a_number(cell, value):
    frame = read(f"x\ty\n1\t0.5\n2\t{cell}\n3\t0.25\n").frame
    np.testing.assert_array_equal(frame["y"], [0.5, value, 0.25])


@pytest.mark.parametrize(
    "text",
    [
        "t\ta\tb\n1\t2\t\n2\t\t3\n3\t4\n4\t\t5\n",
        "  t   a   b\n  1   2\n  2       3\n  3   4\n  4       5\n",
    ],
)
def test_a_gap_does_not_shift_the_next_value(text):
    np.testing.assert_array_equal(read(text).frame, [[1, 2, nan], [2, nan, 3], [3, 4, nan], [4, nan, 5]])


def test_one_column_keeps_the_place_of_a_missing_value():
    table = read("1.5\nNaN\n2.5\n3.5\n")
    assert table.guess_axes() == (None, "column 1")
    np.testing.assert_array_equal(table.frame["column 1"], [1.5, nan, 2.5, 3.5])


@pytest.mark.parametrize(
    "text",
    [
        "Country,Code,2001,2002,2003,2004,2005\nAtlantis,ATL,1.5,2.5,3.5,2.5,1.5\n",
        "year,2001,2002,2003,2004,2005\nv,1.5,2.5,3.5,2.5,1.5\n",
        "x 2001 2002 2003 2004 2005\nv 1.5 2.5 3.5 2.5 1.5\n",
    ],
)
def test_years_that_run_across(text):
    assert axes(read(text)) == [[2001, 2002, 2003, 2004, 2005], [1.5, 2.5, 3.5, 2.5, 1.5]]


def test_series_in_rows():
    assert read("a,1,2,3,4,5\nb,9,7,8,6,5\n").frame.to_dict("list") == {
        "a": [1, 2, 3, 4, 5],
        "b": [9, 7, 8, 6, 5],
    }
    assert read("1.5,2.5,3.5,4.5,5.5\n").frame.shape == (5, 1)


def test_a_negative_reading_after_a_time_is_no_offset():
    frame = read("2021-03-25T00:00:00 -2,5\n2021-03-25T01:00:00 -3,5\n2021-03-25T02:00:00 -4,5\n").frame
    assert frame.iloc[:, -1].tolist() == [-2.5, -3.5, -4.5]


def test_readings_among_status_words():
    frame = read("x,y\n1,ERR\n2,ERR\n3,1.1\n4,1.5\n5,2.5\n6,OVER\n7,OVER\n").frame
    np.testing.assert_array_equal(frame["y"], [nan, nan, 1.1, 1.5, 2.5, nan, nan])


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("rownames,t,y\n1,0.5,7\n2,0.7,3\n3,0.9,4\n", ("t", "y")),
        ("y,time\n7,0.5\n3,0.7\n4,0.9\n", ("time", "y")),
        ("site,date,y\n44,2020-01-01,7\n44,2020-01-02,3\n44,2020-01-03,4\n", ("date", "y")),
        ("t,RECORD,y\nUTC,count,V\n10:00,1,7\n10:01,2,3\n10:02,3,4\n", ("t (UTC)", "y (V)")),
    ],
)
def test_axes_skip_counters_and_constants(text, names):
    assert read(text).guess_axes() == names


def test_every_kind_of_source(tmp_path):
    path = tmp_path / "any.extension"
    path.write_text("t,y\n" + ROWS)
    for source in (path, str(path), io.BytesIO(path.read_bytes()), io.StringIO("t\ty\r\n" + TABS)):
        pd.testing.assert_frame_equal(read_table(source).frame, pd.DataFrame({"t": X, "y": Y}))


@pytest.mark.parametrize("rows", [5, 40_000])
def test_an_infinite_cell_is_named(rows):
    table = read("x,y\n1,0.5\n2,-Inf\n" + "".join(f"{k},0.25\n" for k in range(3, rows)))
    assert np.isnan(table.frame["y"][1])
    assert any("infinite in 1 row, first in data row 2" in note for note in table.notes)
