"""Workbooks, written by openpyxl."""

import io
from datetime import datetime, time

import openpyxl
import pytest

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
