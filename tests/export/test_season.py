"""A season in the tables, the figures, the text, the script and the command."""

import json

import numpy as np
import pandas as pd
import pytest

from smoothing import export
from smoothing.analysis.cycle import Cycle
from smoothing.analysis.model import Model
from smoothing.cli import main
from smoothing.data.selection import Selection, select
from smoothing.export.methods import methods_paragraph

TIMES = pd.date_range("2024-03-05 07:00", periods=336, freq="h")
DAYS = np.arange(336) / 24
SEASON = 0.3 * np.cos(2 * np.pi * (TIMES.hour.to_numpy() - 15) / 24)
LOGS = 0.1 * DAYS + SEASON + np.random.default_rng(0).normal(0, 0.005, 336)


def analysed(y, **selection):
    dataset = select("hours", pd.DataFrame({"t": TIMES, "y": y}), Selection("t", "y", **selection))
    smoother = (model := Model(season=1.0)).prepare(dataset)
    return export.Analysis(dataset, smoother.fit("reml"), smoother, model=model)


def test_the_exports_hold_the_parts():
    analysis = analysed(LOGS)
    table = export.results_table(analysis)
    np.testing.assert_allclose(table["y trend"] + table["y season"], table["y fit"], atol=1e-9)
    np.testing.assert_allclose(table["y season"], SEASON, atol=0.003)
    np.testing.assert_allclose(table["trend dy/dt (per day)"], 0.1, atol=0.003)
    assert all(f"{part} 95% low" in table for part in ("y trend", "y season", "trend dy/dt (per day)"))
    assert "period 1 day" in methods_paragraph(analysis)
    svg = export.figure_bytes(analysis, "svg", panels=["fit", "derivative", "season"]).decode()
    assert all(words in svg for words in ("Trend’s dy/dt", "Time of day", "18:00"))
    assert "Trend of the chosen fit" in export.interactive_html(analysis)


def test_under_a_log_the_season_is_a_factor_on_the_clock():
    analysis = analysed(np.exp(LOGS), y_scale="log")
    table, season = export.results_table(analysis), analysis.picture().season
    np.testing.assert_allclose(table["y trend"] * table["y season factor"], table["y fit"])
    np.testing.assert_allclose(
        np.log(season.y), 0.3 * np.cos(2 * np.pi * (season.x / 3.6e6 - 15) / 24), atol=0.003
    )
    cycle = Cycle(analysis.dataset, analysis.fit)
    assert np.log(float(cycle.swing.removeprefix("a factor of ").split()[0])) == pytest.approx(0.6, abs=0.005)
    assert cycle.peak[:7] in ("at 14:5", "at 15:0")


def test_the_command_takes_a_period_in_words(tmp_path, capsys):
    pd.DataFrame({"t": TIMES, "y": LOGS}).to_csv(path := tmp_path / "hours.csv", index=False)
    main(["fit", str(path), "--season", "24 hours", "--time-unit", "minute", "--json"])
    result = json.loads(capsys.readouterr().out)
    assert result["season"] == 1440 and result["season_figures"]["swing"] == pytest.approx(0.6, abs=0.005)
