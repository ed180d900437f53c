"""A penalty as a covariance, a spectrum, paths and a spline."""

import numpy as np

from smoothing.analysis import palette
from smoothing.dashboard.lessons.parts import (
    Layer,
    Lesson,
    Menu,
    Picture,
    Plot,
    Slider,
    data_layer,
    example_settings,
    manual,
)
from smoothing.data.examples import draw
from smoothing.data.formats import number
from smoothing.solver import LSpline, Smoother
from smoothing.solver.theory import prior_paths

N, SIGMA, SEED, TRUTH = 12, 0.2, 4, "II"
T = np.linspace(0, 1, 150)
FREQUENCIES = np.geomspace(0.01, 100, 400)
OPERATORS = {"2": "(D + a)²", "1": "D + a", "3": "(D + a)³", "ring": "(D + a)² + (6π)², which rings"}


def picture(operator: str, a: float, width: float) -> Picture:
    m = 2 if operator == "ring" else int(operator)
    coefficients = np.polynomial.polynomial.polypow([a, 1], m)
    coefficients[0] += (6 * np.pi) ** 2 * (operator == "ring")
    penalty, lam = LSpline(coefficients.tolist(), stationary=True), width ** (2 * m)
    x, y = draw(TRUTH, N, SIGMA, SEED)
    fit, plain = Smoother(x, y, penalty=penalty).fit(lam), Smoother(x, y, m).fit(lam)
    covariance, density = prior_paths.covariance(penalty, T), prior_paths.spectrum(penalty, FREQUENCIES)
    correlation = covariance / covariance[0, 0]
    gap, miss = float(np.abs(fit(T) - plain(T)).max()), float(np.abs(fit.residuals).max())
    model = {"penalty": "free", "coefficients": coefficients.tolist(), "stationary": True}
    splines = [
        data_layer(x, y),
        Layer("line", "L-spline", palette.FIT, T, fit(T)),
        Layer("line", f"Polynomial, m = {m}", palette.ORDERS[5], T, plain(T)),
    ]
    return Picture(
        [
            Plot(
                "How alike nearby values are",
                "Distance",
                "Correlation",
                [Layer("line", "", palette.FIT, T, correlation[0])],
                y_range=(-1.05, 1.05),
                minor=True,
            ),
            Plot(
                "The spectrum: which waves are strong",
                "Cycles ν",
                "Power",
                [Layer("line", "", palette.FIT, FREQUENCIES, density / density.max())],
                True,
                True,
                y_range=(1e-10, 3),
                minor=True,
            ),
            Plot(
                "Random curves from the prior",
                "x",
                "f, scaled",
                [Layer("paths", "", palette.DRAW, T, prior_paths.sample_paths(correlation, 5, 0))],
                y_range=(-3.5, 3.5),
            ),
            Plot("The spline", "x", "y", splines, y_range=(-0.6, 2.8)),
        ],
        f"With λ = {number(lam)}, the L-spline misses the data by at most {number(miss)}, "
        f"and is at most {number(gap)} from the polynomial spline.",
        example_settings(TRUTH, N, SIGMA, SEED, **model, **manual(lam, m)),
        {"gap": gap, "miss": miss, "correlation": correlation[0, -1]},
    )


LESSON = Lesson(
    source="Kimeldorf and Wahba 1970",
    question="What are you assuming when you choose a penalty?",
    text="The usual, polynomial spline penalises a derivative of the curve f. An L-spline penalises Lf, "
    "a mix of f and its derivatives. That is to believe beforehand that Lf is pure noise. This "
    "belief, the prior, fixes how alike nearby values are, which waves are strong, and how random "
    "curves look. The spline is the best guess under it.",
    symbols={
        "D": "takes a derivative",
        "m": "the highest power of D in L",
        "a": "how fast f forgets its past",
        "ν": "a wave's cycles",
        "L(2πiν)": "L with 2πν√−1 for D",
        "λ": "the penalty's weight",
    },
    formula=r"\text{penalty} \int (Lf)^2 \quad\Longleftrightarrow\quad"
    r" \text{spectrum} \propto \frac{1}{\lvert L(2\pi i \nu) \rvert^2}",
    exercise="Let the width go to zero, and the spline passes through every point. Let a go to zero, and it "
    "becomes the polynomial spline.",
    controls=[
        Menu("operator", "Operator L", "D is the derivative.", OPERATORS),
        Slider(
            "a", "Rate a", "How quickly the curve forgets its past.", 0.01, 50.0, 10.0, log=True, plays=True
        ),
        Slider(
            "width",
            "Smoothing width",
            "λ in the units of x. More assumed noise gives a greater width.",
            1e-4,
            0.2,
            0.04,
            log=True,
        ),
    ],
    picture=picture,
)
