"""The kernels' speed, and how a fit's time and memory grow with n: python benchmarks/scaling.py."""

import re
from collections import Counter

import numpy as np
from fitting import sample
from peers import in_new_process, timed
from processor import print_processor

import smoothing
from smoothing.solver import Smoother
from smoothing.solver.engines.filter import passes, scan
from smoothing.solver.runtime import compiling

MODELS = {
    "Cubic spline": {},
    "AR(1), ρ given": {"noise": smoothing.AR1(0.3)},
    "AR(1), ρ estimated": {"noise": smoothing.AR1(), "lam": "reml"},
    "Periodic": {"penalty": smoothing.Periodic(1.0)},
    "L-spline, order 2": {"penalty": smoothing.LSpline([0, 5, 1])},
    "Robust": {"robust": True},
}


def fit_seconds(n: int, model: str = "Cubic spline", repeats: int = 3) -> float:
    def job(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return smoothing.fit(x, y, **MODELS[model]).fitted

    job(*sample(100, 0))
    return float(np.median([timed(job, *sample(n, seed))[0] for seed in range(repeats)]))


def vector_share(engine: object) -> float:
    """The share of the kernel's floating-point instructions that work on several lanes (x86 and ARM)."""
    assembly = compiling.assembly(scan.scan, passes.Variant(engine.layout, passes.LANES))
    x86 = re.findall(r"\bv?(?:add|sub|mul|div|fn?m(?:add|sub)\d+)([ps])d\b", assembly)
    arm = re.findall(r"\bf(?:add|sub|mul|div|ml[as]|n?madd|n?msub)\s+([vd])\d", assembly)
    kinds = Counter(x86 + arm)
    return (kinds["p"] + kinds["v"]) / kinds.total()


def kernel_table() -> None:
    n, s = 200_000, np.logspace(-9, -2, passes.LANES)
    print("| m | ns for each point and λ, one core | vector instructions |\n| --- | --- | --- |")
    for m in range(1, 7):
        engine = Smoother(*sample(n, 0), m).engine
        seconds = np.median([timed(engine.scan, s)[0] for _ in range(9)])
        print(f"| {m} | {1e9 * seconds / n / len(s):.1f} | {vector_share(engine):.0%} |")


def growth_tables() -> None:
    print(
        "\n| model | 100,000 rows, ms | 1,000,000 rows, ms | growth | over the cubic spline |\n"
        + "| --- " * 5
        + "|"
    )
    plain = None
    for model in MODELS:
        small, large = (fit_seconds(n, model) for n in (100_000, 1_000_000))
        plain = plain or large
        times = f"{1e3 * small:,.0f} | {1e3 * large:,.0f}"
        print(f"| {model} | {times} | {large / small:.1f} | {large / plain:.1f} |")
    (small, _), (large, peak) = (in_new_process(fit_seconds, n, "Cubic spline", 5) for n in (10**6, 10**7))
    print(f"\n10,000,000 rows: {large:.2f} s, {large / small:.1f} times 1,000,000; peak {peak / 1e9:.2f} GB")


if __name__ == "__main__":
    print_processor()
    kernel_table()
    growth_tables()
