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
    errors, matched = _errors(smoothness, m), _errors(smoothness, smoothness)
    rate = 2 * smoothness / (2 * smoothness + 1)
    slope = float(np.polyfit(np.log(SIZES), np.log(matched), 1)[0])
    bends = [Layer("line", "Truth", palette.TRUTH, x, bend)] if smoothness > 2 else []
    loss = f" At n = {SIZES[-1]:,}, m = {m} has {errors[-1] / matched[-1]:.2f} times that error."
    rates = [
        *(Layer("line", f"m = {k}", palette.ORDERS[k], SIZES, _errors(smoothness, k)) for k in range(1, 5)),
        Layer("marks", "", palette.ORDERS[m], SIZES, errors),
        Layer(
            "line",
            "Best rate",
            palette.TRUTH,
            SIZES,
            0.6 * matched[0] * (SIZES / SIZES[0]) ** -rate,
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
        f"With m = p = {smoothness} the error falls as n to the power −{-slope:.2f}, "
        f"and the formula says −{rate:.2f}." + (loss if m != smoothness else ""),
        {"source": "III", "n": SHOWN, "noise": 0.01, "m": m, "derivative": 2, "tab": "orders"},
        {"slope": slope, "error": errors[-1], "end": float(fit(0.0, 2))},
    )


LESSON = Lesson(
    source="Wahba 1978",
    question="Is the cubic spline, m = 2, always the right one?",
    text="A spline of order m penalises the size of derivative m. Say that the true curve has p "
    "derivatives. With m = p, the error falls at the best possible rate as the number of points n "
    "grows. A higher m costs almost nothing. A lower m has a larger error, and the further below p, "
    "the larger. The order also rules the ends, where derivative m is forced to zero: to estimate "
    "a derivative, take m above it.",
    symbols={"ER": "the expected squared error", "λ": "the smoothing", "∝": "is proportional to"},
    formula=r"\min_\lambda ER(\lambda) \;\propto\; n^{-2p/(2p+1)} \quad \text{when } m = p",
    exercise="With p = 3, go from m = 2 to m = 3. What happens at the two ends? Then set p = 4, and try each "
    "m.",
    controls=[
        order_slider(4),
        Slider("smoothness", "The truth's derivatives p", "How smooth the truth is.", 1, 4, 3),
    ],
    picture=picture,
)
