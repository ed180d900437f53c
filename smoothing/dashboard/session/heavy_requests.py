"""Which requests are too heavy to start unasked. A few characters in a link can ask for a million points."""

from math import prod

from smoothing.analysis.model import Model
from smoothing.analysis.options import PENALTIES
from smoothing.dashboard.session.settings import Snapshot
from smoothing.data.sources import ExampleSource
from smoothing.solver.model.penalties import HIGHEST_ORDER

MOST_EFFORT = 4e7  # a unit is about a microsecond of one core; a million points at m = 6 just pass
# What each part of a model multiplies the work by.
TABULATED, ESTIMATED_RHO = 3, 7


def _states(model: Model) -> list[int]:
    """The count of the filter's variables and regressors, at each order that is tried."""
    order = PENALTIES[model.penalty].order or (
        len(model.coefficients) - 1 if model.penalty == "free" else model.m
    )
    orders = range(1, HIGHEST_ORDER + 1) if model.auto_order else [order]
    copies, others = 1 + (model.penalty == "periodic"), len(set(model.steps)) + (model.noise == "ar1")
    return [copies * m + others for m in orders]


def effort_for_a_row(model: Model) -> float:
    return float(
        sum(size**2 for size in _states(model))
        * (TABULATED if PENALTIES[model.penalty].family == "lspline" else 1)
        * (ESTIMATED_RHO if model.noise == "ar1" and model.rho is None else 1)
        * prod(option.effort for option in model.extras if option.is_keyword)
    )


def objection(asked: Snapshot) -> str:
    """Why a fit should wait to be confirmed, if it should. A file's rows are no reason: they were sent."""
    most = int(MOST_EFFORT / max(effort_for_a_row(asked.model), 1))
    if not isinstance(asked.source, ExampleSource) or asked.source.n <= most:
        return ""
    return (
        f"This model on {asked.source.n:,} points may take minutes and gigabytes, so it has not been "
        f"started. Use at most {most:,} points, or continue."
    )
