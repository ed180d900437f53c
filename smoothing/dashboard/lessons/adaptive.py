"""Why one λ is not enough for a curve that is sharp in places and flat in others."""

from functools import lru_cache

import numpy as np

from smoothing.analysis import palette
from smoothing.dashboard.lessons.parts import (
    Layer,
    Lesson,
    Menu,
    Picture,
    Plot,
    data_layer,
    example_settings,
    lam_layer,
    lam_plot,
    lam_slider,
    sigma_slider,
)
from smoothing.data.examples import EXAMPLES, draw
from smoothing.data.formats import number
from smoothing.solver import Smoother
from smoothing.solver.inputs.arrays import Array

N, SEED = 1000, 0
DIVIDE = 0.3  # both truths are sharp to the left of it, and gentle to the right
LAMS = np.geomspace(1e-13, 1e-5, 49)
SIDES = {"Left": palette.ORDERS[4], "Right": palette.ORDERS[2]}


def _errors(example: str, x: Array, fitted: Array) -> Array:
    """The mean squared error on the left, on the right, and in all."""
    squares = (fitted - EXAMPLES[example](x)) ** 2
    return np.array([squares[x < DIVIDE].mean(), squares[x >= DIVIDE].mean(), squares.mean()])


@lru_cache(maxsize=16)
def _references(example: str, sigma: float) -> tuple[Array, Array, Array]:
    """The errors at each of `LAMS`, and the adaptive fit with its widths."""
    x, y = draw(example, N, sigma, SEED)
    plain, adaptive = Smoother(x, y), Smoother(x, y, adaptive=True).fit("reml")
    errors = np.array([_errors(example, x, plain.fit(lam).fitted) for lam in LAMS.tolist()])
    return errors.T, adaptive.fitted, adaptive.width_at(x)


def picture(lam: float, example: str, sigma: float) -> Picture:
    x, y = draw(example, N, sigma, SEED)
    fit, (errors, adapted, widths) = Smoother(x, y).fit(lam), _references(example, sigma)
    own, theirs = _errors(example, x, fit.fitted), _errors(example, x, adapted)
    left, right = (own / errors.min(axis=1))[:2]
    best_left, best_right, _ = LAMS[errors.argmin(axis=1)]
    gain = errors[2].min() / theirs[2]

    def fits(title: str, fitted: Array) -> Plot:
        truth = Layer("line", "Truth", palette.TRUTH, x, EXAMPLES[example](x))
        return Plot(
            title, "x", "y", [data_layer(x, y), truth, Layer("line", "Spline", palette.FIT, x, fitted)]
        )

    sides = [Layer("line", side, SIDES[side], LAMS, errors[k]) for k, side in enumerate(SIDES)]
    local = [
        Layer("line", "λ(x)", palette.FIT, x, widths),
        Layer("line", "One λ", palette.GUIDE, x, fit.width_at(x)),
    ]
    return Picture(
        [
            fits("One λ", fit.fitted),
            fits("A λ that varies along x", adapted),
            lam_plot(f"One λ: the error on each side of x = {DIVIDE}", [*sides, lam_layer(lam)], minor=True),
            Plot("The local width", "x", "Width h", local, log_y=True, minor=True),
        ],
        f"This λ gives {number(max(left, 1), 2)} times the least error on the left, and "
        f"{number(max(right, 1), 2)} times on the right. "
        f"The best single λ has {number(gain, 2)} times the error of λ(x).",
        example_settings(example, N, sigma, SEED, adaptive=True, rule="reml", tab="width"),
        {
            "left": left,
            "right": right,
            "lam_ratio": best_right / best_left,
            "gain": gain,
            "error": theirs[2],
            "narrowest_at": x[widths.argmin()],
            "width_ratio": np.median(widths[x >= DIVIDE]) / widths.min(),
        },
    )


LESSON = Lesson(
    source="For measured data",
    question="Can one λ suit a curve that is sharp in places and flat in others?",
    text="The spline f averages the n points (xᵢ, yᵢ) over a width h, which the smoothing parameter λ sets. "
    "Sharp features need a small h, and gentle stretches a large one, so any single λ blurs the first or "
    "follows the noise in the second. The remedy is a function λ(x), estimated from the data, that charges "
    "less for the curvature f″ where the curve needs to bend.",
    formula=r"\frac1n \sum_i \bigl(y_i - f(x_i)\bigr)^2 + \int \lambda(x)\, f''(x)^2\, dx, "
    r"\qquad h(x) = \lambda(x)^{1/4}",
    exercise="Find the λ that suits the left side, then the one that suits the right. What does each do "
    "to the other side?",
    controls=[
        lam_slider(float(LAMS[0]), float(LAMS[-1]), 1e-10),
        Menu(
            "example",
            "True curve",
            "Each is sharp on the left and gentle on the right.",
            {name: EXAMPLES[name].label for name in ("spectrum", "doppler")},
        ),
        sigma_slider(),
    ],
    picture=picture,
)
