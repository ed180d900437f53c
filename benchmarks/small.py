"""Fits of the sizes that people bring: python benchmarks/small.py [--against CHECKOUT].

Needs Rscript. CHECKOUT is a folder with another version of this project, whose `auto` is timed beside ours.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from peers import in_r, timed
from processor import print_processor

import smoothing
from smoothing.data.examples import EXAMPLES

ROUNDS, SIZES, SIGMA, RHO = 5, (50, 1000), 0.1, 0.6


def sample(n: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    random = np.random.default_rng(seed)
    x = random.random(n)
    return x, EXAMPLES["III"](x) + SIGMA * random.standard_normal(n)


def gcv_and_r(n: int, seed: int) -> tuple[float, float]:
    """The mean of many fits, since R's clock counts milliseconds."""
    (x, y), count = sample(n, seed), 20_000 // n + 40
    one = "predict(smooth.spline(x, y, all.knots=TRUE), x)$y"
    theirs = in_r(
        f"{{ for (k in 1:{count}) {one}; 0 }}", setup="invisible(smooth.spline(1:9, sin(1:9)))", x=x, y=y
    )
    ours = timed(lambda: [smoothing.fit(x, y).fitted for _ in range(count)])
    return ours[0] / count, theirs[0] / count


def auto_seconds(n: int) -> float:
    """The mean over twenty draws, since some need more trials than others."""
    draws = [sample(n, seed) for seed in range(20)]
    rounds = [timed(lambda: [smoothing.auto(x, y).fitted for x, y in draws])[0] for _ in ("loads", "counts")]
    return rounds[-1] / len(draws)


def auto_in(checkout: Path) -> list[float]:
    program = "import small; print(*map(small.auto_seconds, small.SIZES))"
    path = os.pathsep.join([str(checkout.resolve()), str(Path(__file__).parent)])
    command = [sys.executable, "-P", "-c", program]
    return list(map(float, subprocess.check_output(command, env=os.environ | {"PYTHONPATH": path}).split()))


def rho_and_given(seed: int) -> tuple[float, float]:
    """The noise is the model's own: its correlation falls with the distance in x."""
    random = np.random.default_rng(seed)
    x = np.sort(random.random(100_000))
    noise, links = random.standard_normal(len(x)), RHO ** (np.diff(x) / np.median(np.diff(x)))
    for i, link in enumerate(links.tolist(), start=1):
        noise[i] = link * noise[i - 1] + (1 - link**2) ** 0.5 * noise[i]
    y = EXAMPLES["III"](x) + SIGMA * noise
    given = np.median([timed(lambda: smoothing.fit(x, y, lam=1e-8).fitted)[0] for _ in range(9)])
    return timed(lambda: smoothing.fit(x, y, noise=smoothing.AR1()).fitted)[0], float(given)


def row(job: str, peer: str, pairs: list[tuple[float, float]]) -> None:
    (ours, theirs), ratio = np.median(pairs, axis=0), np.median([b / a for a, b in pairs])
    verdict = f"{ratio:.2f} times as fast" if ratio > 0.2 else f"costs {1 / ratio:.0f}"
    print(f"| {job} | {peer} | {1e3 * ours:.3g} | {1e3 * theirs:.3g} | {verdict} |", flush=True)


if __name__ == "__main__":
    print_processor()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    other = parser.parse_args().against
    rho_and_given(0)  # loads the kernels
    print("| job | against | ours, ms | that, ms | ratio |\n" + "| --- " * 5 + "|")
    for n in SIZES:
        row(f"GCV, n = {n:,}", "R, all knots", [gcv_and_r(n, seed) for seed in range(ROUNDS)])
    row("AR(1) with ρ estimated, n = 100,000", "a given λ", [rho_and_given(seed) for seed in range(ROUNDS)])
    if other:
        runs = [(auto_in(Path(__file__).parents[1]), auto_in(other)) for _ in range(ROUNDS)]
        for k, n in enumerate(SIZES):
            row(f"`auto`, n = {n:,}", str(other), [(ours[k], theirs[k]) for ours, theirs in runs])
