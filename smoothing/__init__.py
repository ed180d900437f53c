"""Exact, fast smoothing splines. `__all__` is the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from smoothing.api import auto, baseline, criteria, fit, fit_many, fit_surface, suggest
    from smoothing.data.reading import read_table
    from smoothing.notebook import explore
    from smoothing.solver.model.basis import Step
    from smoothing.solver.model.noise import AR1
    from smoothing.solver.model.penalties import Kernel, LSpline, Periodic
    from smoothing.solver.theory.nested_grid.fit import nested_grid

__all__ = [
    "AR1",
    "Kernel",
    "LSpline",
    "Periodic",
    "Step",
    "auto",
    "baseline",
    "criteria",
    "explore",
    "fit",
    "fit_many",
    "fit_surface",
    "nested_grid",
    "read_table",
    "suggest",
]

# Loaded on first use, so that a fit does not wait for pandas, nor `--help` for numba.
_HOMES = {
    **dict.fromkeys(("Kernel", "LSpline", "Periodic"), "solver.model.penalties"),
    "AR1": "solver.model.noise",
    "Step": "solver.model.basis",
    **dict.fromkeys(("auto", "baseline", "criteria", "fit", "fit_many", "fit_surface", "suggest"), "api"),
    "explore": "notebook",
    "nested_grid": "solver.theory.nested_grid.fit",
    "read_table": "data.reading",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'smoothing' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"smoothing.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
