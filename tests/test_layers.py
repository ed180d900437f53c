"""Imports run one way: the dashboard and the commands, then data, then the solver."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "smoothing"
PAGE_LIBRARIES = {"panel", "panel_material_ui", "bokeh", "param", "tornado"}
TOP = {f"smoothing.{name}" for name in ("dashboard", "commands", "cli", "api", "notebook")} | {"smoothing"}
FORBIDDEN = {
    "solver": {*TOP, *PAGE_LIBRARIES, "smoothing.data", "pandas", "matplotlib"},
    "data": {*TOP, *PAGE_LIBRARIES},
    "dashboard": {"smoothing.commands", "smoothing.cli"},
    "dashboard/lessons": PAGE_LIBRARIES,
}


def imported(file):
    """Each imported library, and each imported part of this package, wherever in the file."""
    names = set()
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            names.add(node.module)
    return {".".join(name.split(".")[: 1 + name.startswith("smoothing")]) for name in names}


def imports_among(folder, forbidden):
    return {file.relative_to(folder).as_posix(): imported(file) & forbidden for file in folder.rglob("*.py")}


def test_files_of_one_name_do_not_hide_each_other(tmp_path):
    (tmp_path / "views").mkdir()
    (tmp_path / "frame.py").write_text("import panel")
    (tmp_path / "views" / "frame.py").write_text("import bokeh")
    assert imports_among(tmp_path, PAGE_LIBRARIES) == {"frame.py": {"panel"}, "views/frame.py": {"bokeh"}}


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_a_layer_imports_nothing_from_above(layer):
    found = imports_among(PACKAGE / layer, FORBIDDEN[layer])
    assert len(found) > 10
    assert {name: modules for name, modules in found.items() if modules} == {}


def test_a_fit_loads_neither_panel_nor_pandas_nor_matplotlib():
    script = "import sys, smoothing; smoothing.fit(range(9), [1, 4, 2] * 3); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert not {"panel", "pandas", "matplotlib"} & set(loaded.stdout.split())
