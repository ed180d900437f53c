"""The order against the truth's smoothness."""

from functools import lru_cache

import numpy as np

from smoothing.analysis import palette
from smoothing.dashboard.lessons.parts import (
    Layer,
    Lesson,
    Picture,
    Plot,
    Slider,
    order_slider,
)
from smoothing.solver import Smoother
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.theory.expectation import Expectation

FINEST, SHOWN = 2**14, 2**8
SIGMAS = {1: 0.3, 2: 0.03, 3: 0.003, 4: 0.0003}  # so that each truth needs about the same df
SIZES = 2 ** np.arange(8, 15)


def _truth(smoothness: int, n: int, nu: int = 0) -> Array:
    """A random Fourier series whose derivative of order `smoothness` is only just square-integrable."""
    k = np.arange(1, FINEST // 2)
    terms = np.exp(2j * np.pi * np.random.default_rng(0).random(k.size)) * k ** -(smoothness + 0.5)
    return np.fft.irfft([0, *(terms * (2j * np.pi * k) ** nu), 0])[:: FINEST // n] * FINEST / 2


@lru_cache(maxsize=16)
def _errors(smoothness: int, m: int) -> list[float]:
    lams = np.geomspace(1e-4, 0.1, 64) ** (2 * m)
    return [
        Expectation.of(np.arange(n) / n, _truth(smoothness, n), SIGMAS[smoothness], m, lams).error.min()
        for n in SIZES.tolist()
    ]


def picture(m: int, smoothness: int) -> Picture:
    x = np.arange(SHOWN) / SHOWN
    # Started where the truth bends most, so that an end forced to zero shows.
    start = int(np.abs(_truth(max(smoothness, 3), SHOWN, 2)).argmax())
    truth, bend = (np.roll(_truth(smoothness, SHOWN, nu), -start) for nu in (0, 2))
    fit = Smoother(x, truth + np.random.default_rng(1).normal(0, SIGMAS[smoothness], SHOWN), m).fit()
    errors, rate = _errors(smoothness, m), 2 * m / (2 * m + 1)
    slope = float(np.polyfit(np.log(SIZES), np.log(errors), 1)[0])
    bends = [Layer("line", "Truth", palette.TRUTH, x, bend)] if smoothness > 2 else []
    rates = [
        *(Layer("line", f"m = {k}", palette.ORDERS[k], SIZES, _errors(smoothness, k)) for k in range(1, 5)),
        Layer("marks", "", palette.ORDERS[m], SIZES, errors),
        Layer(
            "line",
            f"Slope −{2 * m}/{2 * m + 1}",
            palette.TRUTH,
            SIZES,
            0.6 * errors[0] * (SIZES / SIZES[0]) ** -rate,
        ),
    ]
    return Picture(
        [
            Plot(
                "The second derivative: look at its ends",
                "x",
                "d²y/dx²",
                [*bends, Layer("line", "Spline", palette.FIT, x, fit(x, 2))],
            ),
            Plot("The least expected error", "n", "Mean square", rates, True, True),
        ],
        f"With m = {m} the error falls as n to the power −{-slope:.2f}. "
        f"A truth that matches m would give −{rate:.2f}.",
        {"source": "III", "n": SHOWN, "noise": 0.01, "m": m, "derivative": 2, "tab": "orders"},
        {"slope": slope, "error": errors[-1], "end": float(fit(0.0, 2))},
    )


LESSON = Lesson(
    source="Wahba 1978",
    question="Is the cubic spline, m = 2, always the right one?",
    text="The order m says how many derivatives you expect the truth to have. When it matches, "
    "the error falls "
    "at the best rate there is. Too high an m costs little, and too low an m costs more as n grows. "
    "The order also rules the ends, where derivative m is forced to zero: to estimate a derivative, "
    "take m above it.",
    formula=r"\min_\lambda ER(\lambda) \;\propto\; n^{-2m/(2m+1)}",
    exercise="With a truth of 3 derivatives, go from m = 2 to m = 3. What happens at the two ends?",
    controls=[
        order_slider(4),
        Slider("smoothness", "The truth's derivatives", "How smooth the truth is.", 1, 4, 3),
    ],
    picture=picture,
)
