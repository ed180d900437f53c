"""Compiling ahead, in processes of their own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest

import smoothing
from smoothing.dashboard import warming
from smoothing.dashboard.warming import ORDERS
from smoothing.solver.runtime import cache_receipt

WARM = "from smoothing.dashboard.warming import exercise; exercise(2)"
FIRST_SCENE = "from smoothing.dashboard.curve.lab import Lab; lab = Lab(); lab.refresh(); assert lab.scene"


def test_a_read_only_install_keeps_all_that_the_first_scene_needs_in_the_users_cache(tmp_path):
    package = tmp_path / "smoothing"
    shutil.copytree(Path(smoothing.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    for source in package.rglob("__init__.py"):
        (source.parent / "__pycache__").touch()  # a file in the folder's place stops even root
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_CACHE_DIR")}
    environment |= {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home")}

    def kernels_after(code):
        subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=environment, check=True)
        return {file: file.stat().st_mtime_ns for file in (tmp_path / "home").rglob("*.kernel")}

    first = kernels_after(WARM)
    assert first and kernels_after(FIRST_SCENE) == first


def test_a_first_launch_has_its_kernels_compiled_apart_and_a_second_starts_no_process(tmp_path):
    code = """from smoothing.dashboard import warming
warming.give_head_start()
from smoothing.solver.runtime import compiling
compiling._optimised = None  # the server itself only loads
assert warming.warm_up().wait(120)
print("processes:", len(warming._head_starts))"""
    options = {"env": os.environ | {"SMOOTHING_CACHE_DIR": str(tmp_path)}, "text": True}
    first, second = (subprocess.check_output([sys.executable, "-c", code], **options) for _ in range(2))
    assert "processes: 1" in first and "processes: 0" in second


def test_the_background_compiler_ends_with_its_server(tmp_path):
    command = [sys.executable, "-m", "smoothing.dashboard.warming", "--background"]
    subprocess.run(command, input=b"", env=os.environ | {"SMOOTHING_CACHE_DIR": str(tmp_path)}, check=True)
    assert len(list(tmp_path.rglob("*.kernel"))) < len(ORDERS)


@pytest.mark.parametrize("change", [None, "kernel lost", "source edited", "new compiler", "receipt damaged"])
def test_a_server_starts_a_compiler_only_if_the_cache_is_not_full(change, tmp_path, monkeypatch):
    kernel, source, receipt = tmp_path / "scan.kernel", tmp_path / "passes.py", tmp_path / "receipt.kernel"
    kernel.touch(), source.touch()
    compiler = Mock()
    monkeypatch.setenv("SMOOTHING_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache_receipt, "SOLVER", tmp_path)
    monkeypatch.setattr(warming, "exercise", Mock())
    monkeypatch.setattr(warming, "exercise_adaptive", Mock())
    monkeypatch.setattr(warming, "compile_in_background", compiler)
    warming.complete_cache()
    assert compiler.call_count == 1
    warming.compile_all()
    if change == "kernel lost":
        kernel.unlink()
    elif change == "source edited":
        source.write_text("pass")
    elif change == "new compiler":
        monkeypatch.setattr(cache_receipt.compiling, "target", lambda: "another")
    elif change == "receipt damaged":
        receipt.write_bytes(b"\xff")
    warming.complete_cache()
    assert compiler.call_count == (2 if change else 1)
