"""Every way to install gives the same, complete product."""

import ast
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
    assert names == {"panel", "panel-material-ui", "param"}


@pytest.mark.skipif(sys.platform == "win32", reason="`run` is a bash script")
def test_run_prefers_wheels_and_readies_each_server_process(tmp_path):
    for name in ("run", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    python = tmp_path / ".venv" / "bin" / "python"
    python.parent.mkdir(parents=True)
    python.write_text('#!/bin/sh\necho "$@"\n')
    python.chmod(0o755)
    said = subprocess.check_output([tmp_path / "run", "--num-procs", "2"], text=True)
    assert re.search("pip install .*--prefer-binary", said)
    assert (ROOT / re.search(r"panel serve .*--setup (\S+)", said)[1]).is_file()


def test_the_product_imports_only_its_dependencies():
    assert not undeclared_imports([ROOT / "app.py", *PACKAGE.rglob("*.py")], PROJECT["dependencies"])


def test_the_tests_import_only_the_test_extra():
    requirements = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["test"]
    assert not undeclared_imports(list((ROOT / "tests").rglob("*.py")), requirements)


def test_every_file_of_the_package_is_shipped():
    patterns = PYPROJECT["tool"]["setuptools"]["package-data"]["smoothing"]
    shipped = {file for pattern in ["**/*.py", *patterns] for file in PACKAGE.glob(pattern)}
    present = {file for file in PACKAGE.rglob("[!.]*") if file.is_file() and "__pycache__" not in file.parts}
    assert present <= shipped
