"""The lessons, in teaching order. Each is the `LESSON` of one module, imported when it is first opened."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from smoothing.dashboard.lessons.frame import Lesson

# The names are in links, so they never change.
LESSONS = (
    "bias_variance",
    "leave_one_out",
    "figures",
    "monte_carlo",
    "why_gcv",
    "filter",
    "bayes",
    "order",
    "priors",
    "failures",
)


def lesson(name: str) -> "Lesson":
    if name not in LESSONS:
        raise ValueError(f"There is no lesson named “{name:.40}”.")
    return import_module(f"{__name__}.{name}").LESSON
