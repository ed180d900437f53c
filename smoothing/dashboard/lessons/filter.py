"""The gain, the equivalent kernel, and Craven and Wahba's formula for df."""

import numpy as np

from smoothing.analysis import palette
from smoothing.dashboard.lessons.parts import (
    Layer,
    Lesson,
    Picture,
    Plot,
    Slider,
    manual,
    order_slider,
)
from smoothing.data.formats import number
from smoothing.solver import Smoother
from smoothing.solver.theory.expectation import approximate_df, butterworth_gain, equivalent_kernel

N, GAP = 400, (0.6, 0.8)
EVEN = np.linspace(0, 1, N)
GAPPED = EVEN[(GAP[0] > EVEN) | (GAP[1] < EVEN)]
MIDDLE = slice(3 * N // 8, 5 * N // 8)
FREQUENCIES = np.geomspace(1, 60, 200)
WIDTHS = np.geomspace(0.004, 0.06, 40)


def _measured_gain(frequency: float, lam: float, m: int) -> float:
    wave = np.cos(2 * np.pi * frequency * (EVEN - 0.5))
    return float(
        Smoother(EVEN, wave, m).fit(lam).fitted[MIDDLE] @ wave[MIDDLE] / (wave[MIDDLE] @ wave[MIDDLE])
    )


def picture(width: float, at: float, m: int) -> Picture:
    lam, tried, lams = width ** (2 * m), FREQUENCIES[::18], WIDTHS ** (2 * m)
    gains = np.array([_measured_gain(frequency, lam, m) for frequency in tried])
    weights = len(GAPPED) * equivalent_kernel(GAPPED, at, lam, m)
    even = Smoother(EVEN, EVEN**6, m)
    df, lemma, cutoff = even.df_at(lam), float(approximate_df(np.array(lam), m)), 1 / (2 * np.pi * width)
    response = [
        Layer("line", "Formula", palette.TRUTH, FREQUENCIES, butterworth_gain(FREQUENCIES, lam, m)),
        Layer("marks", "Measured", palette.FIT, tried, gains),
        Layer("vertical", "Cutoff", palette.GUIDE, cutoff),
    ]
    kernel = [
        Layer("horizontal", "", palette.GUIDE, y=0),
        Layer("points", "Each point's weight", palette.FIT, GAPPED, weights),
        Layer("vertical", "Estimate here", palette.LEFT_OUT, at),
    ]
    counts = [
        Layer("line", "Exact", palette.FIT, WIDTHS, even.criteria(lams).df),
        Layer("line", "Formula", palette.TRUTH, WIDTHS, approximate_df(lams, m)),
        Layer("vertical", "", palette.GUIDE, width),
    ]
    return Picture(
        [
            Plot("Gain", "Cycles ν", "Gain", response, True, y_range=(-0.05, 1.05)),
            Plot("The kernel: click to move it", "x", "Weight × n", kernel, pick=lambda x: {"at": x}),
            Plot("Degrees of freedom", "Width h", "df", counts, True, True, minor=True),
        ],
        f"λ = {number(lam)} halves a wave of {cutoff:.1f} cycles. df = {df:.1f}, "
        f"and the formula gives {lemma:.1f}: "
        "the rest comes from the two ends.",
        {"source": "chirp", "n": N, **manual(lam, m)},
        {
            "gain_gap": float(np.abs(gains - butterworth_gain(tried, lam, m)).max()),
            "df": df,
            "lemma": lemma,
            "total_weight": weights.mean(),
        },
    )


LESSON = Lesson(
    source="Craven and Wahba 1979",
    question="What does the spline do to a wave, and to a single point?",
    text="On evenly spaced x the spline keeps slow waves and damps fast ones, as an engineer's "
    "Butterworth filter does. The smoothing λ sets the cutoff, and the order m, the derivative that "
    "is penalised, sets the steepness. The fit is also a weighted average of the points within a "
    "few widths h. Unlike a fixed filter, it reshapes those weights, its kernel, at an edge and "
    "across a gap. A smaller h leaves the fit more degrees of freedom, df.",
    symbols={
        "ν": "a wave's cycles over the range of x",
        "gain": "the share of its height that is kept",
        "n": "the number of points",
    },
    formula=r"\text{gain}(\nu) = \frac{1}{1 + (2\pi h \nu)^{2m}} \qquad h = \lambda^{1/(2m)} \qquad"
    r" \text{df} \approx \frac{1}{2mh \sin\frac{\pi}{2m}}",
    exercise="Move the estimate to the left edge, and then into the gap. Where do the weights turn negative?",
    controls=[
        Slider(
            "width",
            "Width h",
            "λ in the units of x, so that it means the same at each m.",
            WIDTHS[0],
            WIDTHS[-1],
            0.02,
            log=True,
            plays=True,
        ),
        Slider("at", "Estimate at x", "Where the kernel is centred.", 0.0, 1.0, 0.3),
        order_slider(4),
    ],
    picture=picture,
)
