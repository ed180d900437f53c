"""What measuring costs, in fits at a given λ, and how its intervals cover: python benchmarks/measuring.py."""

from collections.abc import Callable
from functools import partial

import numpy as np
from peers import cpu_seconds
from processor import print_processor
from scipy.integrate import quad

import smoothing

DRAWS = 1000
CURVES = {  # each with a range, and the x at which its level is crossed
    "logistic": (lambda x: 1 / (1 + np.exp(-12 * (x - 0.5))), 0.2, 0.7, 0.45),
    "sine on a slope": (lambda x: np.sin(2 * np.pi * x) + x, 0.1, 0.55, 0.6),
    "decay": (lambda x: 2 * np.exp(-4 * x), 0.1, 0.9, 0.3),
    "narrow peak": (lambda x: 2 * np.exp(-(((x - 0.5) / 0.05) ** 2) / 2), 0.3, 0.6, 0.44),
}


def costs(n: int) -> list[float]:
    random = np.random.default_rng(0)
    x = np.sort(random.random(n))
    y = np.sin(20 * x) + random.normal(0, 0.1, n)
    fit = smoothing.fit(x, y)
    unit = cpu_seconds(partial(smoothing.fit, x, y, lam=fit.lam))
    jobs = partial(fit.integral, 0, 1), partial(fit.mean_slope, 0, 1), fit.crossings
    return [cpu_seconds(job) / unit for job in jobs]


def coverage(curve: Callable, a: float, b: float, at: float) -> np.ndarray:
    random, x, covered = np.random.default_rng(0), np.linspace(0, 1, 100), []
    truths = quad(curve, a, b)[0], (curve(b) - curve(a)) / (b - a)
    for _ in range(DRAWS):
        fit = smoothing.fit(x, curve(x) + random.normal(0, 0.1, x.size))
        values, errors = np.transpose([fit.integral(a, b), fit.mean_slope(a, b)])
        crossed = any(each.x_low <= at <= each.x_high for each in fit.crossings(curve(at)))
        covered.append([*(np.abs(values - truths) <= 1.96 * errors), crossed])
    return np.mean(covered, axis=0)


if __name__ == "__main__":
    print_processor()
    print("| | area | mean slope | crossings |\n| --- | --- | --- | --- |")
    for n in (100_000, 1_000_000):
        print(f"| cost in fits, n = {n:,} | {' | '.join(f'{cost:.1f}' for cost in costs(n))} |")
    for name, case in CURVES.items():
        print(f"| coverage, {name} | {' | '.join(f'{share:.1%}' for share in coverage(*case))} |")
