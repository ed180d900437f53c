"""Saved work. stored/work-1.json must open in every release: never change it."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.saved_columns import pack, read_frame, write_frame
from smoothing.dashboard.session.saved_work import Work, read_work, write_work
from smoothing.data import uploads
from smoothing.data.reading import limits

STORED = (Path(__file__).parent / "stored" / "work-1.json").read_bytes()


def opened(content=STORED):
    lab = Lab()
    lab.session.load("work.json", content)
    assert lab.error == ""
    return lab


def changed(*path, to):
    record = place = json.loads(STORED)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = to
    return json.dumps(record).encode()


def paths(node, above=()):
    children = node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ()
    for key, child in children:
        yield (*above, key)
        yield from paths(child, (*above, key))


def test_the_stored_file_gives_its_fit_without_the_reader(monkeypatch):
    monkeypatch.setattr(uploads, "read_table", None)
    lab = opened()
    days = np.array([1, 2, 3, 5, 6, 8, 9, 10, 11])  # 4 is left out, 7 is missing, 12 is out of range
    level, sd = days**2 / 8 + days % 3 / 4, 0.15 + days % 2 / 10
    parabola = np.poly1d(np.polyfit(days, level, 2, w=1 / sd))  # m = 3 at an infinite λ
    np.testing.assert_allclose(lab.scene.fit.fitted, parabola(days), rtol=1e-10)
    np.testing.assert_allclose(lab.scene.derivative.y, parabola.deriv(2)(0) / 24**2, rtol=1e-8)
    assert lab.session.upload.name == "gauge.csv"
    assert lab.settings.window == (1614643200000.0, 1615334400000.0)


def test_saving_again_loses_nothing_and_is_strict_json():
    lab = opened()
    content = write_work(Work(lab.session.upload, lab.settings.values()))
    record, stored = json.loads(content, parse_constant=pytest.fail), json.loads(STORED)
    assert record["settings"].items() >= stored["settings"].items()
    again, read_now = (
        opened(content).session.upload,
        uploads.Upload.read("", lab.session.upload.content, lab.session.upload.options),
    )
    pd.testing.assert_frame_equal(again.frame, read_now.frame, check_exact=True)
    assert (again.content, again.options, again.notes) == (
        lab.session.upload.content,
        lab.session.upload.options,
        lab.session.upload.notes,
    )
    assert again.table.dialect == read_now.table.dialect


def test_doubts_about_the_file_are_kept():
    rows = "".join(f"{day:02}/{day:02}/2021,{-9999 if day == 4 else day % 5}\n" for day in range(1, 13))
    upload = uploads.Upload.read("a.csv", f"day,v\n01/02/2020,1\n{rows}".encode())
    table = read_work(write_work(Work(upload, {}))).upload.table
    assert table.ambiguities == upload.table.ambiguities != ()
    assert table.sentinels == upload.table.sentinels != ()


def test_reading_options_can_be_changed_after_opening():
    lab = opened()
    lab.session.reread(date_order="mdy")
    assert lab.session.upload.frame["day"].iloc[1] == pd.Timestamp("2021-02-03")


def test_work_without_a_file_replaces_everything():
    lab = opened()
    lab.session.load("a.json", write_work(Work(None, {"source": "III", "n": 70})))
    assert (lab.session.upload, lab.scene.fit.n, lab.scene.fit.m, lab.settings.window) == (None, 70, 2, None)


@settings(derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(), st.integers(-(2**63), 2**63 - 1), st.none() | st.text()), min_size=1))
def test_columns_come_back_bit_for_bit(rows):
    floats, whole, text = zip(*rows, strict=True)
    whole = np.array(whole)
    columns = {"f": floats, "i": whole, "d": whole.view("M8[us]"), "t": np.array(text, dtype=object)}
    frame = pd.DataFrame(columns)
    back = read_frame(json.loads(json.dumps(write_frame(frame), allow_nan=False)))
    assert all(back[name].to_numpy().tobytes() == frame[name].to_numpy().tobytes() for name in "fid")
    assert back["t"].equals(frame["t"])


BAD = {
    "newer Smoothing Lab": changed("version", to=2),
    "cut short": STORED[:900],
    "Infinity is not JSON": STORED.replace(b'"inf"', b"Infinity"),
    "m must be a whole number from 1 to 6": changed("settings", "m", to=7),
    "no setting “colour”": changed("settings", "colour", to=1),
    "“depth” does not exist": changed("settings", "y_column", to="depth"),
    "no file yet": changed("data", to=None),
    "more than 10,000,000 rows": changed("data", "rows", to=10**12),
    "unpacks to more than 96 bytes": changed("data", "columns", 1, "values", to=pack(bytes(10**7))),
    "does not hold 12 values": changed("data", "columns", 1, "values", to=pack(bytes(8))),
    "unknown type": changed("data", "columns", 1, "type", to="object"),
    "same name": changed("data", "columns", 1, "name", to="day"),
    "original file is damaged": changed("data", "file", to="AAAA"),
    "“header_row” is missing or damaged": changed("data", "options", "header_row", to="two"),
    "nested too deeply": STORED.replace(b'"inf"', b"[" * 100_000),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_gets_a_message_and_changes_nothing(cause):
    lab = opened()
    before = lab.session.upload, lab.scene, lab.settings.values()
    lab.session.load("bad.json", BAD[cause])
    assert lab.error.startswith("Could not open the saved work bad.json") and cause in lab.error
    assert (lab.session.upload, lab.scene, lab.settings.values()) == before


@pytest.mark.parametrize("wrong", [None, True, -1, 1.5, 10**400, "x", [], [[]], {}, {"x": 1}], ids=type)
def test_a_wrong_value_anywhere_opens_or_is_refused_with_its_cause(wrong):
    lab = Lab()
    for path in paths(json.loads(STORED)):
        lab.session.load("work.json", changed(*path, to=wrong))
        assert "internal error" not in lab.error, path


def test_work_too_large_to_open_is_not_saved(monkeypatch):
    work = read_work(STORED)
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    with pytest.raises(ValueError, match="too large to open again"):
        write_work(work)
