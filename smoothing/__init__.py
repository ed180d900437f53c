"""Exact, fast smoothing splines. `__all__` is the public interface, which `__init__.pyi` declares.

The examples in the docstrings assume `import numpy as np` and `import smoothing`.
"""

import ast
from importlib import import_module
from pathlib import Path
from typing import Any

_MODULES = {
    alias.name: statement.module
    for statement in ast.parse(Path(__file__).with_suffix(".pyi").read_bytes()).body
    for alias in statement.names
}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    """Import a name on first use, so that a fit does not wait for pandas, nor `--help` for the solver."""
    if name == "sklearn":  # needs an optional dependency, so `import *` must not load it
        return import_module("smoothing.sklearn")
    if name not in _MODULES:
        raise AttributeError(f"module 'smoothing' has no attribute {name!r}")
    globals()[name] = getattr(import_module(_MODULES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
