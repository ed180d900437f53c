"""Accuracy under correlated noise and outliers, and the bands' coverage: python benchmarks/noise.py."""

import argparse
import sys
from typing import NamedTuple

import numpy as np
from processor import print_processor

import smoothing
from smoothing.data.examples import EXAMPLES
from smoothing.solver import Fit

N, SIGMA, RHO = 200, 0.2, 0.6
MOVED_SHARE, MOVED_BY = 0.05, 2.0
X = np.arange(N) / N
TRUTH = EXAMPLES["II"](X)
FINE = np.linspace(X[0], X[-1], 4 * N)  # a whole curve is more than its values at the data
AR1_FACTOR = np.linalg.cholesky(RHO ** np.abs(np.subtract.outer(np.arange(N), np.arange(N))))


class Figure(NamedTuple):
    name: str
    value: float
    low: float = -np.inf
    high: float = np.inf

    @property
    def holds(self) -> bool:
        return self.low <= self.value <= self.high

    def __str__(self) -> str:
        ends = (("at least", self.low), ("at most", self.high))
        target = ", ".join(f"{words} {end:g}" for words, end in ends if np.isfinite(end))
        return f"{self.name:<58}{self.value:8.3f}   {target:<30}{'holds' if self.holds else 'MISSED'}"


def error(fit: Fit) -> float:
    """R, the mean squared distance from the truth."""
    return float(np.mean((fit.fitted - TRUTH) ** 2))


def warns(fit: Fit) -> bool:
    return any(advice.kind == "correlation" for advice in fit.advice())


def covered(band: tuple[np.ndarray, np.ndarray], truth: np.ndarray) -> np.ndarray:
    return (band[0] <= truth) & (truth <= band[1])


def one_draw(random: np.random.Generator) -> dict[str, float]:
    y = TRUTH + SIGMA * random.standard_normal(N)
    correlated = TRUTH + SIGMA * AR1_FACTOR @ random.standard_normal(N)
    moved, rows = y.copy(), random.choice(N, round(MOVED_SHARE * N), replace=False)
    moved[rows] += random.choice([-MOVED_BY, MOVED_BY], len(rows))
    clean, misled = smoothing.fit(X, y), smoothing.fit(X, correlated)
    mended = smoothing.fit(X, correlated, lam="reml", noise=smoothing.AR1())
    return {
        "gain": error(misled) / error(mended),
        "rho": mended.noise.rho,
        "warned": warns(misled),
        "false alarm": warns(clean),
        "clean": error(clean),
        "robust": error(smoothing.fit(X, moved, robust=True)),
        "pointwise": covered(clean.band(X), TRUTH).mean(),
        "simultaneous": covered(clean.band(FINE, simultaneous=True), EXAMPLES["II"](FINE)).all(),
    }


def measure(draws: int, seed: int) -> list[Figure]:
    random = np.random.default_rng(seed)
    results = [one_draw(random) for _ in range(draws)]
    median, mean = (
        {name: float(average([result[name] for result in results])) for name in results[0]}
        for average in (np.median, np.mean)
    )
    return [
        Figure("AR(1) noise: median of GCV's error over the AR(1) fit's", median["gain"], low=2.5),
        Figure("AR(1) noise: median estimate of ρ", median["rho"], RHO - 0.1, RHO + 0.1),
        Figure("AR(1) noise: share with the correlation warning", mean["warned"], low=0.9),
        Figure("Independent noise: share with that warning", mean["false alarm"], high=0.05),
        Figure(
            "Outliers: robust median error over the clean one", median["robust"] / median["clean"], high=1.5
        ),
        Figure("Pointwise 95% bands: mean coverage", mean["pointwise"], 0.93, 0.98),
        Figure("Simultaneous 95% bands: share that hold the whole curve", mean["simultaneous"], low=0.9),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=400)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    print(f"Example II, n = {N}, σ = {SIGMA}, {options.draws} draws. An error is a mean squared error.")
    figures = measure(options.draws, options.seed)
    print(*figures, sep="\n")
    return int(not all(figure.holds for figure in figures))


if __name__ == "__main__":
    print_processor()
    sys.exit(main())
