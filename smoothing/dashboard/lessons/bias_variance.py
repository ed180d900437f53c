"""Squared bias, variance, and their sum."""

import numpy as np

from smoothing.analysis import palette
from smoothing.dashboard.lessons.parts import (
    EXAMPLE,
    GRID,
    TRACE,
    Layer,
    Lesson,
    Picture,
    Plot,
    criterion_layer,
    lam_layer,
    lam_plot,
    lam_slider,
    manual,
    sigma_slider,
    truth_layer,
)
from smoothing.data.examples import draw
from smoothing.data.formats import number
from smoothing.solver import Smoother
from smoothing.solver.theory.expectation import Expectation

N, REPEATS = 50, 12
LAMS = np.geomspace(1e-10, 1e-1, 120)


def picture(lam: float, sigma: float, example: str) -> Picture:
    x, truth = draw(example, N, 0.0, 0)
    fits = [Smoother(*draw(example, N, sigma, seed)).fit(lam)(GRID) for seed in range(REPEATS)]
    curves, here = (Expectation.of(x, truth, sigma, lams=lams) for lams in (LAMS, np.array([lam])))
    bias, variance, least = here.squared_bias[0], here.variance[0], curves.error.min()
    repeats = [
        Layer("paths", f"Fits to {REPEATS} draws", palette.DRAW, GRID, fits),
        Layer("line", "Average fit", palette.FIT, GRID, Smoother(x, truth).fit(lam)(GRID)),
        truth_layer(example),
    ]
    parts = [
        Layer("line", "Squared bias", palette.ORDERS[2], LAMS, curves.squared_bias),
        Layer("line", "Variance", palette.ORDERS[5], LAMS, curves.variance),
        criterion_layer("error", "Their sum, ER", LAMS, curves.error),
        lam_layer(lam),
    ]
    return Picture(
        [
            Plot(
                "The same experiment, repeated",
                "x",
                "y",
                repeats,
                y_range=(-0.2 - 2 * sigma, truth.max() + 0.2 + 2 * sigma),
            ),
            lam_plot("The expected error", parts, y_range=(least / 30, 2 * curves.error.max())),
        ],
        f"Squared bias {number(bias)} + variance {number(variance)} = {number(bias + variance)}, "
        f"which is {number((bias + variance) / least)} times the least that any λ gives.",
        {"source": example, "noise": sigma, **manual(lam)},
        {"squared_bias": bias, "variance": variance},
    )


LESSON = Lesson(
    source="Craven and Wahba 1979",
    question="Why is there a best amount of smoothing?",
    text="Draw n noisy points from a true curve g, fit a spline, and repeat. With a small price λ on "
    "roughness the fit follows the noise, so it is right on average but different every time: that "
    "is variance. With a large λ it is steady, but misses g in the same way every time: that is "
    "bias. The expected error, ER, is the sum of the two, and the best λ is where it is least.",
    symbols={
        "σ": "the noise's standard deviation",
        **TRACE,
        "I": "the identity matrix",
        "‖ ‖²": "the sum of squares",
    },
    formula=r"ER(\lambda) = \underbrace{\tfrac1n \lVert (I - A)\,g \rVert^2}_{\text{squared bias}}"
    r" + \underbrace{\tfrac{\sigma^2}{n} \operatorname{tr} A^2}_{\text{variance}}",
    exercise="Find the best λ, then raise the noise. Which of the two curves moves, "
    "and which way does the best λ go?",
    controls=[lam_slider(LAMS[0], LAMS[-1], 1e-8), sigma_slider(0.2), EXAMPLE],
    picture=picture,
)
