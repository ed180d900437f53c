"""What a smoothing spline is: the curve with the least misfit plus penalty, for points that can be moved."""

import numpy as np

from smoothing.analysis import palette
from smoothing.dashboard.lessons.parts import (
    GRID,
    Layer,
    Lesson,
    Pairs,
    Picture,
    Plot,
    Points,
    lam_slider,
)
from smoothing.data.formats import number
from smoothing.solver import Smoother

HEIGHTS = (0.2, 0.55, 0.45, 0.85, 0.6, 0.3, 0.45, 0.25)
POINTS = Points(
    "points",
    "Points",
    "Drag a point, or reach it with Tab and press the arrow keys.",
    tuple((round(0.08 + 0.12 * k, 2), y) for k, y in enumerate(HEIGHTS)),
)
MISFIT, PENALTY = palette.LEFT_OUT, palette.FIT


def picture(lam: float, points: Pairs) -> Picture:
    x, y = np.transpose(points)
    # The solver measures x in spans of the data, and the lesson's formula takes x as it is drawn.
    smoother, cube = Smoother(x, y), np.ptp(x) ** 3
    line, spline, through = fits = [smoother.fit(own) for own in (np.inf, lam / cube, 0.0)]
    misfits = np.array([np.mean(fit.residuals**2) for fit in fits])
    roughness = np.array([fit.roughness / cube for fit in fits])
    scores = misfits + lam * roughness
    curves = [
        Layer("line", "Line", palette.GUIDE, GRID, line(GRID)),
        Layer("line", "Through all", palette.ORDERS[4], GRID, through(GRID)),
        Layer("line", "Spline f", PENALTY, GRID, spline(GRID)),
        Layer("stems", "Residuals", MISFIT, x, y, spline.fitted),
    ]
    bars = [
        Layer("bars", "Misfit", MISFIT, range(3), np.zeros(3), misfits),
        Layer("bars", "λ × roughness", PENALTY, range(3), misfits, scores),
    ]
    top = max(1.6 * scores[0], 1e-4)  # points in a row score nothing
    misfit, penalty, score, straight, exact = (
        number(round(value, 14)) for value in (misfits[1], lam * roughness[1], *scores[[1, 0, 2]])
    )
    return Picture(
        [
            Plot("Drag a point", "x", "y", curves, x_range=(-0.04, 1.04), y_range=(-0.1, 1.1), drags=POINTS),
            Plot(
                "The spline scores least",
                "Curve",
                "Score",
                bars,
                x_range=(-0.5, 2.5),
                y_range=(0, top),
                x_names=("Line", "Spline", "Through all"),
            ),
        ],
        f"The spline scores {misfit} for misfit + {penalty} for λ × roughness = {score}. The line scores "
        f"{straight}, and the curve through all the points {exact}"
        f"{', off the chart' * int(scores[2] > top)}.",
        {},
        {"misfit": misfits[1], "roughness": roughness[1], "line": scores[0], "through": scores[2]},
    )


LESSON = Lesson(
    source="Start here",
    question="What is a smoothing spline?",
    text="We want a curve f that passes near some noisy points, and does not bend much. So give every curve "
    "a score: its misfit, the mean square of its residuals, plus its roughness times a price λ (lambda) "
    "that you choose. The smoothing spline is the curve with the lowest score of all. It turns out to be "
    "made of cubics, joined smoothly at the points.",
    symbols={
        "n": "the number of points",
        "(xᵢ, yᵢ)": "point number i",
        "f″": "the second derivative of f, which is large where f bends sharply",
    },
    formula=r"\text{score} = "
    r"\underbrace{\tfrac1n \textstyle\sum_i \bigl(y_i - f(x_i)\bigr)^2}_{\text{misfit}}"
    r" + \lambda \underbrace{\textstyle\int f''(x)^2\,dx}_{\text{roughness}}",
    exercise="Pull one point far from the rest. How far does the spline follow it with a small λ, "
    "and with a large one? Can you make both terms zero?",
    controls=[lam_slider(1e-8, 1.0, 1e-4), POINTS],
    picture=picture,
)
