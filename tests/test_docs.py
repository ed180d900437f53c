"""The manual's examples run, its commands work, and its links lead somewhere."""

import re
import runpy
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from smoothing.cli import build_parser, main
from smoothing.dashboard.session.saved_work import Work, write_work
from smoothing.data.uploads import ReadingOptions, Upload

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The files that the examples name."""
    random, time = np.random.default_rng(0), np.linspace(0, 10, 80)
    columns = {
        name: np.sin(time) + random.normal(0, 0.1, 80) for name in ("angle", "force", "strain", "precip")
    }
    sites = {"longitude": random.uniform(0, 9, 80), "latitude": random.uniform(40, 50, 80)}
    for name in ("run.csv", "run.txt", "logger.txt", "weather.csv", "rain.csv"):
        pd.DataFrame({"time": time, **columns, **sites}).to_csv(tmp_path / name, index=False)
    pd.DataFrame({"time": time, **columns}).to_csv(tmp_path / "plate.csv", index=False)
    long = {"Entity": ["A"] * 40 + ["B"] * 40, "Year": np.arange(80) % 40 + 1980, "Value": columns["force"]}
    pd.DataFrame(long).to_csv(tmp_path / "countries.csv", index=False)
    sweeps = {"potential": np.abs(time - 5), "current": columns["force"]}
    pd.DataFrame(sweeps).to_csv(tmp_path / "cycles.csv", index=False)
    upload = Upload.read("run.csv", (tmp_path / "run.csv").read_bytes(), ReadingOptions())
    (tmp_path / "work.json").write_bytes(write_work(Work(upload, {})))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_the_python_examples_run(page, folder):
    script = folder / "examples.py"
    script.write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    assert runpy.run_path(str(script))


COMMANDS = [
    shlex.split(line.replace("*.txt", "run.txt"), comments=True)[1:]
    for page in PAGES
    for block in blocks(page, "sh")
    for line in block.replace("\\\n", " ").splitlines()
    if line.startswith("smoothing ")
]


@pytest.mark.parametrize("words", COMMANDS, ids=" ".join)
def test_the_commands_work(words, folder):
    if words[0] == "serve":
        assert build_parser().parse_args(words).command == "serve"
    else:
        assert main(words) == 0


@each_page
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@each_page
def test_links_lead_to_headings(page):
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
        return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]

    links = re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if link[1] not in anchors(page.parent / (link[0] or page.name))] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
