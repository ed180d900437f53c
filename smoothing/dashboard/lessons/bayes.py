"""The spline as the limit of Bayes estimates."""

import numpy as np

from smoothing.analysis import palette
from smoothing.dashboard.lessons.parts import (
    Layer,
    Lesson,
    Picture,
    Plot,
    Slider,
    data_layer,
    example_settings,
    lam_slider,
    manual,
    seed_slider,
)
from smoothing.data.examples import draw
from smoothing.data.formats import number
from smoothing.solver import Smoother
from smoothing.solver.theory import prior_paths

N, SIGMA, SEED, PATHS, TRUTH = 12, 0.3, 3, 10, "II"
T = np.linspace(0, 1, 150)


def picture(xi: float, lam: float, seed: int) -> Picture:
    x, y = draw(TRUTH, N, SIGMA, SEED, "random")
    t = (x - x[0]) / np.ptp(x)
    scale = SIGMA**2 / (N * lam)  # the prior's b, by which λ = σ² / (n·b)
    prior = prior_paths.proper_cubic_prior(xi / scale)
    bayes, spline = Smoother(t, y, penalty=prior).fit(lam), Smoother(t, y).fit(lam)
    mean, known = bayes(T), SIGMA / bayes.sigma  # here σ is given, where a fit estimates it
    low, high = (mean + known * (edge - mean) for edge in bayes.band(T))
    before = prior_paths.sample_paths(scale * prior.function(T, T), PATHS, seed)
    after = mean + known * (bayes.draws(T, PATHS, seed=seed) - mean)
    gap = float(np.abs(mean - spline(T)).max())
    posterior = [
        Layer("band", "95% band", palette.FIT, T, low, high),
        Layer("paths", f"{PATHS} random curves", palette.DRAW, T, after),
        data_layer(t, y),
        Layer("line", "Posterior mean", palette.FIT, T, mean),
        Layer("line", "Spline", palette.ORDERS[5], T, spline(T)),
    ]
    return Picture(
        [
            Plot(
                "Before the data: the prior",
                "t",
                "f",
                [Layer("paths", f"{PATHS} random curves", palette.DRAW, T, before)],
            ),
            Plot("After the data: the posterior", "t", "f", posterior, y_range=(-1.2, 3.2)),
        ],
        f"The posterior mean is at most {number(gap)} from the spline.",
        example_settings(TRUTH, N, SIGMA, SEED, spacing="random", draws=PATHS, **manual(lam)),
        {"gap": gap},
    )


LESSON = Lesson(
    source="Wahba 1978",
    question="What must you believe about a curve for the spline to be your best guess?",
    text="Before seeing data, believe that the curve f is a random line, plus a path whose slope wanders "
    "at random. That belief is the prior. The n points, with noise of size σ, narrow it to a band: "
    "the posterior. As the line's variance ξ (xi) grows, you claim to know less about it, and the "
    "posterior's mean becomes the smoothing spline. That is where the spline's error bands come "
    "from.",
    symbols={
        "t": "the place, from 0 to 1",
        "θ₀, θ₁": "the line's height and slope",
        "N(0, ξ)": "normal, with mean 0 and variance ξ",
        "W": "a random walk (Brownian motion)",
        "b": "how fast the slope wanders",
        "λ": "the spline's smoothing",
    },
    formula=r"f(t) = \theta_0 + \theta_1 t + \sqrt{b} \int_0^t W(u)\,du, \qquad"
    r" \theta_j \sim N(0, \xi), \qquad \lambda = \frac{\sigma^2}{n b}",
    exercise="Raise ξ tenfold at a time, and watch the distance to the spline. By what factor does it fall?",
    controls=[
        Slider(
            "xi",
            "Prior variance ξ",
            "How little is assumed about the line.",
            1e-3,
            1e6,
            0.01,
            log=True,
            plays=True,
        ),
        lam_slider(1e-6, 1e-1, 1e-4),
        seed_slider("Seed of the random curves", "Each seed gives another set of curves."),
    ],
    picture=picture,
)
