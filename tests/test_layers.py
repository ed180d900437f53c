"""Imports run one way, down the folders, with no cycle. Those under TYPE_CHECKING count too."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "smoothing"
PAGE_LIBRARIES = {"panel", "panel_material_ui", "bokeh", "tornado"}
# From the top down. Folders on one line do not import each other.
ORDER = {
    "": "commands > dashboard > export > analysis > data > solver",
    "solver": "theory > fitting surface > advice > curve selection > baseline measures > estimation posterior"
    " > choice > engines > model > runtime > inputs",
    "solver/engines": "grid dense > filter",
    "dashboard": "views > learn compare > curve surface > session > lessons",
    "dashboard/views": "curve compare surface learn > shell > files > plots > widgets",
}
FORBIDDEN = {
    "solver": {*PAGE_LIBRARIES, "param", "pandas", "matplotlib", "holoviews"},
    **dict.fromkeys(("data", "analysis", "dashboard/lessons"), PAGE_LIBRARIES | {"param"}),
    "export": PAGE_LIBRARIES - {"bokeh"},
    **{f"dashboard/{name}": PAGE_LIBRARIES for name in ("session", "curve", "compare", "surface", "learn")},
}


def imports(package):
    """For each file, by its path, the paths and the libraries that it imports, wherever in the file."""

    def resolved(name):
        first, *rest = name.split(".")
        if first != package.name:
            return first
        paths = (Path(*rest[:-1], f"{rest[-1]}.py") if rest else None, Path(*rest, "__init__.py"))
        found = next((path for path in paths if path and (package / path).is_file()), None)
        return found.as_posix() if found else resolved(name.rpartition(".")[0])

    def within(file):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (resolved(alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{file} has a relative import"
                yield from (resolved(f"{node.module}.{alias.name}") for alias in node.names)

    return {file.relative_to(package).as_posix(): set(within(file)) for file in package.rglob("*.py")}


IMPORTS = imports(PACKAGE)


def test_files_of_one_name_do_not_hide_each_other(tmp_path):
    (tmp_path / "views").mkdir()
    (tmp_path / "frame.py").write_text("import panel")
    (tmp_path / "views" / "frame.py").write_text(f"if False:\n    from {tmp_path.name}.frame import a")
    assert imports(tmp_path) == {"frame.py": {"panel"}, "views/frame.py": {"frame.py"}}


def test_no_import_makes_a_cycle():
    TopologicalSorter(IMPORTS).prepare()  # its CycleError names the files
    assert "solver/estimation/plan.py" in IMPORTS["solver/estimation/curve_problem.py"]


@pytest.mark.parametrize("parent", ORDER)
def test_a_folder_imports_only_from_those_below_it(parent):
    ranks = {name: rank for rank, line in enumerate(ORDER[parent].split(">")) for name in line.split()}
    assert set(ranks) == {path.parent.name for path in (PACKAGE / parent).glob("*/__init__.py")}

    def folder(path):
        inner = Path(path).relative_to(parent).parts if Path(path).is_relative_to(parent) else ()
        return inner[0] if len(inner) > 1 else None

    upward = [
        (file, target)
        for file, targets in IMPORTS.items()
        for target in targets
        if (own := folder(file)) and (other := folder(target)) and own != other and ranks[other] <= ranks[own]
    ]
    assert upward == []


def test_only_the_commands_import_the_top_level():
    top = {path.name for path in PACKAGE.glob("*.py")} - {"errors.py"}
    assert not IMPORTS["errors.py"] & IMPORTS.keys()
    lower = {file: targets & top for file, targets in IMPORTS.items() if "/" in file}
    assert [file for file, found in lower.items() if found and not file.startswith("commands/")] == []


def private_names(source):
    """The private members that it defines, and those that it reads or replaces on another object."""
    defined, used = set(), set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.FunctionDef):
            defined.add(node.name)
        elif isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
            defined.add(node.target.id)
        elif isinstance(node, ast.Attribute):
            (defined if ast.unparse(node.value) in ("self", "cls", "super()") else used).add(node.attr)
        elif isinstance(node, ast.keyword) and node.arg:
            used.add(node.arg)
    return [{name for name in names if name[0] == "_" and name[-1] != "_"} for names in (defined, used)]


def test_only_the_solver_reads_the_private_members_of_its_results():
    assert private_names("self._a, fit.trend._b, replace(fit, _c=1)") == [{"_a"}, {"_b", "_c"}]
    names = {file: private_names((PACKAGE / file).read_text(encoding="utf-8")) for file in IMPORTS}
    private = set().union(*(defined for file, (defined, _) in names.items() if file.startswith("solver/")))
    assert {"_problem", "_curve", "_posterior", "_drawer"} <= private
    outside = {file: used & private for file, (_, used) in names.items() if not file.startswith("solver/")}
    assert {file: used for file, used in outside.items() if used} == {}


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_a_folder_keeps_to_its_libraries(folder):
    found = {
        file: used & FORBIDDEN[folder] for file, used in IMPORTS.items() if file.startswith(folder + "/")
    }
    assert found and {file: used for file, used in found.items() if used} == {}


def test_a_fit_loads_neither_panel_nor_pandas_nor_matplotlib():
    script = "import sys, smoothing; smoothing.fit(range(9), [1, 4, 2] * 3); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert not {"panel", "pandas", "matplotlib", "holoviews"} & set(loaded.stdout.split())


def test_any_data_module_can_be_the_first_imported():
    """Importing from `reading` runs its `__init__`, which the graph above does not show."""
    script = """
import importlib, sys
for name in sys.argv[1:]:
    for loaded in [each for each in sys.modules if each.startswith("smoothing.data")]:
        del sys.modules[loaded]
    importlib.import_module(f"smoothing.data.{name}")
"""
    names = [path.stem for path in (PACKAGE / "data").glob("[a-z]*.py")]
    done = subprocess.run([sys.executable, "-c", script, *names], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
