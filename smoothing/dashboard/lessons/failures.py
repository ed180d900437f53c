"""Correlated noise and outliers, with their remedies."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from smoothing.analysis import palette
from smoothing.dashboard.lessons.parts import (
    DF,
    GRID,
    Layer,
    Lesson,
    Menu,
    Picture,
    Plot,
    Slider,
    criterion_layer,
    data_layer,
    example_settings,
    seed_slider,
    truth_layer,
)
from smoothing.data.examples import EXAMPLES, draw
from smoothing.data.formats import number
from smoothing.solver import AR1, Smoother

N, SIGMA, TRUTH = 200, 0.2, "II"
MOST_CORRELATION, MOST_OUTLIERS = 0.9, 0.15


def _reading(values: Mapping[str, Any]) -> tuple[str, str]:
    """Links hold the strength, which is a share of the worst fault."""
    if values["fault"] == "correlation":
        return "Correlation ρ", f"{values['strength'] * MOST_CORRELATION:.2f}"
    return "Share of outliers", f"{values['strength'] * MOST_OUTLIERS:.0%}"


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
        criterion_layer("gcv", "Score V", curves.df, curves.gcv),
        criterion_layer("error", "True error R", curves.df, np.asarray(curves.error)),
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
        example_settings(TRUTH, N, SIGMA, seed, correlation=rho, outlier_share=share),
        {"gain": errors[0] / errors[1]},
    )


LESSON = Lesson(
    source="For measured data",
    question="What if the noise is not independent, or has wild points?",
    text="GCV takes the smoothing λ that best predicts hidden points, by a score V. If neighbours' noise "
    "has a correlation ρ (rho), following the noise does predict them, so V's minimum leaves that "
    "of the true error R. Most measured series are like this. The remedy, below, puts ρ in the "
    "misfit (the AR(1) model) and takes the λ that makes the data most likely (REML). Outliers fail "
    "it in another way: a few squares outweigh the rest, and a robust fit weighs them less.",
    symbols={
        "r": "the residuals of the curve f at the n points",
        "f″": "its second derivative",
        "Bᵢⱼ": "the correlation of the noise at points i and j",
        **DF,
    },
    formula=r"\frac1n\, r^{\mathsf T} B^{-1} r + \lambda \int (f'')^2, "
    r"\qquad B_{ij} = \rho^{\lvert i - j \rvert}",
    exercise="Raise the correlation from zero. How little is enough for the minimum of V to leave that of R?",
    controls=[
        Menu(
            "fault",
            "Fault",
            "What is wrong with the noise.",
            {"correlation": "Correlated noise", "outliers": "Outliers"},
        ),
        Slider("strength", "Strength", "From none to severe.", 0.0, 1.0, 0.7, plays=True, reading=_reading),
        seed_slider("Seed of the noise", "Each seed gives other noise."),
    ],
    picture=picture,
)
