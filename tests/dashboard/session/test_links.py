"""Links. stored/links-1.json holds links that people may have kept: add to it, and never change it."""

import json
from pathlib import Path

import param
import pytest
from hypothesis import given, settings, strategies as st

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session import setting_values
from smoothing.dashboard.session.links import Link, omitted_from, read_link, write_link
from smoothing.dashboard.session.saved_work import Work, read_work, write_work
from smoothing.dashboard.session.session import Session
from smoothing.dashboard.session.setting_values import defaults, parameters, to_plain
from smoothing.dashboard.session.settings import Settings
from smoothing.dashboard.session.starting import open_file, start_from
from smoothing.dashboard.views.shell.sharing import Sharing

STORED = json.loads((Path(__file__).parent / "stored" / "links-1.json").read_text())
TABLE = b"t,a,b\n" + b"".join(b"%d,%d,%d\n" % (k, k * k % 7, k**3 % 11) for k in range(20))
seeded = settings(derandomize=True, deadline=None, max_examples=200)
finite = st.floats(allow_nan=False, allow_infinity=False)


def opened(query):
    link = read_link(query)
    assert link.faults == ()
    return defaults() | link.values


@pytest.mark.parametrize("query", STORED)
def test_a_stored_link_keeps_its_meaning(query):
    """The empty link pins every default, since a link leaves the defaults out."""
    values = to_plain(opened(query))
    assert {name: values[name] for name in STORED[query]} == STORED[query]
    assert set(write_link(opened(query)).split("&")) == set(query.split("&"))


@seeded
@given(
    st.fixed_dictionaries(
        {},
        optional={
            "m": st.integers(1, 6),
            "lam_order": st.integers(1, 6),
            "lam": st.floats(min_value=0),
            "rule": st.sampled_from(Settings.param.rule.objects),
            "time_unit": st.sampled_from(Settings.param.time_unit.objects),
            "x_column": st.none() | st.text() | st.sampled_from(["null", '"a"', '"', "1", "a&b=c#d+e%20"]),
            "y_column": st.text(),
            "excluded": st.lists(st.integers(0, 10**7)),
            "excluded_in": st.dictionaries(st.text(max_size=9), st.lists(st.integers(0, 99)), max_size=3),
            "window": st.sets(finite, min_size=2, max_size=2).map(lambda ends: tuple(sorted(ends))),
            "slope_error": st.booleans(),
            "covariates": st.lists(
                st.text(max_size=20) | st.sampled_from(["null", "a,b", "[1]"]), max_size=3
            ),
            "steps": st.lists(finite, max_size=3),
            "rho": st.none() | st.floats(0, 1, exclude_max=True),
        },
    )
)
def test_any_settings_come_back_from_their_link(values):
    assert opened(write_link(defaults() | values)) == defaults() | values


@seeded
@given(
    st.sampled_from(list(parameters())), st.text() | st.text('0123456789,.-e[]{}":²') | st.just("9" * 5000)
)
def test_any_text_gives_a_usable_value_or_a_fault(name, text):
    link = read_link(f"{name}={text}")
    assert link.faults or name in link.values
    Settings.checked(link.values)


def test_a_parameter_added_later_is_carried(monkeypatch):
    class Later(Settings):
        mirrored = param.Boolean(False)
        view = param.Selector(objects=["curve", "surface"])
        operator = param.List([0.0, 0.0, 1.0])
        spread = param.Number(None)

    monkeypatch.setattr(setting_values, "Settings", Later)
    values = Later(mirrored=True, view="surface", operator=[39.5, 0.0, 1.0], spread=12.0).values()
    assert write_link(values) == "mirrored=true&view=surface&operator=39.5,0.0,1.0&spread=12.0"
    assert opened(write_link(values)) == values
    assert read_work(write_work(Work(None, values))).values == values


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ("m=9", "m must be a whole number from 1 to 6"),
        ("m=2.5", "m must be a whole number"),
        ("noise=nan", "noise must be a number"),
        ("noise=inf", "noise must be a number"),
        ("rule=best", "rule must be one of gcv"),
        ("window=2,1", "window must be two numbers"),
        ("excluded_in=1,2", "excluded_in must be rows by column"),
        ('excluded_in={"a":[true]}', "excluded_in must be rows by column"),
        ("excluded=1,x", "excluded must be a list"),
        ("rho=1", "rho must be a number from 0 to below 1"),
        ("steps=a", "steps must be a list of numbers"),
        ("penalty=periodic", "needs a positive period"),
        ("noise_model=matrix", "needs a file that holds the matrix"),
        ("colour=red", "no setting “colour”"),
    ],
)
def test_a_bad_part_is_named_and_the_good_parts_apply(bad, cause):
    start = start_from(read_link(f"source=III&{bad}&n=80&theme=dark&utm_source=mail"))
    assert cause in start.message
    assert "theme" not in start.message and "utm" not in start.message
    assert start.work.values == defaults() | {"source": "III", "n": 80}


def test_a_column_that_the_table_lacks_is_named():
    start = start_from(read_link("source=nile&y_column=depth&m=3"))
    assert "“depth” does not exist" in start.message
    assert (start.work.values["source"], start.work.values["m"]) == ("nile", 3)


def test_what_is_too_long_is_left_out_and_both_ends_are_told():
    query = write_link(defaults() | {"excluded": list(range(5000)), "m": 3})
    assert (query, omitted_from(query)) == ("m=3&omitted=excluded", ["excluded"])
    assert "“excluded” was too long" in read_link(query).message


def test_a_link_made_on_a_file_waits_for_that_file():
    start = start_from(read_link("source=file&x_column=t&y_column=b&lam=0.001&excluded=4"))
    assert "the file is not in it" in start.message
    lab = Lab(Session(work=start.work))
    Sharing(lab, start, Link({}), None)
    lab.session.load("other.csv", TABLE.replace(b"t,a,b", b"t,a,c"))
    assert lab.scene.fit.n == 20
    lab.session.load("mine.csv", TABLE)
    assert (lab.scene.dataset.y_label, lab.scene.fit.lam, lab.scene.fit.n) == ("b", 0.001, 19)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("", ("file", "t", "a", 2)),
        ("m=3", ("file", "t", "a", 3)),
        ("source=file&y_column=b", ("file", "t", "b", 2)),
        ("source=file&x_column=null&y_column=b", ("file", None, "b", 2)),
        (write_link(defaults(), name_source=True), ("II", None, "", 2)),
    ],
)
def test_a_link_to_a_server_with_a_file(tmp_path, query, expected):
    (tmp_path / "t.csv").write_bytes(TABLE)
    start = start_from(read_link(query), open_file(tmp_path / "t.csv"))
    assert tuple(start.work.values[name] for name in ("source", "x_column", "y_column", "m")) == expected
    assert (start.message, start.work.upload.name) == ("", "t.csv")
