"""Nothing is assumed in silence: notes, ambiguities, sentinels, options, refusals and limits."""

import io
import re

import numpy as np
import pytest

from smoothing.data.reading import Sentinel, limits, read_table

PLAIN = b"x,y\n1,2.5\n2,3.5\n3,4.5\n"


def test_a_plain_file_needs_no_word():
    table = read_table(PLAIN)
    assert (table.notes, table.ambiguities, table.sentinels) == ((), (), ())


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"Title\nSubtitle\n" + PLAIN, "Left out 2 lines above the table"),
        (PLAIN + b"Mean,3.5\n", 'Left out 1 line below the table (first: line 5, "Mean 3.5")'),
        (PLAIN + b"power cut\n4,5.5\n", "Left out 1 line inside the table"),
        (PLAIN + b"4,oops\n", 'count as missing, such as "oops"'),
        (PLAIN + b"4,\n", 'Missing values: 1 in "y"'),
        (PLAIN + b"\0\0", "Ignored 2 NUL characters"),
        (PLAIN + b"\n" + PLAIN, "starts again on line 7"),
        (b"x,T \xb0C\n1,2\n2,3\n", "cp1252"),
        (b"x,y\n1,2.5 mV\n2,3.5 V\n", "mixes units"),
        (b"x,y\n1,900\n2,950\n3,1.1 k\n", "mixes units"),
        (b"x,y\n1,2.5(3)\n2,3.5(4)\n", '"y" is kept as text'),
        (b"t,y\n2019,9\n2019Q3,2\n2019Q4,3\n2020Q1,4\n", "Only its quarters are read"),
        (b"t,y\n10:00:00.0000001,1\n10:00:00.0000002,2\n", "cut to whole microseconds"),
    ],
)
def test_note(data, said):
    assert said in " ".join(read_table(data).notes)


@pytest.mark.parametrize(
    ("data", "option", "readings"),
    [
        (b"x\ty\n1\t1,234\n2\t2,345\n", "decimal", {",": "1.234", ".": "1234.0"}),
        (b'x,y\n1,"1,234"\n2,999\n', "decimal", {".": "1234.0", ",": "1.234"}),
        (b"x\ty\n1\t1.120\n2\t987\n", "decimal", {",": "1120.0", ".": "1.12"}),
        (b"y,t\n5,01/02/2020\n6,01/03/2020\n", "date_order", {"mdy": "2020-01-02", "dmy": "2020-02-01"}),
        (b"1,5\n2,25\n3,75\n", "separator", {",": "5", "": "1.5"}),
    ],
)
def test_an_ambiguity_is_stated_and_its_option_settles_it(data, option, readings):
    table = read_table(data)
    (doubt,) = table.ambiguities
    assert (doubt.option, doubt.chosen, *doubt.alternatives) == (option, *readings)
    assert doubt.message in table.notes
    for choice, first in readings.items():
        settled = read_table(data, **{option: choice})
        assert not settled.ambiguities
        assert str(settled.frame.iloc[0, -1]).removesuffix(" 00:00:00") == first


def test_header_row_can_be_set():
    data = b"0,10\n400,0.5\n401,0.7\n"
    assert read_table(data, header_row=1).frame.to_dict("list") == {"0": [400, 401], "10": [0.5, 0.7]}
    assert list(read_table(PLAIN, header_row=0).frame) == ["column 1", "column 2"]


def test_a_sentinel_is_kept_until_it_is_marked():
    data = PLAIN + b"4,-9999\n5,-9999\n"
    table = read_table(data)
    assert table.sentinels == (Sentinel("y", -9999, 2),)
    assert table.frame["y"].min() == -9999
    marked = read_table(data, missing=[-9999])
    np.testing.assert_array_equal(marked.frame["y"], [2.5, 3.5, 4.5, np.nan, np.nan])
    assert not marked.sentinels


def test_a_value_in_line_with_the_rest_is_no_sentinel():
    assert not read_table("".join(f"{x};0.5\n" for x in range(1000)).encode()).sentinels


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (b"", {}, "empty"),
        (b"x,y\n", {}, "no rows of numbers"),
        (b"\x89PNG\r\n", {}, "PNG picture"),
        (b"<!DOCTYPE html><p>1,2", {}, "web page"),
        (bytes(range(256)), {}, "binary data"),
        (b"PK\x03\x04 cut short", {}, "damaged"),
        (b"x,y\n1,999\n2,1,234\n3,800\n", {}, 'Line 3, "2,1,234", has 3 values under 2 names'),
        (b"x,y\n0,5,1,25\n1,5,2,75\n", {}, "has 4 values under 2 names"),
        (b"x y\n5 1 234,5\n6 999,1\n", {}, "has 3 values under 2 names"),
        ("no such file.csv", {}, "cannot be opened"),
        (42, {}, "source:"),
        (PLAIN, {"sheet": "a"}, "sheet:"),
        (PLAIN, {"separator": "ab"}, "separator:"),
        (PLAIN, {"decimal": ";"}, "decimal:"),
        (PLAIN, {"header_row": 9}, "header_row:"),
        (PLAIN, {"date_order": "myd"}, "date_order:"),
        (PLAIN, {"encoding": "klingon"}, "encoding:"),
        (PLAIN, {"missing": ["none"]}, "missing:"),
    ],
)
def test_refusal_names_the_cause(source, options, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        read_table(source, **options)


@pytest.mark.parametrize(
    ("limit", "size", "what"),
    [("MAX_BYTES", len(PLAIN), "bytes"), ("MAX_ROWS", 4, "rows"), ("MAX_COLUMNS", 2, "columns")],
)
def test_limit(monkeypatch, tmp_path, limit, size, what):
    path = tmp_path / "plain.csv"
    path.write_bytes(PLAIN)
    monkeypatch.setattr(limits, limit, size)
    assert len(read_table(path).frame) == 3
    monkeypatch.setattr(limits, limit, size - 1)
    for source in (path, PLAIN, io.BytesIO(PLAIN)):
        with pytest.raises(ValueError, match=f"more than {size - 1} {what}"):
            read_table(source)


def test_the_row_limit_holds_for_a_large_file(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 30_000)
    with pytest.raises(ValueError, match="more than 30,000 rows"):
        read_table(b"x,y\n" + b"1.5,2.5\n" * 40_000)
