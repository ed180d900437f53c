"""Several tables in a file, stacked runs, marker rows, and names that no single row holds."""

from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from smoothing.data.reading import read, read_table

FILES = Path(__file__).parent / "files"
SIGNALS = ["Time (min)", "Temperature (°C)", "Weight (mg)", "Flow A (mL/min)", "Flow B (mL/min)"]


def rows(count=6, width=2, separator=",", start=0):
    """x counts in halves, and column j holds x + j + 1/4."""
    xs = np.arange(start, start + count) / 2
    return "".join(separator.join(map(str, [x, *(x + j + 0.25 for j in range(1, width))])) + "\n" for x in xs)


@pytest.mark.parametrize(
    ("file", "names"),
    [
        ("hash_unit.dta", ["Pt", "T (s)", "Vf (V)", "Im (A)"]),
        ("marker_rows.txt", SIGNALS),
        ("metadata_as_names.txt", SIGNALS[:3]),
        ("names_in_metadata.cnv", ["scan", "prDM", "t090C"]),
        (
            "spanning_names.trc",
            ["Frame#", "Time", "Hip X1", "Hip Y1", "Hip Z1", "Knee X2", "Knee Y2", "Knee Z2"],
        ),
        (
            "spanning_names.csv",
            ["Frame", "Sub Frame", *(f"{a} {b} (mm)" for a in ("Hip", "Knee") for b in "XYZ")],
        ),
    ],
)
def test_names_of_a_file(file, names):
    table = read_table(FILES / file)
    assert (list(table.frame), len(table.frame), table.sheets) == (names, 12, ())


@pytest.mark.parametrize(
    ("file", "axes"),
    [("hash_unit.dta", ("T (s)", "Vf (V)")), ("names_in_metadata.cnv", ("prDM", "t090C"))],
)
def test_the_names_guide_the_axes(file, axes):
    assert read_table(FILES / file).guess_axes() == axes


def test_frames_and_cycles_are_axes_and_a_well_is_not():
    assert read_table(FILES / "spanning_names.csv").guess_axes() == ("Frame", "Hip X (mm)")
    assert read_table(FILES / "sections_differ.txt").guess_axes() == ("Cycle", "x1")


NAMED = {
    "# as the first unit": ("n t v\n# s V\n" + rows(6, 3, " "), ["n", "t (s)", "v (V)"]),
    "# among units": ("t,n,v\ns,#,V\n" + rows(6, 3), ["t (s)", "n", "v (V)"]),
    "pairs": ("A,,B,\nt,v,t,v\n" + rows(6, 4), ["A t", "A v", "B t", "B v"]),
    "repeated above": (
        "part,nose,nose,ear,ear\nn,x,y,x,y\n" + rows(6, 5),
        ["part n", "nose x", "nose y", "ear x", "ear y"],
    ),
    "unlike groups": (
        ",Force,,Moment,\nt,Fx,Fy,Mx,My\n" + rows(6, 5),
        ["t", "Force Fx", "Force Fy", "Moment Mx", "Moment My"],
    ),
    "settings as wide as the table": (
        "Rate,Count,Unit,First,Last\n60,6,mm,1,6\nt,Hip,,Knee,\n,X,Y,X,Y\n" + rows(6, 5),
        ["t", "Hip X", "Hip Y", "Knee X", "Knee Y"],
    ),
    "a column after the groups": (
        ",A,,B,,\nt,x,y,x,y,load\n" + rows(6, 6),
        ["t", "A x", "A y", "B x", "B y", "load"],
    ),
    "spaces after commas": (
        ", A, , B, \nt, x, y, x, y\n" + rows(6, 5, ", "),
        ["t", "A x", "A y", "B x", "B y"],
    ),
    "a padded title": ("Bench 4,,\nt,x,y\n" + rows(6, 3), ["t", "x", "y"]),
    "a padded setting": ("Operator,AB,\nt,u,v\n" + rows(6, 3), ["t", "u", "v"]),
    "numbered": ("# Column 1: depth\n# Column 2: heat flow\n" + rows(6, 2, " "), ["depth", "heat flow"]),
    "bare numbers": ("# 1 t\n# 2 u\n# 3 v\n" + rows(6, 3, " "), ["t", "u", "v"]),
    "a row outranks a list": ("Channel 1: on\nChannel 2: off\nt,v\n" + rows(), ["t", "v"]),
    "too short a list": ("Sig1\tt\nSig2\tu\nData\n" + rows(6, 3, "\t"), ["column 1", "column 2", "column 3"]),
    "in one line": ("# Columns: t, air flow\n" + rows(6, 2, " "), ["t", "air flow"]),
    "axes' units": ("XUNITS\t1/CM\nYUNITS\tCOUNTS\nXYDATA\n" + rows(6, 2, "\t"), ["x (1/CM)", "y (COUNTS)"]),
    "axes' labels": ("X label: Shift\nX unit: nm\nY label: Signal\n" + rows(), ["Shift (nm)", "Signal"]),
}


