"""Which requests are too heavy to start unasked. A few characters in a link can ask for a million points."""

from smoothing.dashboard.datasets import ExampleSource
from smoothing.dashboard.settings import Snapshot
from smoothing.data.model import PENALTY_FIELDS, Model
from smoothing.solver.models import HIGHEST_ORDER

MOST_EFFORT = 4e7  # a unit is about a microsecond of one core; a million points at m = 6 just pass
# What each part of a model multiplies the work by.
TABULATED, ESTIMATED_RHO, ROBUST = 3, 7, 3
ORDERS = {"decay": 2, "oscillation": 3, "cycle": 4}


def effort_for_a_row(model: Model) -> float:
    """The work on a row grows with the square of the filter's state."""
    order = len(model.coefficients) - 1 if model.penalty == "free" else ORDERS.get(model.penalty, model.m)
    orders = range(1, HIGHEST_ORDER + 1) if model.auto_order else [order]
    copies, others = 1 + (model.penalty == "periodic"), len(set(model.steps)) + (model.noise == "ar1")
    return float(
        sum((copies * m + others) ** 2 for m in orders)
        * (1 if "auto_order" in PENALTY_FIELDS[model.penalty] else TABULATED)
        * (ESTIMATED_RHO if model.noise == "ar1" and model.rho is None else 1)
        * (ROBUST if model.robust else 1)
    )


def objection(asked: Snapshot) -> str:
    """Why a test function's fit should wait to be confirmed, if it should. A file is its own measure."""
    most = int(MOST_EFFORT / max(effort_for_a_row(asked.model), 1))
    if not isinstance(asked.source, ExampleSource) or asked.source.n <= most:
        return ""
    return (
        f"This model on {asked.source.n:,} points may take minutes and gigabytes, so it has not been "
        f"started. Use at most {most:,} points, or continue."
    )
