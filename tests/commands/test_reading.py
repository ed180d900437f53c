"""The flags that say how to read a file."""

import json
from pathlib import Path

import pytest

from smoothing.cli import main

FILES = Path(__file__).parents[1] / "data" / "reading" / "files"


@pytest.fixture
def fit(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(file, flags):
        status = main(["fit", str(file), "--json", *flags.split()])
        out, err = capsys.readouterr()
        return err if status else json.loads(out)

    return run


def test_cells_and_swapped_axes(fit):
    result = fit(FILES / "details_beside_table.xlsx", "--cells L4:M11 --swap-axes")
    assert (result["x"], result["y"], result["n"]) == ("uptake (mL/min)", "flow (L/min)", 8)


def test_series_in_rows_or_columns(fit):
    series = fit(FILES / "wells_in_rows.asc", "--all-y")["series"]
    assert [(row["series"], row["n"]) for row in series] == [
        (f"{a}{n}", 30) for a in "AB" for n in range(1, 7)
    ]
    assert fit(FILES / "wells_in_rows.asc", "--series-in columns")["n"] == 12


@pytest.mark.parametrize(
    "flags",
    ["--header-row 99", "--cells A90:B99", "--sheet b", "--encoding nope", "--separator ab", "--swap-axes"],
)
def test_a_refusal_names_the_flag(fit, flags):
    assert f": {flags.split()[0]}: " in fit(FILES / "wells_in_rows.asc", flags)


def test_a_refused_file_is_told_of_the_flags(fit):
    Path("words.csv").write_text("only,words\nin,here\n")
    assert "with --cells, --series-in, --header-row or --separator." in fit("words.csv", "")