@pytest.mark.parametrize(("text", "names"), NAMED.values(), ids=NAMED)
def test_names(text, names):
    frame = read_table(text.encode()).frame
    assert (list(frame), len(frame)) == (names, 6)


def test_a_plate_and_its_blank_are_two_tables():
    table = read_table(FILES / "plate_two_blocks.txt")
    assert (table.dialect.separator, table.dialect.sheet) == ("\t", "OD600")
    assert table.sheets == ("OD600", "Blank OD600", "Results")
    assert table.frame["A1"].tolist() == [1.0, 1.1, 1.2, 1.3, 1.4, 1.5]
    for sheet in (1, "Blank OD600"):
        blank = read_table(FILES / "plate_two_blocks.txt", sheet)
        assert blank.frame["A1"].tolist() == [0.5, 0.6, 0.7, 0.8, 0.9, 1.0]


@pytest.mark.parametrize(
    ("sheet", "line", "column", "first"),
    [
        ("Raw Data", 5, "x1", 903_500),
        ("Amplification Data", 19, "Rn", 1.014),
        ("Multicomponent Data", 33, "FAM", 70_630),
    ],
)
def test_a_section_is_chosen_by_its_name_or_its_header_row(sheet, line, column, first):
    path = FILES / "sections_differ.txt"
    table = read_table(path, sheet)
    assert (len(table.sheets), len(table.frame), table.frame[column][0]) == (3, 12, first)
    for options in ({"header_row": line}, asdict(table.dialect)):
        pd.testing.assert_frame_equal(read_table(path, **options).frame, table.frame)


def test_a_number_as_a_title_is_no_row():
    table = read_table(f"600\n\nt,a,b\n{rows(6, 3)}\n450\n\nt,c,d\n{rows(6, 3)}".encode())
    assert (table.sheets, len(table.frame)) == (("600", "450"), 6)


def test_a_message_does_not_cut_a_single_column():
    table = read_table(b"force\n1\n2\n3\n# paused\nrestarted\n4\n5\n6\n")
    assert table.frame.to_dict("list") == {"force": [1, 2, 3, 4, 5, 6]}


def test_an_unknown_table_is_refused_with_the_choices():
    with pytest.raises(ValueError, match="sheet: expected one of 'Raw Data', 'Amplification Data'"):
        read_table(FILES / "sections_differ.txt", "Melt")


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    st.lists(st.tuples(st.integers(4, 20), st.integers(2, 5)), min_size=2, max_size=4),
    st.sampled_from(",;\t "),
    st.sampled_from(["", "\n", "[Part]\n", "\nPart\n\n"]),
    st.sampled_from(["", "# "]),
    st.booleans(),
)
def test_blocks_whose_names_differ_are_never_joined(shapes, separator, between, mark, units):
    text, written = "", {}
    for letter, (count, width) in zip("abcd", shapes, strict=False):
        names = ["t", *(f"{letter}{j}" for j in range(1, width))]
        text += between + mark + separator.join(names) + "\n"
        text += (mark + separator.join("sVVVV"[:width]) + "\n") * units + rows(count, width, separator)
        written[f"{letter}1" + " (V)" * units] = (count, width)
    opened = read_table(text.encode())
    frames = [read_table(text.encode(), sheet).frame for sheet in opened.sheets]
    assert {frame.columns[1]: frame.shape for frame in frames} == written
    assert len(opened.frame) >= 0.9 * max(shapes)[0]


