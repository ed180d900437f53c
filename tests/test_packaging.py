"""Every way to install gives the same, complete product."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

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
    packages = set(re.findall(r"^  - (\S+)$", listing, re.MULTILINE)) - {"pip", "pip:"}
    assert packages == {f"python{PROJECT['requires-python']}", *PROJECT["dependencies"]}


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
