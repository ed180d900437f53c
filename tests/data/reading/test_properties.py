"""What is written is read back, whatever the dialect or the size; what is not a table is refused."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from smoothing.data.reading import chunks, read, read_table

seeded = settings(derandomize=True, deadline=None, max_examples=300)
NAMES = ["time", "Load", "flow_rate", "Größe", "angle"]
DATE_FORMATS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%S",
    "%d.%m.%Y %H:%M",
    "%m/%d/%Y %I:%M %p",
    "%d %b %Y %H:%M",
]
PIECES = [
    *"0123456789,,;;\t\t  \n\n\n..--+:/\"#eED%()|'\0\r±",
    "NA",
    "Jan",
    "2020",
    "year",
    "month",
    "Q1",
    "PM",
]


@st.composite
def written_tables(draw):
    """A file's bytes, and the names and columns in it."""

    def pick(*choices):
        return draw(st.sampled_from(choices))

    rows, width = draw(st.integers(4, 30)), draw(st.integers(2, 5))
    rng = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    separator, decimal = pick(",", ";", "\t", "|", " ", "   "), pick(".", ",")
    style, exponent = pick("{:.2f}", "{:.5f}", "{:+.6E}", "{!r}", "{:,.2f}"), pick("E", "D")
    values = rng.normal(size=(width, rows)) * 10.0 ** rng.integers(-1, 6, size=(width, 1))
    cells = [[style.format(value) for value in column] for column in values.tolist()]
    columns = [[float(cell.replace(",", "")) for cell in column] for column in cells]
    spelling = str.maketrans(".,E", (".," if decimal == "." else ",.") + exponent)
    cells = [[cell.translate(spelling) for cell in column] for column in cells]
    if date_format := pick(None, None, *DATE_FORMATS):
        columns[0] = [datetime(2021, 3, 25) + i * timedelta(hours=7, minutes=1) for i in range(rows)]
        cells[0] = [moment.strftime(date_format) for moment in columns[0]]
    if gap := pick(None, "NA", "NaN", "---"):
        columns[-1][2], cells[-1][2] = np.nan, gap
    names, quote_all = pick(NAMES[:width], None), draw(st.booleans())
    end = pick("", separator)
    lines = [
        separator.join(f'"{cell}"' if quote_all or separator in cell else cell for cell in row) + end
        for row in [*([names] if names else []), *zip(*cells, strict=True)]
    ]
    lines[3:3] = pick([], [""], ["# paused"])
    lines = pick([], ["Bench 4 report", ""], ["# made by a logger"]) + lines + pick([], ["", "End of data"])
    text = pick("\n", "\r\n", "\r").join([*lines, *pick([], [""])])
    return text.encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252")), names, columns


@seeded
@given(written_tables())
def test_a_random_table_in_a_random_dialect_comes_back(written):
    data, names, columns = written
    frame = read_table(data).frame
    assert names is None or list(frame) == names
    for name, column in zip(frame, columns, strict=True):
        np.testing.assert_array_equal(frame[name], pd.Series(column))


@seeded
@given(st.binary() | st.lists(st.sampled_from(PIECES), min_size=5, max_size=80).map("".join).map(str.encode))
def test_any_bytes_give_a_table_or_a_refusal(data):
    check_table_or_refusal(data)


@seeded
@given(written_tables(), st.data())
def test_a_damaged_file_gives_a_table_or_a_refusal(written, data):
    content = written[0]
    start = data.draw(st.integers(0, len(content)))
    patch = data.draw(st.sampled_from(PIECES)).encode()
    check_table_or_refusal(content[:start] + patch + content[start + data.draw(st.integers(0, 40)) :])


def check_table_or_refusal(data):
    try:
        table = read_table(data)
    except ValueError as error:
        assert str(error).startswith(("The file", "Line ")), "not one of our own messages"
    else:
        x, y = table.guess_axes()
        assert x is None or x in table.frame
        assert table.frame[y].dtype.kind in "fi"


@pytest.mark.parametrize(
    "late_line",
    [
        None,
        "",
        "# pause",
        "x,T °C",
        "{},",
        "{},oops",
        "{},2\0.5",
        "{},-9999",
        "{},1e3",
        '{},"1,234.5"',
        '{},"2.5',
        "{},2.5,7",
        "{}",
    ],
)
@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8", "\n"), ("cp1252", "\r\n"), ("utf-16", "\r")])
def test_a_large_file_reads_as_a_small_one_would(monkeypatch, encoding, line_end, dated, late_line):
    rng = np.random.default_rng(0)
    x = np.datetime64("2020-02-28T20:00:00") + 60 * np.arange(600) if dated else np.arange(600) / 8
    lines = [f"{a},{b!r}" for a, b in zip(x, rng.normal(size=600).tolist(), strict=True)]
    if late_line is not None:
        lines[500] = late_line.format(x[500])
    data = line_end.join(["Title", "", "x,T °C", *lines, ""]).encode(encoding)
    small = read_table(data)
    monkeypatch.setattr(read, "_TOP_CHARACTERS", 2000)
    monkeypatch.setattr(chunks, "_CHUNK_BYTES", 3000)
    if late_line is None:  # a clean file must not need the slow path
        monkeypatch.setattr(read, "_read_lines", None)
    large = read_table(data)
    pd.testing.assert_frame_equal(large.frame, small.frame, check_exact=True)
    assert large.notes == small.notes


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_of_several_megabytes(tmp_path, encoding):
    written = pd.DataFrame(np.random.default_rng(1).normal(size=(60_000, 2)), columns=["x", "y"])
    written.to_csv(path := tmp_path / "large.csv", index=False, encoding=encoding)
    pd.testing.assert_frame_equal(read_table(path).frame, written, check_exact=True)


@pytest.mark.parametrize(
    "footer",
    [
        ["End of data"],
        ["", "Mean,0.5", "Operator: Zoë", "", ""],
        ["Total,12"],
        ["# done", "  "],
        ["a;b;c"] * 40,
    ],
)
@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8", "\n"), ("cp1252", "\r\n"), ("utf-16", "\r")])
def test_a_title_and_a_footer_keep_a_large_file_on_the_fast_path(
    monkeypatch, encoding, line_end, dated, footer
):
    x = np.datetime64("2020-02-28T20:00:00") + 60 * np.arange(900) if dated else np.arange(900) / 8
    lines = [f"{a},{b!r}" for a, b in zip(x, np.sin(np.arange(900)).tolist(), strict=True)]
    data = line_end.join(["Title", "", "x,y", *lines, *footer]).encode(encoding)
    small = read_table(data)
    monkeypatch.setattr(read, "_TOP_CHARACTERS", 2000)
    monkeypatch.setattr(read, "_read_lines", None)
    large = read_table(data)
    assert len(large.frame) == 900
    pd.testing.assert_frame_equal(large.frame, small.frame, check_exact=True)
    assert large.notes == small.notes
