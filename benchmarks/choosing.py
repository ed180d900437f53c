"""What it costs to choose the model from the data: python benchmarks/choosing.py."""

import argparse
import sys

import numpy as np
from peers import cpu_timed, in_new_process, one_thread
from processor import print_processor
from scipy.signal import lfilter
from signals import Signal, doppler

import smoothing
from smoothing.data.examples import EXAMPLES

CASES = "even curve", "uneven curve", "AR(1) noise", "outliers"
SIGMA, RHO = 0.1, 0.6
MOVED_SHARE, MOVED_BY = 0.03, 15 * SIGMA
MOST_FITS = 500


def sample(case: str, n: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """x, y and the truth."""
    signal = Signal(doppler if case == "uneven curve" else EXAMPLES["III"], n, SIGMA)
    x, y = signal.draw(0)
    truth = signal.curve(x)
    if case == "AR(1) noise":
        y = truth + lfilter([np.sqrt(1 - RHO**2)], [1, -RHO], y - truth)
    if case == "outliers":
        random = np.random.default_rng(1)
        y += (random.random(n) < MOVED_SHARE) * random.choice([-MOVED_BY, MOVED_BY], n)
    return x, y, truth


def choose(case: str, n: int) -> tuple[float, float, float]:
    """The seconds of `auto` and of a fit at a given λ, and the error of `auto` over GCV's."""
    smoothing.auto(*sample(case, 2000)[:2])  # loads the compiled loops
    x, y, truth = sample(case, n)
    plain = smoothing.fit(x, y)
    given = np.median([cpu_timed(lambda: smoothing.fit(x, y, lam=plain.lam).fitted)[0] for _ in range(9)])
    seconds, fitted = cpu_timed(lambda: smoothing.auto(x, y).fitted)
    return seconds, float(given), float(np.sum((fitted - truth) ** 2) / np.sum((plain.fitted - truth) ** 2))


def suggest_seconds(case: str) -> float:
    x, y, _ = sample(case, 2000)
    smoothing.suggest(x, y)
    return float(np.median([cpu_timed(smoothing.suggest, x, y)[0] for _ in range(3)]))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--million", nargs="*", choices=CASES, default=["uneven curve"], metavar="CASE")
    options = parser.parse_args()
    print(
        "| data | `auto`, s | a given λ, ms | in such fits | error over GCV's | `suggest` on 2,000, s |\n"
        + "| --- " * 6
        + "|"
    )
    costs = []
    for case in CASES:
        seconds, given, error = choose(case, 100_000)
        costs.append(seconds / given)
        cost = f"{seconds:.2f} | {1e3 * given:.1f} | {costs[-1]:,.0f}{', missed' * (costs[-1] > MOST_FITS)}"
        print(f"| {case} | {cost} | {error:.2g} | {suggest_seconds(case):.2f} |", flush=True)
    for case in options.million:
        (seconds, given, error), peak = in_new_process(choose, case, 1_000_000)
        print(
            f"\n1,000,000 points, {case}: {seconds:.1f} s, or {seconds / given:,.0f} fits. "
            f"The error is {error:.2g} of GCV's, and the process peaks at {peak / 1e9:.2f} GB."
        )
    return int(max(costs) > MOST_FITS)


if __name__ == "__main__":
    print_processor()
    one_thread()
    sys.exit(main())
