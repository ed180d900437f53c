"""What a season, a shape and a point cost on 100,000 points, in fits at a given λ."""

from functools import partial

import numpy as np
from peers import cpu_seconds
from processor import print_processor
from scipy.signal import lfilter

import smoothing

MODELS = {
    "GCV": {},
    "AR(1), ρ estimated": {"noise": smoothing.AR1(), "lam": "reml"},
    "Robust": {"robust": True},
    "Adaptive": {"adaptive": True},
    "Varying noise": {"varying_noise": True},
}


def sample(harmonics: int, rho: float, n: int = 100_000) -> tuple[np.ndarray, np.ndarray]:
    random = np.random.default_rng(0)
    x = np.sort(random.uniform(0, 40, n))
    season = sum(np.sin(2 * np.pi * k * x + k) / k for k in range(1, harmonics + 1))
    return x, np.sin(x / 4) + season + lfilter([1], [1, -rho], random.normal(0, 0.5, n))


if __name__ == "__main__":
    print_processor()
    unit = cpu_seconds(partial(smoothing.fit, *sample(2, 0), lam=1e-6), 20)
    print(f"A fit at a given λ: {1000 * unit:.1f} ms")
    print("\n| model | 2 harmonics | 6 harmonics |\n| --- | --- | --- |")
    for name, options in MODELS.items():
        rho = 0.5 * ("noise" in options)
        costs = [cpu_seconds(partial(smoothing.fit, *sample(k, rho), season=1, **options), 1) for k in (2, 6)]
        print(f"| {name} | {costs[0] / unit:.0f} | {costs[1] / unit:.0f} |", flush=True)

    x, noise = sample(0, 0)[0] / 40, np.random.default_rng(1).normal(0, 0.1, 100_000)
    logistic = 1 / (1 + np.exp(-25 * (x - 0.5)))
    print("\n| data | keywords | cost |\n| --- | --- | --- |")
    for name, y, known in (
        ("logistic", logistic + noise, {"through": [(0, 0)]}),
        *(
            ("logistic", logistic + noise, {"shape": shape})
            for shape in ("increasing", "convex", "nonnegative")
        ),
        ("500 waves", np.sin(3000 * x) + noise, {"shape": "nonnegative"}),
        ("random walk", logistic + noise.cumsum() / 30, {"shape": "increasing"}),
    ):
        cost = cpu_seconds(partial(smoothing.fit, x, y, **known), 1) / unit
        print(f"| {name} | {known} | {cost:.0f} |", flush=True)
