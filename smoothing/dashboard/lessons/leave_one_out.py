"""Cross-validation by refitting, by the leverage, and in its generalized form."""

import numpy as np

from smoothing.analysis import palette
from smoothing.dashboard.lessons.parts import (
    GRID,
    TRACE,
    Layer,
    Lesson,
    Menu,
    Picture,
    Plot,
    Slider,
    criterion_layer,
    data_layer,
    example_settings,
    lam_layer,
    lam_plot,
    lam_slider,
    manual,
)
from smoothing.data.examples import draw
from smoothing.solver import Smoother

N, SIGMA, SEED, TRUTH = 30, 0.2, 2, "II"
LAMS = np.geomspace(1e-9, 1e-1, 120)


def picture(point: int, lam: float, spacing: str) -> Picture:
    (x, y), k = draw(TRUTH, N, SIGMA, SEED, spacing), point - 1
    smoother = Smoother(x, y)
    fit, curves = smoother.fit(lam), smoother.criteria(LAMS)
    other_x, other_y = np.delete(x, k), np.delete(y, k)
    # The same penalty against the same sum of squares, though n is smaller and the span may be.
    refit = Smoother(other_x, other_y).fit(lam * N / (N - 1) * (np.ptp(x) / np.ptp(other_x)) ** 3)
    miss, residual, leverage = float(y[k] - refit(x[k])), fit.residuals[k], fit.leverage[k]
    fits = [
        data_layer(x, y),
        Layer("line", "Fit to all", palette.FIT, GRID, fit(GRID)),
        Layer("line", "Refit without it", palette.ORDERS[5], GRID, refit(GRID)),
        Layer("line", "", palette.LEFT_OUT, [x[k], x[k]], [y[k], y[k] - miss]),
        Layer("marks", "Left out", palette.LEFT_OUT, [x[k]], [y[k]]),
    ]
    scores = [
        criterion_layer("gcv", "V, for GCV", LAMS, curves.gcv),
        criterion_layer("loocv", "V₀, leaving one out", LAMS, curves.loocv),
        lam_layer(lam),
    ]
    return Picture(
        [
            Plot(
                "Click a point to leave it out",
                "x",
                "y",
                fits,
                y_range=(-0.8, 3),
                pick=lambda at: {"point": int(np.abs(x - at).argmin()) + 1},
            ),
            lam_plot("Every point in turn", scores),
        ],
        f"The refit misses the point by {miss:.6f}. With no refit, residual / (1 − leverage) = "
        f"{residual:.6f} / (1 − {leverage:.6f}) = {residual / (1 - leverage):.6f}.".replace("-", "−"),
        example_settings(TRUTH, N, SIGMA, SEED, spacing=spacing, **manual(lam)),
        {
            "refit": miss,
            "shortcut": residual / (1 - leverage),
            "parting": float(np.abs(np.log(curves.loocv / curves.gcv)).max()),
        },
    )


LESSON = Lesson(
    source="Craven and Wahba 1979",
    question="How can the data judge a fit that has already seen them?",
    text="Hide point k of the n, fit the rest, and see by how much that fit misses it. The mean square "
    "of all n misses is V₀, the cross-validation score. No refit is needed: a miss follows from the "
    "full fit f and the point's leverage aₖₖ, which is its own weight in its fitted value. "
    "Generalized cross-validation (GCV) gives every point the average leverage, so that a few "
    "lonely points cannot decide. It takes the smoothing λ with the lowest score V.",
    symbols={"(xₖ, yₖ)": "point k", "f⁽ᵏ⁾": "the fit without it", **TRACE},
    formula=r"y_k - f^{(k)}(x_k) = \frac{y_k - f(x_k)}{1 - a_{kk}} \qquad"
    r" V(\lambda) = \frac{\frac1n \sum_k (y_k - f(x_k))^2}{(1 - \frac1n \operatorname{tr} A)^2}",
    exercise="Leave out the first point, and then one in the middle. Then cluster the x, "
    "and watch V₀ part from V.",
    controls=[
        Slider("point", "Point", "The point that is left out.", 1, N, 4),
        lam_slider(LAMS[0], LAMS[-1], 1e-6),
        Menu(
            "spacing",
            "Spacing of x",
            "Clusters make the leverages unequal.",
            {"even": "Even", "clustered": "Clustered"},
        ),
    ],
    picture=picture,
)
