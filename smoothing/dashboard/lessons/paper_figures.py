"""The experiments behind the paper's Figures 2 to 6."""

import numpy as np

from smoothing.analysis import palette
from smoothing.dashboard.lessons.parts import (
    EXAMPLE,
    GRID,
    Choice,
    Layer,
    Lesson,
    Picture,
    Plot,
    criterion_layer,
    data_layer,
    truth_layer,
)
from smoothing.data.examples import EXAMPLES, draw
from smoothing.solver import Smoother
from smoothing.solver.inputs.arrays import Array

N, SEED = 50, 2
PRESETS = {
    "2": "Figures 2 and 3: σ = 0.1",
    "4": "Figure 4: σ = 0.01, with Rᴅ",
    "5": "Figure 5: the derivative",
    "6": "Figure 6: σ = 0.001",
}
SIGMAS = {"2": 0.1, "4": 0.01, "5": 0.01, "6": 0.001}
LABELS = {"gcv": "V", "risk": "R̂", "discrepancy": "S", "error": "R", "slope_error": "Rᴅ"}


def picture(figure: str, example: str, axis: str) -> Picture:
    sigma, nu, names = SIGMAS[figure], int(figure == "5"), list(LABELS)[: 4 if figure == "2" else 5]
    x, y = draw(example, N, sigma, SEED)
    smoother = Smoother(x, y)
    fit, curves = smoother.fit(), smoother.criteria(sigma=sigma, truth=EXAMPLES[example])
    lams = curves.lams
    chosen = curves.at(np.clip([curves.choice(name) for name in names], lams[0], lams[-1]))

    def across(values: Array) -> Array:
        return values if axis == "lam" else 1 / (N * values)

    scores = [Layer("horizontal", "σ²", palette.GUIDE, y=sigma**2)]
    for k, name in enumerate(names):
        scores.append(criterion_layer(name, LABELS[name], across(lams), getattr(curves, name)))
        scores.append(
            Layer("marks", "", palette.CRITERIA[name], across(chosen.lams[[k]]), getattr(chosen, name)[[k]])
        )
    inside = GRID[x[-1] >= GRID]
    fits = [
        *([] if nu else [data_layer(x, y)]),
        Layer("line", "GCV spline", palette.FIT, inside, fit(inside, nu)),
        truth_layer(example, nu),
    ]
    top = 30 * max(getattr(chosen, name).min() for name in names)
    losses = ", ".join(f"{LABELS[rule]} {curves.inefficiency(rule):.2f}" for rule in names[:3])
    return Picture(
        [
            Plot("The derivative" if nu else "The fit", "x", "dy/dx" if nu else "y", fits),
            Plot(
                "The criteria, and each one's choice",
                "λ" if axis == "lam" else "p = 1/(nλ)",
                "Mean square",
                scores,
                True,
                True,
                y_range=(sigma**2 / 30, top),
            ),
        ],
        f"V chooses {'interpolation, with ' if fit.lam == 0 else ''}df = {fit.df:.1f} of {N}. "
        f"Each rule's error over the least: {losses}.",
        {"source": example, "noise": sigma, "seed": SEED, "slope_error": figure != "2"},
        {"lam": fit.lam, "inefficiency": curves.inefficiency("gcv")},
    )


LESSON = Lesson(
    source="Craven and Wahba 1979",
    question="Does the minimum of V fall where the true error is least?",
    text="These are the paper's experiments, on a draw of our own. R needs the truth, and R̂ and S need σ, "
    "but V needs only the data. Its minimum lies near that of R, and of Rᴅ, the error of the slope. "
    "Setting S to σ² smooths too much. With almost no noise, V chooses to interpolate, "
    "and loses little by it.",
    formula=r"R(\lambda) = \frac1n \sum_i \big(f(x_i) - g(x_i)\big)^2 \qquad"
    r" R_D(\lambda) = \frac1n \sum_i \big(f'(x_i) - g'(x_i)\big)^2",
    exercise="Go to Figure 6. What has become of the minimum of V, and how much higher is R there?",
    controls=[
        Choice("figure", "Figure", "The paper's figure to recompute.", PRESETS),
        EXAMPLE,
        Choice(
            "axis",
            "Axis",
            "The paper plots against p, so its curves are mirrored.",
            {"lam": "λ", "p": "p = 1/(nλ)"},
        ),
    ],
    picture=picture,
)
