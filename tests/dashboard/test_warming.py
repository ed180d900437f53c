"""Compiling ahead, in processes of their own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import smoothing
from smoothing.dashboard.warming import ORDERS

WARM = "from smoothing.dashboard.warming import exercise; exercise(2)"
FIRST_SCENE = "from smoothing.dashboard.curve.lab import Lab; lab = Lab(); lab.refresh(); assert lab.scene"


def test_a_read_only_install_keeps_all_that_the_first_scene_needs_in_the_users_cache(tmp_path):
    package = tmp_path / "smoothing"
    shutil.copytree(Path(smoothing.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    for source in package.rglob("__init__.py"):
        (source.parent / "__pycache__").touch()  # a file in the folder's place stops even root
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home")}

    def cache_log(code):
        options = {"cwd": tmp_path, "env": environment | {"NUMBA_DEBUG_CACHE": "1"}, "text": True}
        return subprocess.check_output([sys.executable, "-c", code], **options)

    assert f"data saved to '{tmp_path / 'home'}" in cache_log(WARM)
    second = cache_log(FIRST_SCENE)
    assert f"data loaded from '{tmp_path / 'home'}" in second and "saved" not in second


def test_the_background_compiler_ends_with_its_server(tmp_path):
    command = [sys.executable, "-m", "smoothing.dashboard.warming", "--background"]
    subprocess.run(command, input=b"", env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, check=True)
    assert len(list(tmp_path.rglob("*.nbc"))) < len(ORDERS)
