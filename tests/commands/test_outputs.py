"""The commands lose no work, and suit any console and any name."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from smoothing.cli import main

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, pipes and limits")
CURVE, SURFACE = "fit run.csv --x x --y y", "fit run.csv --x x --y u --z y"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    x, (u, noise) = np.linspace(0, 5, 30), np.random.default_rng(0).normal(size=(2, 30))
    for name in ("run.csv", "other.csv"):
        pd.DataFrame({"x": x, "y": np.sin(x) + noise / 10, "u": u}).to_csv(name, index=False)
    np.savetxt("noise.csv", np.eye(30), delimiter=",")


def files():
    return {str(path): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def command(line, **streams):
    return subprocess.run(
        [sys.executable, "-m", "smoothing", *line.split()], stderr=subprocess.PIPE, **streams
    )


@posix
@pytest.mark.parametrize(
    ("line", "kind"),
    [
        *((CURVE, kind) for kind in ("csv", "xlsx", "svg", "png", "html", "py")),
        *((f"{SURFACE} --grid 20", kind) for kind in ("csv", "xlsx", "asc")),
    ],
)
def test_a_failed_write_keeps_the_old_file(capsys, line, kind):
    import resource

    words = f"{line} -o out.{kind}".split()
    assert main(words) == 0
    before, limits = files(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (500, limits[1]))
    try:
        status = main(words)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert status == 1 and files() == before
    assert (
        capsys.readouterr().err
        == f"smoothing: error: --output out.{kind} cannot be written: File too large.\n"
    )


def test_one_failure_keeps_all_of_a_fits_old_files():
    Path("out.csv").write_text("old")
    before = files()
    assert main(f"{CURVE} -o out.csv -o other.csv/out.py".split()) == 1 and files() == before


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
@pytest.mark.parametrize("line", ["study --runs 2", f"{CURVE} -o -"])
def test_a_full_standard_output_is_one_line(line):
    with open("/dev/full", "wb") as full:
        done = command(line, stdout=full)
    assert done.returncode == 1
    assert (
        done.stderr == b"smoothing: error: The standard output cannot be written: No space left on device.\n"
    )


@posix
def test_a_link_is_followed_and_the_mode_kept():
    Path("other.csv").chmod(0o640)
    os.symlink("other.csv", "link.csv")
    assert main(f"{CURVE} -o link.csv -o new.csv".split()) == 0
    assert Path("link.csv").is_symlink() and "y fit" in pd.read_csv("other.csv")
    assert os.stat("other.csv").st_mode & 0o777 == 0o640
    assert os.stat("new.csv").st_mode == os.stat("run.csv").st_mode


@posix
def test_a_pipe_is_written_to_and_not_replaced():
    os.mkfifo("pipe.csv")
    with open(os.open("pipe.csv", os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        assert main(f"{CURVE} --grid 5 -o pipe.csv".split()) == 0
        assert len(pd.read_csv(io.BytesIO(pipe.read()))) == 5 and Path("pipe.csv").is_fifo()


@posix
def test_the_standard_output_by_its_path_holds_only_the_table(capfd):
    assert main(f"{CURVE} --grid 5 -o /dev/stdout".split()) == 0
    assert pd.read_csv(io.StringIO(capfd.readouterr().out))["x"].tolist() == [0, 1.25, 2.5, 3.75, 5]


@posix
@pytest.mark.parametrize("link", [os.link, os.symlink])
@pytest.mark.parametrize(
    ("source", "name", "line"),
    [
        ("run.csv", "out.csv", f"{CURVE} -o first.csv -o out.csv"),
        ("run.csv", "out.asc", f"{SURFACE} -o out.asc"),
        ("noise.csv", "out.png", f"{CURVE} --covariance noise.csv -o out.png"),
        ("run.csv", "run-y.csv", f"{CURVE} -o ./"),
        ("other.csv", "out-run-y.csv", "fit run.csv other.csv --y y -o out.csv"),
    ],
)
def test_no_link_to_an_input_is_an_output(capsys, link, source, name, line):
    link(source, name)
    before = files()
    assert main(line.split()) == 1 and before.items() <= files().items() and "first.csv" not in files()
    assert f"--output {name} would overwrite an input" in capsys.readouterr().err


@posix
@pytest.mark.parametrize(
    "outputs",
    ["a.csv ./a.csv", "other.csv hard.svg", "a.csv soft.py", "d/ d/run-y.csv", "d d/", "a.csv a.csv/", "- -"],
)
def test_outputs_that_overlap_are_refused(capsys, outputs):
    os.link("other.csv", "hard.svg")
    os.symlink("a.csv", "soft.py")
    before = files()
    assert main([*CURVE.split(), *(f"--output={name}" for name in outputs.split())]) == 1
    out, err = capsys.readouterr()
    assert files() == before and not out and ("same file" in err or "both a file" in err)


@pytest.mark.parametrize("target", ["d/", "d/" + "果" * 80 + ".xlsx"])
def test_long_names_are_cut_by_bytes(target):
    name, columns = "測" * 80 + ".csv", ["温" * 90, "圧" * 90]
    pd.read_csv("run.csv").set_axis(["x", *columns], axis=1).to_csv(name, index=False)
    assert main(["fit", name, "--y", *columns, "-o", target]) == 0
    assert sorted(set(path.stem) & set("測温圧") == {"測", "温"} for path in Path("d").iterdir()) == [
        False,
        True,
    ]


def test_wildcards_are_expanded_where_the_shell_leaves_them(capsys):
    for name in ("b [1].txt", "a [1].txt"):
        Path(name).write_bytes(Path("run.csv").read_bytes())
    assert main(["fit", "* [1].txt", "ru?.csv", "*.none", "--json"]) == 1
    result = json.loads(capsys.readouterr().out)
    assert [fit["file"] for fit in result["fits"]] == ["a [1].txt", "b [1].txt", "run.csv"]
    assert [error["file"] for error in result["errors"]] == ["*.none"]


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_legacy_console_gets_words(monkeypatch, encoding):
    console = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    monkeypatch.setattr(sys, "stderr", console)
    for line in (f"{CURVE} --peaks", "study --runs 2", "fit run.csv --y ρ", "fit --help"):
        try:
            main(line.split())
        except SystemExit as stop:
            assert stop.code == 0
    text = console.buffer.getvalue().decode(encoding)
    assert "\\" not in text and "lambda = " in text and "-hat = " in text and "rho" in text


def test_html_is_the_report_unless_the_interactive_page_is_asked_for():
    assert main(f"{CURVE} -o report.html -o plain.svg".split()) == 0
    assert main(f"{CURVE} --interactive --scale-map -o page.html -o map.svg".split()) == 0
    written = files()
    assert b'type="range"' in written["page.html"] and b"<script" not in written["report.html"]
    assert b"Credibly rising" in written["map.svg"] and b"Credibly" not in written["plain.svg"]


@pytest.mark.parametrize("flag", ["--interactive", "--scale-map"])
@pytest.mark.parametrize("line", [CURVE, SURFACE])
def test_a_flag_that_no_output_would_show_is_refused(line, flag, capsys):
    assert main(f"{line} {flag} -o out.csv".split()) == 1
    assert flag in capsys.readouterr().err
