"""A word that begins with a minus and a digit is a value, never a flag."""

from pathlib import Path

import pytest

from smoothing.cli import build_parser


@pytest.mark.parametrize(
    ("words", "name", "value"),
    [
        ("a.csv --missing -999,-9999 --missing -1e30", "missing", [-999, -9999, -1e30]),
        ("a.csv --range -1e-3 -0:30", "range", ["-1e-3", "-0:30"]),
        ("a.csv --crossings -.5e1", "crossings", [-5]),
        ("a.csv --rho -1e-1", "rho", -0.1),
        ("a.csv --y-name -2x", "y_name", "-2x"),
        ("-1.csv -5", "files", [Path("-1.csv"), Path("-5")]),
    ],
)
def test_a_negative_value_arrives_as_typed(words, name, value):
    assert getattr(build_parser().parse_args(["fit", *words.split()]), name) == value