@pytest.mark.parametrize(
    ("file", "labels", "y", "firsts"),
    [
        ("titled_traces.csv", ["Signal: detector A", "Signal: detector B"], "column 2", [3070, 15.35]),
        ("two_channels.asc", ["channel 1", "channel 2"], "column 1", [103, 9003]),
    ],
)
def test_stacked_traces_are_told_apart(file, labels, y, firsts):
    frame = read_table(FILES / file).frame
    assert frame["series"].tolist() == [labels[0]] * 12 + [labels[1]] * 12
    assert frame[y][[0, 12]].tolist() == firsts


STACKED = {
    "blank line": (f"t,v\n{rows()}\n{rows()}", ["run 1", "run 2"]),
    "another start": (f"t,v\n{rows()}t,v\n{rows(start=1)}", ["run 1", "run 2"]),
    "titles in comments": (f"# cold\n{rows()}# warm\n{rows()}", ["cold", "warm"]),
    "time runs on": (f"CURVE1\nt,v\n{rows()}CURVE2\nt,v\n{rows(start=6)}", ["CURVE1", "CURVE2"]),
    "settings between": (f"Name,A\nRate,5\nt,v\n{rows()}Name,B\nRate,6\nt,v\n{rows()}", ["Name A", "Name B"]),
    "pages": (f"Page 1\nt,v\n{rows()}Page 2\nt,v\n{rows(start=6)}", None),
    "a message": (f"t,v\n{rows()}power cut\n{rows(start=6)}", None),
    "a failed row": (f"t,v\n{rows()}ERR,ERR\n{rows(start=6)}", None),
}


@pytest.mark.parametrize(("text", "labels"), STACKED.values(), ids=STACKED)
def test_runs(text, labels):
    table = read_table(text.encode())
    assert (len(table.frame), table.sheets) == (12, ())
    assert list(table.frame.get("series", [])) == [label for label in labels or [] for _ in range(6)]


@pytest.mark.parametrize("file", ["marker_rows.txt", "metadata_as_names.txt"])
def test_marker_rows_are_left_out_with_a_note(file):
    table = read_table(FILES / file)
    assert table.frame["Time (min)"].tolist() == [k / 2 for k in range(12)]
    assert "Left out 2 lines with a marker" in " ".join(table.notes)


@pytest.mark.parametrize(
    "text", ["-1,0,0\n" + "".join(f"{k},{k + 1},2\n" for k in range(6)), rows(6, 3) + "-1,2.5,3.5\n"]
)
def test_a_reading_at_a_negative_time_is_kept(text):
    assert len(read_table(text.encode()).frame) == 7


LARGE = {
    "markers at the ends": (f"t,u,v\n-3,1,0\n{rows(900, 3)}-1,80,0\n", 900, True),
    "a marker within": (f"t,u,v\n{rows(450, 3)}-2,1,0\n{rows(450, 3, start=450)}", 900, False),
    "listed names": (f"Sig1,t\nSig2,u\nSig3,v\nData\n{rows(900, 3)}", 900, True),
    "a table above": (f"Peaks\nat,area\n{rows()}Trace\nt,u,v\n{rows(900, 3)}", 900, True),
    "a table below": (f"Trace\nt,u,v\n{rows(900, 3)}Peaks\nat,area\n{rows()}", 900, True),
    "a longer table below": (f"t,u\n{rows(400)}t,v\n{rows(900)}", 900, False),
    "channels": ("Points: 450 450\n" + "".join(f"{k}\n" for k in range(1000, 1900)), 900, False),
}


@pytest.mark.parametrize(("text", "count", "fast"), LARGE.values(), ids=LARGE)
def test_a_large_file_reads_as_a_small_one_would(monkeypatch, text, count, fast):
    small = read_table(text.encode())
    monkeypatch.setattr(read, "_TOP_CHARACTERS", 2000)
    if fast:
        monkeypatch.setattr(read, "_read_lines", None)
    large = read_table(text.encode())
    pd.testing.assert_frame_equal(large.frame, small.frame)
    assert (len(large.frame), large.sheets, large.notes) == (count, small.sheets, small.notes)
