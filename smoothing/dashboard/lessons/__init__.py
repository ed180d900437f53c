"""The lessons, in teaching order. Each is the `LESSON` of one module, imported when it is first opened."""

from importlib import import_module
from typing import TYPE_CHECKING

from smoothing.errors import InputError

if TYPE_CHECKING:
    from smoothing.dashboard.lessons.parts import Lesson

# Each one's name and title. The names are in links, so they never change.
LESSONS = {
    "spline": "What a smoothing spline is",
    "bias_variance": "Too rough, too smooth",
    "leave_one_out": "Leave one out",
    "figures": "Three ways to choose λ",
    "monte_carlo": "The rules over many draws",
    "why_gcv": "Why GCV works",
    "filter": "The spline as a filter",
    "bayes": "The spline as a Bayes estimate",
    "order": "Which order?",
    "priors": "Every penalty is a prior",
    "failures": "When GCV fails",
    "adaptive": "One λ is not enough",
    "nested_grid": "Nested grids",
}
UNNAMED = "bias_variance"  # what a link or saved work means by Learn with no lesson
_MODULES = {"figures": "paper_figures"}  # links keep the key


def lesson(name: str) -> "Lesson":
    if name not in LESSONS:
        raise InputError(f"There is no lesson named “{name:.40}”.")
    return import_module(f"{__name__}.{_MODULES.get(name, name)}").LESSON
