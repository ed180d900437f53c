"""What a lesson is made of. A lesson states its words, its controls and its picture, and draws nothing."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from smoothing.analysis import palette
from smoothing.analysis.palette import Style
from smoothing.data.examples import EXAMPLES

GRID = np.linspace(0, 1, 300)
Pairs = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Slider:
    """Whole numbers, if `default` is an int. A slider that `plays` gets a button that sweeps it.

    `reading` gives a label and a value to show in place of its own, from the values of all the controls.
    """

    name: str
    label: str
    help: str
    low: float
    high: float
    default: float
    log: bool = False
    plays: bool = False
    reading: Callable[[Mapping[str, Any]], tuple[str, str]] | None = None


@dataclass(frozen=True)
class Menu:
    """`options` maps each value to its label. The first is the default."""

    name: str
    label: str
    help: str
    options: Mapping[str, str]

    @property
    def default(self) -> str:
        return next(iter(self.options))


@dataclass(frozen=True)
class Points:
    """Points in the unit square, from left to right, which the reader moves on the plot that `drags` them."""

    name: str
    label: str
    help: str
    default: Pairs


Control = Slider | Menu | Points


@dataclass(frozen=True, eq=False)
class Layer:
    """One thing drawn. An empty `label` keeps it out of the legend.

    A band, bars and stems lie between `y` and `top`. Paths have a curve in each row of `y`.
    Marks are large points. A vertical line has only x, and a horizontal one only y.
    """

    kind: Literal["line", "paths", "points", "marks", "band", "bars", "stems", "vertical", "horizontal"]
    label: str
    style: Style
    x: ArrayLike = ()
    y: ArrayLike = ()
    top: ArrayLike = ()


@dataclass(frozen=True, eq=False)
class Plot:
    """A range of None fits the layers. `pick` turns a click's x into new values of the controls.

    `x_names` stand at x = 0, 1, 2 and so on, in place of numbers. Presenting leaves out a `minor` plot.
    """

    title: str
    x_label: str
    y_label: str
    layers: Sequence[Layer]
    log_x: bool = False
    log_y: bool = False
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    pick: Callable[[float], Mapping[str, Any]] | None = None
    drags: Points | None = None
    x_names: Sequence[str] = ()
    minor: bool = False


@dataclass(frozen=True, eq=False)
class Picture:
    """`caption` reads the present numbers out. A `table` starts with its header.

    `progress` is the share done of a picture that is still filling in. `settings` are those of the
    main view that show the same state, and `facts` the numbers behind the caption.
    """

    plots: Sequence[Plot]
    caption: str
    settings: Mapping[str, Any]
    facts: Mapping[str, float] = field(default_factory=dict)
    table: Sequence[Sequence[str]] = ()
    progress: float | None = None


@dataclass(frozen=True)
class Lesson:
    """`formula` is TeX, and all other text is plain. `picture` takes the controls' values by name.

    A lesson can be read alone: `text` defines each symbol that it uses, and `symbols` those that are left
    in the formula, the plots and the caption.

    The figures are built once, so the count of plots and their logarithmic axes must not depend on the
    controls. Controls' names and a choice's values are in links, so they never change. A `picture` that
    yields several, each with its `progress`, gets a progress bar and a stop button.
    """

    source: str
    question: str
    text: str
    formula: str
    exercise: str
    controls: Sequence[Control]
    picture: Callable[..., Picture | Iterator[Picture]]
    symbols: Mapping[str, str] = field(default_factory=dict)

    @property
    def defaults(self) -> dict[str, Any]:
        return {control.name: control.default for control in self.controls}

    def pictures(self, values: Mapping[str, Any]) -> Iterator[Picture]:
        result = self.picture(**(self.defaults | dict(values)))
        yield from [result] if isinstance(result, Picture) else result


def seed_slider(label: str, help_text: str, highest: int = 20) -> Slider:
    return Slider("seed", label, help_text, 0, highest, 0)


def lam_slider(low: float, high: float, default: float) -> Slider:
    return Slider("lam", "λ", "A larger λ gives a smoother curve.", low, high, default, log=True, plays=True)


def sigma_slider(default: float = 0.1) -> Slider:
    return Slider("sigma", "Noise σ", "The noise's standard deviation.", 0.01, 1.0, default, log=True)


def order_slider(highest: int) -> Slider:
    return Slider("m", "Order m", "The derivative whose size is penalised.", 1, highest, 2)


EXAMPLE = Menu(
    "example",
    "True curve",
    "One of Craven and Wahba's three test functions.",
    {k: f"Example {k}" for k in ("II", "I", "III")},
)


# Symbols that several lessons share.
TRACE = {"A": "the matrix that turns the data into the fitted values", "tr": "the sum of a matrix's diagonal"}
DF = {"df": "degrees of freedom, from 2 for a straight line to one for each point"}


def data_layer(x: ArrayLike, y: ArrayLike) -> Layer:
    return Layer("points", "Data", palette.DATA, x, y)


def truth_layer(example: str, nu: int = 0) -> Layer:
    return Layer("line", "Truth", palette.TRUTH, GRID, EXAMPLES[example](GRID, nu))


def criterion_layer(name: str, label: str, x: ArrayLike, y: ArrayLike) -> Layer:
    return Layer("line", label, palette.CRITERIA[name], x, y)


def lam_layer(lam: float) -> Layer:
    return Layer("vertical", "This λ", palette.FIT, lam)


def lam_plot(title: str, layers: Sequence[Layer], **options: Any) -> Plot:
    """Mean squares against λ, on log axes. A click sets λ."""
    return Plot(title, "λ", "Mean square", layers, True, True, pick=lambda lam: {"lam": lam}, **options)


def example_settings(source: str, n: int, sigma: float, seed: int, **others: Any) -> dict[str, Any]:
    """Those that draw the same points in the Curve view."""
    return {"source": source, "n": n, "noise": sigma, "seed": seed, **others}


def manual(lam: float, m: int = 2) -> dict[str, Any]:
    return {"rule": "manual", "lam": float(lam), "m": m, "lam_order": m}
