"""Files and samples in the page's state: reading options, rows, and restoring."""

import json
import math

import numpy as np
import pytest

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session import coordinates
from smoothing.dashboard.session.history import History
from smoothing.dashboard.session.settings import FILE, MANUAL
from smoothing.dashboard.session.transfer import CHUNK_BYTES, Transfer
from smoothing.data.reading.limits import MAX_BYTES
from smoothing.data.samples import SAMPLES
from smoothing.data.uploads import Upload

NOISE = np.random.default_rng(0).normal(0, 0.2, 30).round(3)
CONTENT = "\n".join(["t,a,b", *(f"{t},{a},{-99.9 if t == 3 else -a}" for t, a in enumerate(NOISE))]).encode()
EVERY_Y = (-math.inf, math.inf)


@pytest.fixture
def lab():
    lab = Lab()
    lab.session.load("a.csv", CONTENT)
    return lab


def test_each_sample_fits_as_it_is(lab):
    sizes = {"nile": 100, "co2": 2225, "sunspots": 309, "economy": 203, "engel": 235}
    for key in SAMPLES:
        lab.choose_data(source=key)
        assert (lab.error, lab.scene.fit.n, lab.scene.dataset.notes) == ("", sizes[key], ())
        assert lab.table.table.ambiguities == lab.table.table.sentinels == ()


@pytest.mark.parametrize("scale", [1e160, 1e-300])
def test_a_y_of_extreme_size_is_named(lab, scale):
    rows = (f"{t},{a},{a * scale}" for t, a in enumerate(NOISE))
    lab.session.load("b.csv", "\n".join(["t,a,b", *rows]).encode())
    lab.choose_data(y_column="b")
    assert "“b” is of size" in lab.error


def test_a_files_choices_wait_while_other_data_show(lab):
    lab.choose_data(y_column="b")
    lab.leave_out((2.5, 3.5), EVERY_Y)
    for source in ("nile", "II"):
        lab.choose_data(source=source)
        assert (lab.error, lab.settings.excluded_in) == ("", {})
    lab.choose_data(source=FILE)
    assert (lab.scene.dataset.y_label, lab.settings.excluded_in) == ("b", {"b": [3]})


def test_reading_again_keeps_the_choices_that_still_hold(lab):
    lab.choose_data(y_column="b")
    lab.restrict((1, 20))
    lab.leave_out((4.5, 5.5), EVERY_Y)
    lab.settings.set_lam(1e-3)
    lab.session.reread(missing=(-99.9,))
    assert lab.scene.dataset.x.tolist() == [1, 2, 4, *range(6, 21)]
    assert (lab.scene.dataset.y_label, lab.settings.rule) == ("b", MANUAL)
    lab.session.reread(header_row=2)  # other names, and one row fewer
    assert (lab.error, lab.settings.excluded_in, lab.settings.x_range) == ("", {}, None)


def test_a_new_file_starts_with_all_its_rows(lab):
    lab.restrict((1, 20))
    lab.leave_out((4.5, 5.5), EVERY_Y)
    lab.session.load("b.csv", CONTENT + b"\n")
    assert lab.scene.fit.n == 30


def test_the_same_bytes_as_a_new_file_do_not_inherit_rows(lab):
    lab.leave_out((4.5, 5.5), EVERY_Y)
    lab.session.load("b.csv", CONTENT)
    assert lab.scene.fit.n == 30


def test_options_that_fail_change_nothing_and_can_be_mended(lab):
    before = lab.session.upload, lab.scene, lab.settings.values()
    lab.session.reread(separator=";")
    assert lab.session.refusal.options.separator == ";" and "a.csv" in lab.error
    assert (lab.session.upload, lab.scene, lab.settings.values()) == before
    lab.session.reread(separator=None)
    assert (lab.session.refusal, lab.error, lab.scene.fit.n) == (None, "", 30)


def test_leaving_out_every_point_can_be_undone(lab):
    history = History(lab.session)
    lab.leave_out((-1, 99), EVERY_Y)
    assert "No row is left" in lab.error
    history.undo()
    assert (lab.error, lab.scene.fit.n) == ("", 30)


def test_restoring_from_json_gives_the_same_fit_in_one_scene(lab):
    lab.restrict((1, 20))
    lab.leave_out((4.5, 5.5), EVERY_Y)
    lab.settings.set_lam(math.inf)
    other, scenes = Lab(), []
    other.param.watch(scenes.append, "scene")
    other.session.restore(Upload.read("a.csv", CONTENT), json.loads(json.dumps(lab.settings.values())))
    assert len(scenes) == 1
    np.testing.assert_array_equal(other.scene.fit.fitted, lab.scene.fit.fitted)


@pytest.mark.parametrize(
    "wrong",
    [
        {"m": 9},
        {"m": True},
        {"lam": math.nan},
        {"x_range": [3, 1]},
        {"x_range": [50, 60]},
        {"y_column": "z"},
        {"excluded": ["1"]},
        {"colour": 1},
    ],
    ids=str,
)
def test_a_bad_restore_changes_nothing(lab, wrong):
    before = lab.session.upload, lab.scene, lab.settings.values()
    with pytest.raises(ValueError):
        lab.session.restore(Upload.read("b.csv", CONTENT), {"source": FILE, "derivative": 2, **wrong})
    assert (lab.session.upload, lab.scene, lab.settings.values()) == before


def test_a_transfer_takes_only_what_it_asked_for():
    with pytest.raises(ValueError, match="the limit"):
        Transfer(MAX_BYTES + 1)
    transfer = Transfer(CHUNK_BYTES + 3)
    transfer.add(bytes(CHUNK_BYTES))
    with pytest.raises(ValueError, match="changed"):
        transfer.add(b"abcd")
    transfer.add(b"abc")
    assert (transfer.wanted, transfer.content()) == (None, bytes(CHUNK_BYTES) + b"abc")


@pytest.mark.parametrize(
    ("text", "dates", "value"),
    [("-2.5", False, -2.5), ("1970-01-02", True, 86_400_000), ("1969-12-31 23:59:59", True, -1000)],
)
def test_an_end_of_the_range_is_read_and_written(text, dates, value):
    assert (coordinates.parsed(text, dates), coordinates.written(value, dates)) == (value, text)


@pytest.mark.parametrize(
    ("text", "dates"), [("nan", False), ("1,5", False), ("today", True), ("20200131", True), ("12", True)]
)
def test_an_end_that_could_be_misread_is_refused(text, dates):
    with pytest.raises(ValueError, match="Expected"):
        coordinates.parsed(text, dates)
