"""Archives, arrays, JSON and JCAMP-DX, written by the libraries that own each format or by hand."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import tracemalloc
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, settings, strategies as st

from smoothing.dashboard.session.saved_work import is_saved_work
from smoothing.data.reading import json_size, limits, read_table
from smoothing.errors import InputError

FILES = Path(__file__).parent / "files"
Y = [0.07, 0.365, 0.573, 0.778, 0.905, 1.065, 0.9, 0.744, 0.485, 0.195, -0.13, -0.505]
FRAME = pd.DataFrame({"t": range(12), "y": Y})
CSV = FRAME.to_csv(index=False).encode()


def written(write, *arguments, **options):
    write(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def mat(variables, **options):
    data = written(scipy.io.savemat, variables, **options)
    return data[:20].ljust(116) + data[116:]  # without the time of writing


def jcamp(body, form="XYDATA=(X++(Y..Y))", labels="##FIRSTX=1\n##LASTX=10\n##NPOINTS=10\n"):
    return f"##TITLE=a\n##JCAMP-DX=4.24\n{labels}##{form}\n{body}\n##END=\n".encode()


SAME_TABLE = {
    **{
        n: (FILES / n).read_bytes()
        for n in ("one.csv.gz", "one.zip", "records.json", "array.npy", "arrays.mat")
    },
    "bzip2": bz2.compress(CSV),
    "xz": lzma.compress(CSV),
    "gzip in a zip": zipped({"a.csv.gz": gzip.compress(CSV, mtime=0)}),
    "npz": written(np.savez_compressed, t=np.arange(12), y=Y),
    "npy in rows": written(np.save, FRAME.to_numpy().T.astype(">f8")),
    "npy of records": written(np.save, FRAME.to_records(index=False)),
    "compressed mat": mat({"rate": 5, "t": np.arange(12), "y": Y, "who": "me"}, do_compression=True),
    "mat of a structure": mat({"run": {"t": np.arange(12), "y": Y}}),
    "mat of a matrix": mat({"data": FRAME.to_numpy()}),
    "mat with y first": mat({"signal": Y, "base": np.arange(12)}),
    "npz with y first": written(np.savez, wavelength=np.arange(12), absorbance=Y),
    "mat of level 4": written(scipy.io.savemat, {"t": np.arange(12.0), "who": "me", "y": Y}, format="4"),
    "big-endian mat of level 4": np.array([1000, 12, 2, 0, 2], ">i4").tobytes()
    + b"a\0"
    + FRAME.to_numpy().astype(">f8").tobytes("F"),
    **{f"JSON in {code}": FRAME.to_json().encode(code) for code in ("utf-16", "utf-16-be", "utf-32")},
    "JSON lines": FRAME.to_json(orient="records", lines=True).encode(),
    "JSON of lists": json.dumps({"unit": "V", "hourly": FRAME.to_dict("list")}).encode(),
    "nested JSON": json.dumps([{"page": 1}, [{"t": t, "v": {"y": y}} for t, y in enumerate(Y)]]).encode(),
    **{
        f"JSON {o}": FRAME.to_json(orient=o).encode()
        for o in ("split", "columns", "index", "values", "table")
    },
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_each_format_gives_the_same_table(form):
    table = read_table(SAME_TABLE[form])
    x, y = table.guess_axes()
    assert (table.frame[x].tolist(), table.frame[y].tolist()) == (list(range(12)), Y)
    assert not is_saved_work(SAME_TABLE[form])


def test_a_zip_offers_its_files_and_their_sheets():
    book = (FILES / "settings_sheet_first.xlsx").read_bytes()
    files = {"README": "Words. " * 9000, "a.csv": CSV, "b.xlsx": book, "__MACOSX/._a.csv": "x"}
    table = read_table(data := zipped(files))
    assert table.sheets == ("README", "a.csv", "b.xlsx › Details", "b.xlsx › Ramp")
    assert (table.dialect.sheet, len(table.frame)) == ("b.xlsx › Ramp", 60)
    assert read_table(data, "a.csv").frame.equals(FRAME)
    assert len(read_table(data, "b.xlsx › Details").frame) == 4
    with pytest.raises(ValueError, match='"README" cannot be used'):
        read_table(data, "README")


def test_arrays_of_other_lengths_are_other_tables():
    data = mat({"gains": [1.0, 2.0, 3.0], "t": np.arange(12), "z": np.array(Y) * (1 + 2j)})
    table = read_table(data)
    assert table.sheets == ("gains", "t, z")
    assert table.frame["z imaginary"].tolist() == [2 * y for y in Y]
    assert read_table(data, "gains").frame["gains"].tolist() == [1, 2, 3]


@pytest.mark.parametrize(("name", "first"), [("packed_y.jdx", 5.21), ("three_digit_columns.jdx", 521)])
def test_jcamp_has_several_points_on_a_line(name, first):
    frame = read_table(FILES / name).frame
    assert frame["x"].tolist() == pytest.approx(list(range(400, 460)))
    assert frame["y"][0] == pytest.approx(first)


PACKED = [
    "1 10 20 30 30 30\n6 20 10 0 -10 -25",
    "1+10+20+30+30+30\n6+20+10+0-10-25 $$ a comment",
    "1A0B0C0C0C0\n6B0A0@a0b5",
    "1A0J0J0%%\n5C0j0j0j0j0j5\n10b5",
    "1A0J0T%T\n5C0j0Vj5\n10b5",
    "1 1.0E+01 2.0E+01 3E1 30 30\n6 20 10 0 -1.0e1 -25",
]


@pytest.mark.parametrize("body", PACKED)
def test_packed_jcamp(body):
    frame = read_table(jcamp(body)).frame
    assert frame.to_dict("list") == {"x": list(range(1, 11)), "y": [10, 20, 30, 30, 30, 20, 10, 0, -10, -25]}


def test_jcamp_pairs_pages_and_checks():
    pairs = jcamp("1,5; 2,6\n4,7", "XYPOINTS=(XY..XY)", "##XUNITS=NM\n##YFACTOR=2\n")
    assert read_table(pairs).frame.to_dict("list") == {"x (NM)": [1, 2, 4], "y": [10, 12, 14]}
    labels = "##SYMBOL=X,R,I\n##FIRST=9,0,0\n##LAST=7,0,0\n##FACTOR=1,2,3\n##PAGE=N=1\n"
    second = "9ABC\n##PAGE=N=2\n##DATA TABLE=(X++(I..I)), XYDATA\n9abc"
    pages = jcamp(second, "DATA TABLE=(X++(R..R)), XYDATA", labels)
    assert read_table(pages, 1).frame.to_dict("list") == {"x": [9, 8, 7], "y": [-3, -6, -9]}
    with pytest.raises(ValueError, match="fails its check"):
        read_table(jcamp("1A0J0T%T\n5C1j0Vj5"))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"%PDF-1.7\n1 0 obj", "PDF.*Copy"),
        (b"\x89HDF\r\n\x1a\n", "HDF5.*CSV"),
        (b"MATLAB 7.3 MAT-file", "-v7"),
        (b"MATLAB 7.0 MAT-file, HDF5 schema 0.05".ljust(512, b"\0") + b"\x89HDF\r\n", "HDF5.*-v7"),
        (bytes(1024) + b"\x89HDF\r\n", "HDF5.*CSV"),
        (written(np.savez, a=np.array([{}, 1])), "pickled objects"),
        (b"PAR1\x15\x04", "Parquet.*to_csv"),
        (gzip.compress(b"\x89PNG\r\n", mtime=0), "PNG.*digitise"),
        (pickle.dumps(Y), "pickle"),
        (written(np.save, np.array([{}, 1])), "pickled objects"),
        (zipped({"word/document.xml": ""}), "Word"),
        (zipped({"a.zip": zipped({"a.csv": CSV})}), "zip inside"),
        (b'{"a": "b"}', "no list of records"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_refused_by_name(data, message):
    with pytest.raises(ValueError, match=message):
        read_table(data)


INDEXES = {
    "negative": range(-5, 7),
    "fractions": np.arange(12) / 4 - 1,
    "years": range(1990, 2002),
    "days": pd.date_range("2020-01-01", periods=12),
    "days about 1970": pd.date_range("1960-01-01", periods=12, freq="YS"),
    "seconds": pd.date_range("2020-01-01 10:00:01", periods=12, freq="1500ms"),
}


@pytest.mark.filterwarnings("ignore:.*epoch")
@pytest.mark.parametrize("orient", ["columns", "index", "split", "table"])
@pytest.mark.parametrize("names", [["a", "b"], [0, 1]])
@pytest.mark.parametrize("index", INDEXES)
def test_a_frame_comes_back_from_json(orient, names, index):
    frame = pd.DataFrame(np.c_[Y, Y[::-1]], INDEXES[index], names)
    table = read_table(frame.to_json(orient=orient).encode())
    first, second = map(str, names)
    assert table.frame.to_dict("list") == {"index": list(frame.index), first: Y, second: Y[::-1]}
    assert table.guess_axes() == ("index", first)


@pytest.mark.filterwarnings("ignore:.*epoch")
@pytest.mark.parametrize("orient", ["columns", "index", "split", "records"])
@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_json_dates_are_told_from_large_numbers(orient, unit):
    columns = {"sampled": list(INDEXES["days"]), "gdp": [1_500_000_000_000 + n * 10**9 for n in range(12)]}
    text = pd.DataFrame(columns, list("abcdefghijkl")).to_json(orient=orient, date_unit=unit)
    assert read_table(text.encode()).frame[list(columns)].to_dict("list") == columns


@pytest.mark.parametrize("orient", ["index", "split"])
def test_a_series_comes_back_from_json(orient):
    text = pd.Series(Y, range(-5, 7)).to_json(orient=orient)
    assert read_table(text.encode()).frame.to_dict("list") == {"index": list(range(-5, 7)), "value": Y}


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped({"a.json": data})])
@pytest.mark.parametrize("orient", ["values", "records", "columns", "index", "split", "lines"])
def test_json_rows_are_counted_before_they_are_parsed(monkeypatch, orient, pack):
    frame = pd.DataFrame({"t": range(300), 'a, "[b\\': "]],{", "y": 2})
    data = pack(frame.to_json(orient=orient.replace("lines", "records"), lines=orient == "lines").encode())
    monkeypatch.setattr(json_size, "_CHUNK", 101)
    monkeypatch.setattr(limits, "MAX_ROWS", 300)
    assert len(read_table(data).frame) == 300
    monkeypatch.setattr(limits, "MAX_ROWS", 299)
    monkeypatch.delattr(json, "loads")
    with pytest.raises(InputError, match="more than 299 rows"):
        read_table(data)


def test_json_values_are_counted_however_they_are_nested(monkeypatch):
    data = json.dumps([[[[]] * 20] * 20] * 20).encode()
    monkeypatch.setattr(limits, "MAX_SHEET_CELLS", 5000)
    with pytest.raises(InputError, match="more than 5,000 values"):
        read_table(data)


@pytest.mark.parametrize(
    ("body", "x"),
    [
        ("0 1 2 3\n3 4 5", [900, 775, 650, 525, 400]),
        ("1 1 2 3 4 5", [900, 775, 650, 525, 400]),
        ("900 1 2 3\n600 4 5", [900, 800, 700, 600, 500]),
        ("0 1 2\n2 3", [900, 800, 700]),
    ],
)
def test_jcamp_that_lacks_points(body, x):
    table = read_table(jcamp(body, labels="##FIRSTX=900\n##LASTX=400\n##NPOINTS=6\n"))
    assert table.frame["x"].tolist() == x
    assert f"The file states 6 points, but holds {len(x)}." in table.notes


@pytest.mark.parametrize("opening", ["## TITLE =", "$$ a comment\n\n##TITLE=", "##ORIGIN=lab\n##title="])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_spaces_and_comments_in_jcamp_mean_nothing(opening, encoding):
    text = f"{opening} a\n## Y FACTOR = 2\n##FIRST_X=1\n## LAST X=4\n## XY-DATA = (X++(Y..Y))\n1 5 6\n3 7 8\n"
    assert read_table(text.encode(encoding)).frame.to_dict("list") == {
        "x": [1, 2, 3, 4],
        "y": [10, 12, 14, 16],
    }


@pytest.mark.parametrize(
    ("form", "labels", "name"),
    [
        ("XYPOINTS=(XYT..XYT)", "##TFACTOR=2\n", "t"),
        ("DATA TABLE=(XYT..XYT), PEAKS", "##SYMBOL=X,Y,T\n##FACTOR=1,1,2\n##UNITS=,,S\n", "t (S)"),
    ],
)
def test_a_third_jcamp_variable_is_a_column(form, labels, name):
    frame = read_table(jcamp("1,5,7; 2,6,8", form, labels)).frame
    assert frame.to_dict("list") == {"x": [1, 2], "y": [5, 6], name: [14, 16]}


def test_a_zip_may_hold_utf8_names_without_saying_so():
    name = "mesure\u0301e 温度.csv"
    stand_in = b"x" * len(name.encode())
    data = zipped({stand_in.decode(): CSV, "b.csv": b"t,y\n1,2\n2,3\n"}).replace(stand_in, name.encode())
    assert read_table(data).sheets == ("b.csv", name)
    for spelling in (name, "mesurée 温度.csv", name.encode().decode("cp437")):
        assert read_table(data, spelling).frame.equals(FRAME)


def test_npy_of_version_3_keeps_its_names():
    records = FRAME.set_axis(["λ", "温度"], axis=1).to_records(index=False)
    table = read_table(written(np.lib.format.write_array, records, version=(3, 0)))
    assert table.frame.to_dict("list") == {"λ": list(range(12)), "温度": Y}


def test_a_pickled_entry_is_skipped_and_never_unpickled(tmp_path):
    class Marker:
        def __reduce__(self):
            return Path.touch, (tmp_path / "unpickled",)

    table = read_table(written(np.savez, t=np.arange(12), y=Y, about=np.array([Marker()])))
    assert table.frame.equals(FRAME) and not list(tmp_path.iterdir())
    assert any('Skipped "about"' in note for note in table.notes)


def understated(data):
    at = data.rindex(b"PK\x01\x02") + 24
    return data[:at] + (100).to_bytes(4, "little") + data[at + 4 :]


@pytest.mark.parametrize(
    ("pack", "message"),
    [
        (gzip.compress, "limit"),
        (lambda zeros: zipped({"a": zeros}), "limit"),
        (lambda zeros: understated(zipped({"a": zeros})), "damaged"),
        (lambda zeros: zipped({"a": gzip.compress(zeros)}), "limit"),
        (lambda zeros: written(np.savez_compressed, a=np.frombuffer(zeros)), "limit"),
        (lambda zeros: mat({"a": np.frombuffer(zeros)}, do_compression=True), "limit"),
        (lambda zeros: jcamp("1AJs99999999999"), "limit"),
    ],
)
def test_unpacking_stops_at_the_limit(monkeypatch, pack, message):
    data = pack(bytes(20_000_000))
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=message):
            read_table(data)
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()


SEEDS = [*SAME_TABLE.values(), *map(jcamp, PACKED)]
seeded = settings(derandomize=True, deadline=None, max_examples=400)


def gives_a_table_or_a_value_error(data):
    table = None
    with suppress(ValueError):
        table = read_table(data)
    assert table is None or table.guess_axes()[1] in table.frame


@seeded
@given(st.sampled_from(SEEDS), st.lists(st.tuples(st.integers(0, 999), st.integers(0, 255)), max_size=3))
def test_a_damaged_file(seed, changes):
    data = bytearray(seed)
    for at, byte in changes:
        data[at % len(data)] = byte
    gives_a_table_or_a_value_error(data)


@seeded
@given(st.sampled_from(SEEDS), st.integers(0, 300), st.binary(max_size=60))
def test_any_bytes_after_a_known_beginning(seed, length, rest):
    gives_a_table_or_a_value_error(seed[:length] + rest)


@settings(seeded, max_examples=200)
@given(
    st.recursive(
        st.none() | st.floats() | st.integers() | st.text(max_size=3),
        lambda inner: (
            st.lists(inner, max_size=3)
            | st.dictionaries(st.sampled_from(["1", "2", "columns", "data"]), inner)
        ),
        max_leaves=12,
    )
)
def test_any_json(value):
    gives_a_table_or_a_value_error(json.dumps({"a": value}).encode())
