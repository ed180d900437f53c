"""The manual's table of options names each keyword, flag and setting once, as the code has it."""

import argparse
import inspect
import re
from collections import Counter
from pathlib import Path

import pytest

import smoothing
from smoothing.analysis.measure_options import MEASURES
from smoothing.analysis.options import OPTIONS, Kind
from smoothing.cli import build_parser
from smoothing.dashboard.session.links import read_link
from smoothing.dashboard.session.setting_values import defaults

PAGE = (Path(__file__).parent.parent / "docs" / "options.md").read_text(encoding="utf-8")


def read_rows():
    for table in re.findall(r"(?:^\|.*\n)+", PAGE, re.MULTILINE):
        names, _, *lines = ([cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines())
        yield from (dict(zip(names, line, strict=True)) for line in lines)


ROWS = list(read_rows())


def quoted(column, rows=ROWS):
    return [word for row in rows for word in re.findall("`(.*?)`", row.get(column, ""))]


def link_names(rows=ROWS):
    return [entry.partition("=")[0] for entry in quoted("link", rows)]


def fit_flags():
    (commands,) = (each for each in build_parser()._actions if isinstance(each, argparse._SubParsersAction))
    flags = (action for action in commands.choices["fit"]._actions if action.option_strings)
    return {max(action.option_strings, key=len): action for action in flags if action.dest != "help"}


def test_each_flag_has_one_row_with_its_choices():
    flags = fit_flags()
    assert Counter(flag for flag in quoted("flag") if " " not in flag) == Counter(list(flags))
    for row in ROWS:
        for flag in set(quoted("flag", [row])) & set(flags):
            if isinstance(choices := flags[flag].choices or (), range):
                assert f"{choices[0]} to {choices[-1]}" in row["meaning"], flag
            else:
                assert set(choices) <= set(quoted("meaning", [row])), flag


def test_each_keyword_has_one_row():
    functions = smoothing.fit, smoothing.fit_many, smoothing.fit_surface, smoothing.read_table
    keywords = {name for function in functions for name in inspect.signature(function).parameters}
    assert Counter(word for word in quoted("keyword") if "=" not in word) == Counter(
        keywords - {"options", "source"}
    )


def test_each_setting_has_one_row_with_its_default():
    usual = defaults()
    assert Counter(link_names()) == Counter(list(usual))
    for entry in quoted("link"):
        name, stated, _ = entry.partition("=")
        assert read_link(entry).values[name] == usual[name] if stated else not usual[name], entry


@pytest.mark.parametrize("option", (OPTIONS | MEASURES).values(), ids=lambda option: option.name)
def test_an_options_names_share_a_row(option):
    (row,) = (
        row for row in ROWS if row.get("control") == {"Between": "From, To"}.get(option.label, option.label)
    )
    assert quoted("flag", [row])[0].split()[0] == option.flag
    assert link_names([row]) == ([] if option.kind is Kind.FILE else [option.setting])
    assert set(option.choices) - {None} <= set(quoted("meaning", [row]))
    if option.is_keyword and option.name in OPTIONS:
        assert quoted("keyword", [row]) == [option.name]
