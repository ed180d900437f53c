"""What the package's processes run, and what they leave behind."""

import os
import signal
import subprocess
import sys
import warnings
from pathlib import Path
from unittest.mock import Mock

import pandas as pd
import pytest

import smoothing
from smoothing.dashboard import memory, warming
from smoothing.solver.runtime.subprocesses import run_apart

STALLED_WRITE = """
import os, sys, time
from pathlib import Path
from smoothing.commands.atomic_files import write_whole

def slow_disk(_):
    print("writing", flush=True)
    time.sleep(600)

os.fsync = slow_disk
write_whole({Path(sys.argv[1]): b"new"})
"""


@pytest.fixture
def scripts_run(tmp_path, monkeypatch):
    """Works among the user's own scripts, with the folder on the path as in a notebook."""
    for name in ("smoothing", "numpy", "pickle", "runpy", "random"):
        (tmp_path / f"{name}.py").write_text(f"open('{name}.ran', 'w').close()")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["", str(tmp_path), *sys.path])
    return lambda: list(tmp_path.glob("*.ran"))


def test_the_compilers_run_no_script_of_the_working_folder(scripts_run, monkeypatch):
    monkeypatch.setattr(warming.kernel_cache, "names", set)
    monkeypatch.setattr(warming, "_head_starts", [])
    warming.give_head_start()
    background = warming.compile_in_background()
    background.communicate()
    assert (warming._head_starts[0].wait(), background.returncode, scripts_run()) == (0, 0, [])


def test_a_call_apart_runs_no_script_of_the_working_folder(scripts_run, tmp_path):
    run_apart(Path.touch, tmp_path / "done")
    assert (tmp_path / "done").exists() and not scripts_run()


def test_a_notebooks_server_runs_no_script_of_the_working_folder(scripts_run):
    smoothing.explore(pd.DataFrame({"x": range(8), "y": [1, 3, 2, 5, 4, 6, 9, 7]})).close()
    assert not scripts_run()


@pytest.mark.skipif(os.name != "posix", reason="Windows ends a process without a signal")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_write_that_is_ended_leaves_the_old_file_and_no_draft(name, tmp_path):
    (target := tmp_path / "results.csv").write_text("old")
    number = signal.Signals[name]
    program = f"import signal; signal.signal({number}, signal.SIG_DFL)\n{STALLED_WRITE}"  # even under nohup
    with subprocess.Popen([sys.executable, "-c", program, target], stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        drafts = list(tmp_path.glob(".*.part"))
        writer.send_signal(number)
    assert len(drafts) == 1 and writer.returncode == -number
    assert list(tmp_path.iterdir()) == [target] and target.read_text() == "old"


def test_memory_is_released_without_the_call_that_newer_pythons_deprecate(monkeypatch):
    monkeypatch.setattr(sys, "_clear_internal_caches", clear := Mock(), raising=False)
    monkeypatch.setattr(sys, "_clear_type_cache", lambda: warnings.warn("", DeprecationWarning, 1), False)
    monkeypatch.setattr(memory, "_due", Mock())
    with warnings.catch_warnings(action="error", category=DeprecationWarning):
        memory._release()
    clear.assert_called_once()
