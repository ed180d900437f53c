"""Names and units: from a heading, from the user, and through to derivatives."""

import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from smoothing.data.names import Names
from smoothing.data.selection import Selection, select
from smoothing.data.units import per, shortened, split_heading, times


def dataset(x="Time", y="Noisy", **options):
    along = pd.date_range("2000", periods=9, freq="YS") if x == "date" else range(1, 10)
    return select("a.csv", pd.DataFrame({x: along, y: range(1, 10)}), Selection(x, y, **options))


@pytest.mark.parametrize(
    ("heading", "parts"),
    [
        ("Time (velocity) (s)", ("Time (velocity)", "s")),
        ("Global PSP [W/m^2]", ("Global PSP", "W/m^2")),
        ("k (W/(m·K))", ("k", "W/(m·K)")),
        ("height_m", ("height", "m")),
        ("temp_min", ("temp_min", "")),
        ("f(x)", ("f(x)", "")),
        ("Temp (°C) LGR S/N: 7, #7", ("Temp LGR S/N: 7, #7", "°C")),
        ("RH (%) (S/N: 7)", ("RH (S/N: 7)", "%")),
        ("Wind [m/s] at 10 m", ("Wind at 10 m", "m/s")),
        ("Sample (A) mass", ("Sample (A) mass", "")),
        ("Height (mean) above datum", ("Height (mean) above datum", "")),
    ],
)
def test_a_heading_gives_its_unit(heading, parts):
    assert split_heading(heading) == parts


def test_units_combine():
    assert [per("m/s", "s"), per("mol/L", "min"), per("A", "1/cm", 2), per("", "s")] == [
        *("m/s²", "(mol/L)/min", "A/(1/cm)²", "per s")
    ]
    assert [times("mAU", "min"), times("m/s", "s"), times("m/s^2", "s")] == ["mAU·min", "m", "m/s"]


@pytest.mark.parametrize(
    ("x", "y", "options", "nu", "unit"),
    [
        ("t (s)", "angle (rad)", {}, 2, "rad/s²"),
        ("date", "CO₂ (ppm)", {}, 1, "ppm/year"),
        ("year", "flow (m³)", {}, 1, "m³/year"),
        ("t (h)", "cells (1/mL)", {"y_scale": "log"}, 1, "per h"),
        ("f (Hz)", "gain (dB)", {"x_scale": "log"}, 1, "dB/decade"),
        ("f (Hz)", "power (W)", {"x_scale": "log", "y_scale": "log"}, 1, ""),
        ("t (s)", "heading", {"y_scale": "degrees"}, 2, "deg/s²"),
        ("t", "angle (rad)", {}, 1, ""),
    ],
)
def test_a_derivative_has_the_unit_of_its_scales(x, y, options, nu, unit):
    assert dataset(x, y, **options).derivative_unit(nu) == unit


def test_the_users_names_replace_only_what_they_give():
    named = dataset("Time (ms)").named(Names(x_name="Delay", y_name="Angle (rad)", derivatives=("", "Swing")))
    assert (named.x_label, named.y_label) == ("Delay (ms)", "Angle (rad)")
    assert [named.derivative_label(nu) for nu in (1, 2)] == ["d(Angle)/d(Delay) (rad/ms)", "Swing (rad/ms²)"]
    assert dataset("Run (second try)").named(Names(x_unit="")).x_label == "Run"


def test_a_tables_headings_stay_until_names_are_given():
    assert dataset("t (s)", "F (N)").derivative_heading(1) == "d(F (N))/d(t (s))"
    assert dataset("date", "F (N)").derivative_heading(2) == "d²(F (N))/dt² (per year²)"


@settings(derandomize=True, deadline=None)
@given(st.text(), st.text(), st.integers(9, 40))
def test_any_text_makes_a_label_that_can_be_shortened(name, unit, longest):
    named = dataset().named(Names(x_unit=unit, y_name=name, y_unit=unit))
    assert name in named.y_label and unit in named.y_label
    assert len(shortened(named.derivative_label(2), longest)) <= longest
