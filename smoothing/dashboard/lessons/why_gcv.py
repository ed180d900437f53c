"""Theorems 4.1 to 4.3."""

from functools import lru_cache

import numpy as np

from smoothing.analysis import palette
from smoothing.dashboard.lessons.parts import (
    EXAMPLE,
    TRACE,
    Layer,
    Lesson,
    Picture,
    Plot,
    Slider,
    criterion_layer,
    sigma_slider,
)
from smoothing.data.examples import draw
from smoothing.data.formats import number
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.theory.expectation import Expectation

SIZES = (20, 35, 50, 100, 200, 500, 1000, 2000, 5000)
LAMS = np.geomspace(1e-10, 1e-2, 160)


def _expected(example: str, sigma: float, n: int, lams: Array | None = None) -> Expectation:
    return Expectation.of(*draw(example, n, 0.0, 0), sigma, lams=lams)


@lru_cache(maxsize=1)  # moving n leaves this curve alone
def _excesses(example: str, sigma: float) -> list[float]:
    return [100 * (_expected(example, sigma, n).inefficiency - 1) for n in SIZES]


def picture(n: int, sigma: float, example: str) -> Picture:
    curves, inefficiency = _expected(example, sigma, n, LAMS), _expected(example, sigma, n).inefficiency
    error, bound, best = curves.error, curves.bound, curves.error.argmin()
    floor, estimate = error[best] / 3, curves.gcv - sigma**2
    beside = [
        Layer(
            "band",
            "ER·(1 ± δ)",
            palette.TRUTH,
            LAMS,
            np.maximum(error * (1 - bound), floor),
            error * (1 + bound),
        ),
        criterion_layer("gcv", "EV − σ²", LAMS, estimate),
        criterion_layer("error", "ER", LAMS, error),
    ]
    falling = [
        criterion_layer("gcv", "", SIZES, _excesses(example, sigma)),
        Layer("marks", "This n", palette.FIT, [n], [100 * (inefficiency - 1)]),
    ]
    return Picture(
        [
            Plot(
                "What V estimates", "λ", "Mean square", beside, True, True, y_range=(floor, 40 * error[best])
            ),
            Plot(
                "The price of using V",
                "n",
                "Error above the least (%)",
                falling,
                log_x=True,
                pick=lambda at: {"n": round(at)},
            ),
        ],
        f"At the best λ the bound is δ = {number(bound[best])}, and EV − σ² is off by "
        f"{abs(estimate[best] / error[best] - 1):.1%}. "
        f"Where EV is least, ER is {inefficiency:.5f} times its own least.",
        {"source": example, "noise": sigma, "n": n},
        {"inefficiency": inefficiency, "share_of_bound": float((np.abs(estimate / error - 1) / bound).max())},
    )


LESSON = Lesson(
    source="Craven and Wahba 1979",
    question="GCV never sees the truth. Why should its choice be the right one?",
    text="GCV takes the smoothing λ with the lowest cross-validation score V. Average over all draws of "
    "noise of size σ: the mean score, EV, follows the mean true error, ER, plus σ², and a constant "
    "does not move a minimum. Craven and Wahba prove that the gap is under δ times ER, the band "
    "below. With few points that bound is loose, though the two minima already agree. As the number "
    "of points n grows, the band closes about the minimum, and the price of using V falls to "
    "nothing.",
    symbols=TRACE | {"μ₁, μ₂": "the means of the diagonals of A and A²"},
    formula=r"\frac{\lvert ER + \sigma^2 - EV \rvert}{ER} < \delta = "
    r"\frac{2\mu_1 + \mu_1^2/\mu_2}{(1-\mu_1)^2},"
    r" \qquad \mu_k = \tfrac1n \operatorname{tr} A^k",
    exercise="Raise n from 50 to 5,000. On which side of the minimum does the band stay wide, and why?",
    controls=[
        Slider("n", "Points n", "How many points there are.", SIZES[0], SIZES[-1], 50, log=True, plays=True),
        sigma_slider(),
        EXAMPLE,
    ],
    picture=picture,
)
