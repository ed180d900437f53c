"""The experiments behind the paper's Figures 2 to 6."""

import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.options import RULE_NAMES
from smoothing.dashboard.lessons.parts import (
    DF,
    EXAMPLE,
    GRID,
    Layer,
    Lesson,
    Menu,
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
    "2": "Much noise, σ = 0.1 (Figs. 2, 3)",
    "4": "Little noise, σ = 0.01 (Fig. 4)",
    "5": "The slope, σ = 0.01 (Fig. 5)",
    "6": "Almost no noise, σ = 0.001 (Fig. 6)",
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
    losses = ", ".join(f"{RULE_NAMES[rule]} gives {curves.inefficiency(rule):.2f}" for rule in names[:3])
    return Picture(
        [
            Plot("The derivative" if nu else "The fit", "x", "dy/dx" if nu else "y", fits),
            Plot(
                "Each score, with a mark at its choice",
                "λ" if axis == "lam" else "p = 1/(nλ)",
                "Mean square",
                scores,
                True,
                True,
                y_range=(sigma**2 / 30, top),
            ),
        ],
        f"GCV chooses {'to meet every point, with ' if fit.lam == 0 else ''}df = {fit.df:.1f} of {N}. "
        f"Each rule's true error, as a multiple of the least: {losses}.",
        {"source": example, "noise": sigma, "seed": SEED, "slope_error": figure != "2"},
        {"lam": fit.lam, "inefficiency": curves.inefficiency("gcv")},
    )


LESSON = Lesson(
    source="Craven and Wahba 1979",
    question="Can the data alone find the best amount of smoothing?",
    text="We drew these n points ourselves, with noise of size σ about a true curve g. So we know the "
    "true error R of the fit f at each smoothing λ. Three rules try to find its minimum without g. "
    "GCV minimises the cross-validation score V, and needs only the data. The second minimises R̂, "
    "an estimate of R that needs σ. The third raises λ until the misfit S equals σ², which smooths "
    "too much. The experiments are those of Craven and Wahba's figures, with new noise.",
    symbols={"xᵢ": "the place of point i", "f′, g′": "the slopes", "Rᴅ": "the true error of the slope", **DF},
    formula=r"R(\lambda) = \frac1n \sum_i \big(f(x_i) - g(x_i)\big)^2 \qquad"
    r" R_D(\lambda) = \frac1n \sum_i \big(f'(x_i) - g'(x_i)\big)^2",
    exercise="Choose the experiment with almost no noise. What has become of the minimum of V, and how much "
    "higher than its least is R there?",
    controls=[
        Menu("figure", "Experiment", "Each repeats a figure of Craven and Wahba's paper.", PRESETS),
        EXAMPLE,
        Menu(
            "axis",
            "Axis",
            "Craven and Wahba plot against p = 1/(nλ), so their curves are mirrored.",
            {"lam": "λ", "p": "p = 1/(nλ)"},
        ),
    ],
    picture=picture,
)
