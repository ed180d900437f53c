"""Correlated noise and outliers, with their remedies."""

from typing import Any

import numpy as np

from smoothing.analysis import palette
from smoothing.dashboard.lessons.parts import (
    GRID,
    Choice,
    Layer,
    Lesson,
    Picture,
    Plot,
    Slider,
    criterion_layer,
    data_layer,
    truth_layer,
)
from smoothing.data.examples import EXAMPLES, draw
from smoothing.data.formats import number
from smoothing.solver import AR1, Smoother

N, SIGMA, TRUTH = 200, 0.2, "II"
MOST_CORRELATION, MOST_OUTLIERS = 0.9, 0.15


def picture(fault: str, strength: float, seed: int) -> Picture:
    correlated = fault == "correlation"
    rho, share = strength * MOST_CORRELATION * correlated, strength * MOST_OUTLIERS * (not correlated)
    x, y = draw(TRUTH, N, SIGMA, seed, correlation=rho, outliers=share)
    smoother, truth = Smoother(x, y), EXAMPLES[TRUTH]
    plain, curves = smoother.fit(), smoother.criteria(truth=truth)
    remedy: dict[str, Any] = {"noise": AR1()} if correlated else {"robust": True}
    mended = Smoother(x, y, **remedy).fit("reml" if correlated else "gcv")
    name = "AR(1) and REML" if correlated else "Robust GCV"
    errors = [float(np.mean((fit.fitted - truth(x)) ** 2)) for fit in (plain, mended)]
    fits = [
        data_layer(x, y),
        Layer(
            "marks",
            "" if correlated else "Down-weighted",
            palette.OUTLIER,
            x[mended.outliers],
            y[mended.outliers],
        ),
        Layer("line", "Plain GCV", palette.CRITERIA["gcv"], GRID, plain(GRID)),
        Layer("line", name, palette.FIT, GRID, mended(GRID)),
        truth_layer(TRUTH),
    ]
    scores = [
        criterion_layer("gcv", "V", curves.df, curves.gcv),
        criterion_layer("error", "R", curves.df, np.asarray(curves.error)),
        Layer("marks", "", palette.CRITERIA["gcv"], [plain.df] * 2, [plain.gcv, errors[0]]),
        Layer("marks", name, palette.FIT, [mended.df], [errors[1]]),
    ]
    cause = f"a correlation of {rho:.2f}" if correlated else f"{share:.0%} of outliers"
    return Picture(
        [
            Plot("The fits", "x", "y", fits),
            Plot("What V sees, and the true error", "df", "Mean square", scores, True, True),
        ],
        f"With {cause}, plain GCV takes df = {plain.df:.1f} and the remedy {mended.df:.1f}. "
        f"Plain GCV has {number(errors[0] / errors[1], 2)} times the remedy's error.",
        {"source": TRUTH, "n": N, "noise": SIGMA, "seed": seed, "correlation": rho, "outlier_share": share},
        {"gain": errors[0] / errors[1]},
    )


LESSON = Lesson(
    source="Beyond the papers",
    question="What if the noise is not what the papers assume?",
    text="When neighbours share their noise, following the noise does predict a hidden point, "
    "so GCV follows it. "
    "Most measured series are like this. The remedy is to model the correlation. "
    "Outliers fail it in another way: a few squares outweigh the rest, and the remedy is to weigh them less.",
    formula=r"\frac1n\, r^{\mathsf T} B^{-1} r + \lambda \int (f'')^2, "
    r"\qquad B_{ij} = \rho^{\lvert i - j \rvert}",
    exercise="Raise the correlation from zero. How little is enough for the minimum of V to leave that of R?",
    controls=[
        Choice(
            "fault",
            "Fault",
            "What is wrong with the noise.",
            {"correlation": "Correlated noise", "outliers": "Outliers"},
        ),
        Slider("strength", "Strength", "From none to severe.", 0.0, 1.0, 0.7, plays=True),
        Slider("seed", "Draw", "Another draw of the noise.", 0, 20, 0),
    ],
    picture=picture,
)
