"""Workbooks, written by openpyxl."""

import io
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pytest
from openpyxl.chart import LineChart, Reference

from smoothing.data.reading import limits, read_table

ROWS = [["x", "y"], [1, 1.234], [2, 2.345], [3, 0.1 + 0.125]]


def workbook(far_cell=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if far_cell:
            sheet[far_cell] = "stray"
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_the_first_sheet_with_a_table_unless_one_is_asked_for():
    data = workbook(About=[["Read me"]], First=[["Title"], [], *ROWS], Second=[["a", "b"], [5, 6], [7, 8]])
    table = read_table(data)
    assert (table.sheets, table.dialect.sheet) == (("About", "First", "Second"), "First")
    assert table.frame.to_dict("list") == {"x": [1, 2, 3], "y": [1.234, 2.345, 0.225]}
    assert not table.ambiguities
    for sheet in ("Second", 2):
        assert read_table(data, sheet).frame.to_dict("list") == {"a": [5, 7], "b": [6, 8]}
    with pytest.raises(ValueError, match="expected one of 'About', 'First', 'Second'"):
        read_table(data, "Third")


def test_the_decimal_mark_is_for_text_cells_only():
    table = read_table(workbook(Data=[*ROWS, [4, "4,5"]]), decimal=",")
    assert table.frame["y"].tolist() == [1.234, 2.345, 0.225, 4.5]


def test_date_and_clock_cells():
    rows = [
        ["day", "clock", "y"],
        *([datetime(2020, 1, 2), time(hour, 30), hour / 2] for hour in (9, 10, 11)),
    ]
    frame = read_table(workbook(Data=rows)).frame
    assert frame["day"].tolist() == [datetime(2020, 1, 2, hour, 30) for hour in (9, 10, 11)]


@pytest.mark.parametrize(
    ("column", "row"), [("XFD", 1_048_576), ("Z", 1_048_576), ("A", 500_000), ("ZZ", 9000)]
)
def test_a_far_cell_is_refused_before_room_is_made_for_it(monkeypatch, column, row):
    monkeypatch.setattr("smoothing.data.reading.workbook._grid", None)
    with pytest.raises(ValueError, match=f'"Data" reaches row {row:,} and column {max(column, "B")}'):
        read_table(workbook(f"{column}{row}", Data=ROWS))


def test_a_far_cell_in_another_sheet_does_no_harm():
    book = openpyxl.load_workbook(io.BytesIO(workbook(Data=ROWS, Notes=ROWS)))
    book["Notes"]["Z1048576"] = "stray"
    book.save(file := io.BytesIO())
    assert len(read_table(file.getvalue()).frame) == 3


def test_unpacked_size_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(ValueError, match="1,000 bytes when unpacked"):
        read_table(workbook(Data=ROWS))


def test_a_damaged_workbook_gives_a_table_or_a_value_error():
    data, refused = workbook(Data=ROWS), 0
    for at in range(0, len(data), 13):
        try:
            read_table(data[:at] + bytes([data[at] ^ 0x55]) + data[at + 1 :])
        except ValueError:
            refused += 1
    assert refused


def test_a_sheet_of_settings_is_passed_over():
    table = read_table(Path(__file__).parent / "files" / "settings_sheet_first.xlsx")
    assert (table.dialect.sheet, len(table.frame)) == ("Ramp", 60)


def test_chart_and_hidden_sheets_are_passed_over():
    book = openpyxl.load_workbook(io.BytesIO(workbook(Hidden=ROWS + ROWS[1:] * 9, Data=ROWS)))
    book["Hidden"].sheet_state = "hidden"
    chart = LineChart()
    chart.add_data(Reference(book["Hidden"], 2, 2, 2, 20))
    book.create_chartsheet("Chart", 0).add_chart(chart)
    book.save(file := io.BytesIO())
    table = read_table(file.getvalue())
    assert (table.dialect.sheet, table.sheets) == ("Data", ("Hidden", "Data"))


@pytest.mark.parametrize(
    ("style", "day", "seconds"),
    [
        ("[h]:mm:ss", 0, [-90, -60, -30, 0, 30]),
        ("h:mm:ss", 0, [-90, -60, -30, 0, 30]),
        ("h:mm:ss", 0, [79_200, 82_800, 86_400, 90_000, 180_000]),
        ("mm:ss.000", 0, [n / 2000 for n in range(8)]),
        ("yyyy-mm-dd h:mm:ss.000", 43_831, [86_399.998 + n / 2000 for n in range(8)]),
    ],
)
def test_durations_and_fine_times(style, day, seconds):
    book = openpyxl.Workbook()
    book.active.append(["t", "y"])
    for row, second in enumerate(seconds, 2):
        book.active.append([day + second / 86_400, row % 3])
        book.active.cell(row, 1).number_format = style
    book.save(file := io.BytesIO())
    since = read_table(file.getvalue()).frame["t"]
    since = since - datetime(2020, 1, 1) if day else since
    assert since.dt.total_seconds().tolist() == pytest.approx(seconds, abs=1e-6, rel=0)


def test_full_width_digits():
    assert read_table(workbook(Data=[*ROWS, [4, "－１２．５"]])).frame["y"].tolist()[-1] == -12.5
