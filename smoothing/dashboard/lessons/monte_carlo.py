"""Table 1 as a distribution."""

from collections.abc import Iterator

import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.options import RULE_NAMES
from smoothing.analysis.study import BADLY, Tally, run_study
from smoothing.dashboard.lessons.parts import (
    Choice,
    Layer,
    Lesson,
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
                "Higher is better. The marks are the paper's draws",
                "Inefficiency, R(λ) / min R",
                "Draws at or below it (%)",
                layers,
                True,
                x_range=(0.97, 20),
                y_range=(0, 102),
            )
        ],
        f"In {tally.runs:,} draws, GCV undersmooths badly, with over {BADLY:g} times the least error, "
        f"in {rough['gcv']:.1%}.",
        {"source": example, "noise": float(sigma)},
        {"runs": tally.runs, **median},
        [["Rule", "Median", "90%", "Badly too rough", "The paper"], *table],
        progress=tally.runs / runs,
    )


def picture(row: str, told: float, runs: int) -> Iterator[Picture]:
    example, sigma = row.split("-")
    for tally in run_study(example, float(sigma), runs, assumed=told * float(sigma)):
        yield _picture(tally, row, runs)


LESSON = Lesson(
    source="Craven and Wahba 1979",
    question="How much does each rule lose, and how often does it go badly wrong?",
    text="The paper's table has one draw for each row. Over many draws, "
    "GCV is usually within a few per cent of "
    "the best λ, but now and then it follows the noise. R̂ does a little better, "
    "as long as it is told the true σ. "
    "S = σ² loses much more, even then.",
    formula=r"\text{inefficiency} = \frac{R(\hat\lambda)}{\min_\lambda R(\lambda)}",
    exercise="Tell R̂ and S a σ that is half, and then twice, the true one. Which curves do not move at all?",
    controls=[
        Choice(
            "row",
            "Row of the table",
            "The test function and the noise.",
            {row: "Example " + row.replace("-", ", σ = ") for row in PUBLISHED},
        ),
        Slider("told", "Assumed σ over true σ", "What R̂ and S = σ² are told.", 0.25, 4.0, 1.0, log=True),
        Slider("runs", "Draws", "How many times the experiment is repeated.", 100, 100_000, 4000, log=True),
    ],
    picture=picture,
)
