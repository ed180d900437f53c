"""Table 1 as a distribution."""

from collections.abc import Iterator

import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.options import RULE_NAMES
from smoothing.analysis.study import BADLY, Tally, run_study
from smoothing.dashboard.lessons.parts import (
    Layer,
    Lesson,
    Menu,
    Picture,
    Plot,
    Slider,
    criterion_layer,
)
from smoothing.solver import RULES
from smoothing.solver.inputs.arrays import Array

# The inefficiencies of V, R̂ and S in the paper's Table 1, each from one draw.
PUBLISHED = {
    "III-0.1": (1.42, 1.01, 2.02),
    "II-0.1": (1.04, 1.10, 1.14),
    "I-0.1": (1.01, 1.00, 1.21),
    "III-0.01": (1.22, 1.00, 2.06),
    "II-0.01": (1.01, 1.04, 1.07),
    "I-0.01": (1.02, 1.06, 2.38),
    "II-0.001": (1.12, 1.04, 1.97),
}
LEVELS = np.geomspace(1, 20, 240)


def _picture(tally: Tally, row: str, runs: int) -> Picture:
    def share_within(rule: str, levels: Array) -> Array:
        return 100 * np.searchsorted(np.sort(tally.outcomes[rule].inefficiency), levels, "right") / tally.runs

    (example, sigma), published = row.split("-"), dict(zip(RULES, PUBLISHED[row], strict=False))
    layers = [criterion_layer(rule, RULE_NAMES[rule], LEVELS, share_within(rule, LEVELS)) for rule in RULES]
    for rule, level in published.items():
        layers.append(
            Layer("marks", "", palette.CRITERIA[rule], [level], share_within(rule, np.array([level])))
        )
    median, p90, rough = tally.quantile(0.5), tally.quantile(0.9), tally.undersmoothed
    table = [
        [
            RULE_NAMES[rule],
            f"{median[rule]:.2f}",
            f"{p90[rule]:.2f}",
            f"{rough[rule]:.1%}",
            f"{published[rule]:.2f}" if rule in published else "–",
        ]
        for rule in RULES
    ]
    return Picture(
        [
            Plot(
                "The sooner a curve rises, the better the rule. Marks are from Table 1",
                "Inefficiency: 1 is perfect",
                "Draws within it (%)",
                layers,
                True,
                x_range=(0.97, 20),
                y_range=(0, 102),
            )
        ],
        f"In {rough['gcv']:.1%} of {tally.runs:,} draws GCV is far too rough, "
        f"with over {BADLY:g} times the least error.",
        {"source": example, "noise": float(sigma)},
        {"runs": tally.runs, **median},
        [["Inefficiency", "Median", "90% within", "Far too rough", "Table 1"], *table],
        progress=tally.runs / runs,
    )


def picture(row: str, told: float, runs: int) -> Iterator[Picture]:
    example, sigma = row.split("-")
    for tally in run_study(example, float(sigma), runs, assumed=told * float(sigma)):
        yield _picture(tally, row, runs)


LESSON = Lesson(
    source="Craven and Wahba 1979",
    question="How much does each rule lose, and how often does it go badly wrong?",
    text="A rule chooses the smoothing λ from the data. Its inefficiency is the true error R of its fit, "
    "over the least error that any λ gives. Craven and Wahba's Table 1 has it for one draw of the "
    "noise, and here are thousands. GCV, which best predicts hidden points, usually does well, but "
    "now and then follows the noise. Minimising R̂, an estimate of R, does a little better if it is "
    "told the noise's true size σ. Setting the misfit S to σ² loses much more, even then.",
    symbols={
        "λ̂": "the rule's choice",
        "Leave-one-out": "GCV's forerunner, which hides each point in turn",
        "REML": "the λ that makes the data most likely",
    },
    formula=r"\text{inefficiency} = \frac{R(\hat\lambda)}{\min_\lambda R(\lambda)}",
    exercise="Tell R̂ and S a σ that is half, and then twice, the true one. Which curves do not move at all?",
    controls=[
        Menu(
            "row",
            "Experiment",
            "The true curve and the noise, from a row of Craven and Wahba's Table 1.",
            {row: "Example " + row.replace("-", ", σ = ") for row in PUBLISHED},
        ),
        Slider("told", "Assumed σ over true σ", "What R̂ and S = σ² are told.", 0.25, 4.0, 1.0, log=True),
        Slider("runs", "Draws", "How many times the experiment is repeated.", 100, 100_000, 4000, log=True),
    ],
    picture=picture,
)
