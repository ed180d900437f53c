"""A figure that can be submitted: its names, sizes, letters and fonts, and the report beside it."""

import io
import json
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

from smoothing.cli import main

NAMES = ["--x-unit", "s", "--y-name", "Angle", "--y-unit", "rad"]
LONG = "Angular displacement of the forearm about the elbow $\\frac$ joint, on the left side"


@pytest.fixture
def fit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    time, random = np.linspace(0, 9, 80), np.random.default_rng(0)
    noisy = {name: np.sin(time) + random.normal(0, 0.05, 80) for name in ("Noisy", "Other")}
    dates = pd.date_range("2000", periods=80)
    pd.DataFrame({"Time": time, **noisy, "Day": dates}).to_csv("run.csv", index=False)

    def run(output, *flags):
        assert main(["fit", "run.csv", "--x", "Time", "--y", "Noisy", *flags, "--output", output]) == 0
        return (tmp_path / output).read_bytes()

    return run


def texts(svg):
    return {text.strip() for text in ElementTree.fromstring(svg).itertext()}


def test_the_summary_gives_the_width_in_the_unit_of_x(fit, capsys):
    fit("a.csv", "--x-unit", "mm", "--width", "0.5")
    assert "width = 0.5 mm, cutoff = 0.3183 cycles per mm" in capsys.readouterr().out


def test_every_output_follows_the_names(fit, capsys):
    flags = [*NAMES, "--m", "3", "--derivative", "2", "--derivative-name", "Acceleration"]
    table = pd.read_csv(io.BytesIO(fit("a.csv", *flags, "--between", "1", "2", "--json")))
    measures = json.loads(capsys.readouterr().out)["measures"]
    assert (measures["area"]["unit"], measures["mean_slope"]["unit"]) == ("rad·s", "rad/s")
    assert {"Time (s)", "Angle (rad) fit", "d(Angle)/d(Time) (rad/s)", "Acceleration (rad/s²)"} <= set(table)
    assert {"Time (s)", "Angle (rad)", "Acceleration (rad/s²)"} <= texts(fit("a.svg", *flags))
    assert b"Angle (rad) against Time (s)" in fit("a.html", *flags)
    many = texts(fit("b.svg", *flags, "--y", "Other", "--together", "--panel-letters"))
    assert {"Angle (rad)", "Acceleration (rad/s²)", "Noisy", "Other", "(a)", "(b)"} <= many


@pytest.mark.parametrize(("size", "millimetres"), [("column", 85), ("paper", 165.1), ("slide", 338.6)])
def test_a_pdf_has_its_size_and_fonts_and_long_names_fit(fit, monkeypatch, size, millimetres):
    figures, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda f, *a, **k: figures.append(f) or save(f, *a, **k))
    names = [word for part in ("x", "y", "derivative") for word in (f"--{part}-name", LONG)]
    pdf = fit("a.pdf", *NAMES, *names, "--figure-size", size, "--panel-letters", "--prediction")
    assert float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) / 72 * 25.4 == pytest.approx(
        millimetres, 1e-3
    )
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    (figure,) = figures
    figure.canvas.draw()
    for axes, unit in zip(figure.axes, ("(rad)", "(rad/s)"), strict=True):
        assert axes.yaxis.label.get_window_extent().height <= 1.02 * axes.bbox.height
        assert axes.get_ylabel().endswith(unit)
    drawn = figure.get_tightbbox()
    assert figure.bbox_inches.padded(0.01).contains(*drawn.min) and figure.bbox_inches.contains(*drawn.max)


def test_the_usual_figure_keeps_its_size_and_has_no_letters(fit):
    assert imread(io.BytesIO(fit("a.png"))).shape[:2] in {(1677, 1950), (1676, 1950)}
    assert "(a)" not in texts(fit("a.svg"))


def test_the_report_repeats_no_comment_and_rounds_its_peaks(fit):
    assert fit("a.html", "--y-scale", "radians").decode().count("unwrapped angle") == 1
    report = fit("a.html", "--m", "3").decode()
    assert "other programs" not in report
    peaks = re.findall(r"<td>Peak</td><td>([\d.]+)</td>.*?<td>([\d.]+) ± ([\d.]+)</td>", report)
    assert [float(peak[0]) for peak in peaks] == pytest.approx([np.pi / 2, 5 * np.pi / 2], abs=0.1)
    for place, height, error in peaks:
        assert len(place) <= 5 and len(height) == len(error) and len(error.lstrip("0.")) == 2


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--figure-size", "slide", "-o", "a.csv"], "--figure-size needs"),
        (["--x", "Day", "--y", "Noisy", "--x-unit", "s"], "--time-unit"),
    ],
)
def test_a_flag_with_no_effect_is_refused(fit, capsys, flags, cause):
    assert main(["fit", "run.csv", *flags]) == 1
    assert cause in capsys.readouterr().err
