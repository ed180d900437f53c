"""Every way to install gives the same, complete product."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "smoothing"
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PROJECT = PYPROJECT["project"]


def canonical(requirement):
    return re.sub(r"[-_.]+", "-", re.match(r"[\w.-]+", requirement)[0]).lower()


def undeclared_imports(files, requirements):
    modules = set()
    for file in files:
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                modules |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module.split(".")[0])
    own = {"smoothing", "tests", "benchmarks", *(file.stem for file in files)}
    declared, providers = set(map(canonical, requirements)), packages_distributions()
    return {
        module
        for module in modules - own - sys.stdlib_module_names
        if not declared & set(map(canonical, providers.get(module, [])))
    }


def test_conda_environment_lists_the_projects_dependencies():
    listing = (ROOT / "environment.yml").read_text(encoding="utf-8").split("\ndependencies:\n")[1]
    packages = set(re.findall(r"^ +- (\S+)$", listing, re.MULTILINE)) - {"pip", "pip:"}
    packages = {package.replace("matplotlib-base", "matplotlib") for package in packages}  # without Qt
    assert packages == {f"python{PROJECT['requires-python']}", *PROJECT["dependencies"]}


def test_what_conda_forge_lacks_comes_from_pip():
    from_pip = (ROOT / "environment.yml").read_text(encoding="utf-8").split("\n  - pip:\n")[1]
    names = set(map(canonical, re.findall(r"^ +- (\w\S+)$", from_pip, re.MULTILINE)))
    assert names == {"holoviews", "panel", "param"}


@pytest.fixture
def run(tmp_path):
    """Call `./run` with a Python that echoes its arguments, and fails for the module `failing`."""
    if sys.platform == "win32":
        pytest.skip("`run` is a bash script")
    for name in ("run", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    python = tmp_path / ".venv" / "bin" / "python"
    python.parent.mkdir(parents=True)
    python.write_text('#!/bin/sh\necho "$@"\n[ "$2" != "$FAILING" ]\n')
    python.chmod(0o755)
    return lambda *words, failing="none": subprocess.run(
        [tmp_path / "run", *words], env=os.environ | {"FAILING": failing}, capture_output=True, text=True
    )


def test_run_prefers_wheels_and_readies_each_server_process(run):
    done = run("--num-procs", "2")
    assert done.returncode == 0
    assert re.search("pip install .*--prefer-binary", done.stdout)
    assert (ROOT / re.search(r"panel serve .*--setup (\S+)", done.stdout)[1]).is_file()


@pytest.mark.parametrize("failing", ["none", "ruff", "mypy", "pytest"])
def test_every_check_runs_and_any_one_fails_the_call(run, failing):
    done = run("test", failing=failing)
    assert (done.returncode == 0) == (failing == "none")
    assert all(f"-m {check}" in done.stdout for check in ("ruff check", "ruff format", "mypy", "pytest"))
    assert "--ignore" not in done.stdout


def test_the_quick_form_leaves_out_the_browser_and_passes_on_options(run):
    assert re.search(
        "pytest .* -k reading --ignore tests/browser\n", run("test", "--quick", "-k", "reading").stdout
    )


def test_the_product_imports_only_its_dependencies():
    required, optional = PROJECT["dependencies"], PACKAGE / "sklearn.py"
    assert not undeclared_imports({ROOT / "app.py", *PACKAGE.rglob("*.py")} - {optional}, required)
    assert not undeclared_imports([optional], required + PROJECT["optional-dependencies"]["sklearn"])


def test_the_tests_import_only_the_test_extra():
    requirements = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["test"]
    assert not undeclared_imports(list((ROOT / "tests").rglob("*.py")), requirements)


def test_every_file_of_the_package_is_shipped():
    patterns = PYPROJECT["tool"]["setuptools"]["package-data"]["smoothing"]
    shipped = {file for pattern in ["**/*.py", *patterns] for file in PACKAGE.glob(pattern)}
    present = {file for file in PACKAGE.rglob("[!.]*") if file.is_file() and "__pycache__" not in file.parts}
    assert present <= shipped


def test_every_asset_that_the_code_names_is_there():
    """One that was never committed would fail only when its view is first opened."""
    sources = "".join(file.read_text(encoding="utf-8") for file in PACKAGE.rglob("*.py"))
    named = set(re.findall(r'"(\w+\.(?:css|js))"', sources)) | set(re.findall(r'asset\("(.+?)"\)', sources))
    assert "form.js" in named
    assert named - {file.name for file in (PACKAGE / "assets").iterdir()} == set()
