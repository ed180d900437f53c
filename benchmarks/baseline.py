"""The baseline beside pybaselines' arpls, and the peak table's errors: python benchmarks/baseline.py."""

import argparse
import sys
from functools import partial

import numpy as np
from peers import cpu_timed, one_thread
from processor import print_processor
from pybaselines import Baseline

import smoothing

NOISE, MOST_ERROR, MOST_COST = 0.05, 0.1, 500
CENTRES, HEIGHTS = np.array([0.12, 0.3, 0.5, 0.68, 0.87]), np.array([2, 3, 1.5, 4, 2.5])
DRIFTS = {
    "parabola": lambda x: 2 * (x - 0.4) ** 2 + x / 2,
    "one wave": lambda x: np.sin(2 * np.pi * x) + x,
    "two waves": lambda x: np.sin(4 * np.pi * x) / 2,
    "decay": lambda x: 3 * np.exp(-8 * x),
    "hump": lambda x: 3 * np.exp(-(((x - 0.5) / 0.2) ** 2) / 2),
}
SIZES = (500, 0.01), (1000, 0.004), (1000, 0.01), (2000, 0.006)  # points, and the peaks' σ
FIGURES = "x", "height", "width", "area"


def draw(drift: str, n: int, spread: float, seed: int) -> tuple[np.ndarray, np.ndarray]:
    x = np.linspace(0, 1, n)
    peaks = np.exp(-(((x[:, None] - CENTRES) / spread) ** 2) / 2) @ HEIGHTS
    return x, DRIFTS[drift](x) + peaks + np.random.default_rng(seed).normal(0, NOISE, n)


def baselines(draws: int) -> bool:
    print("| drift | ours, median | worst | `arpls`, median | worst | ours is closer | band covers |")
    print("| --- " * 7 + "|")
    holds = True
    for name, drift in DRIFTS.items():
        rows = []
        for seed in range(draws):
            x, y = draw(name, *SIZES[seed % len(SIZES)], seed)
            under = smoothing.baseline(x, y)
            ours, theirs = (abs(found - drift(x)) for found in (under.fitted, Baseline(x).arpls(y)[0]))
            rows.append([ours.max(), theirs.max(), np.mean(ours < 1.96 * under.stderr(x))])
        ours, theirs, covered = np.transpose(rows)
        errors = " | ".join(f"{how(each):.3f}" for each in (ours, theirs) for how in (np.median, np.max))
        print(f"| {name} | {errors} | {np.mean(ours < theirs):.0%} | {covered.mean():.0%} |", flush=True)
        holds &= ours.max() < MOST_ERROR and np.median(ours) <= np.median(theirs)
    return holds


def tables(draws: int) -> None:
    print(f"\n| fit | five peaks listed | area within 3% | {' | '.join(FIGURES)} |\n" + "| --- " * 7 + "|")
    n, spread = SIZES[-1]
    areas = HEIGHTS * spread * np.sqrt(2 * np.pi)
    truth = np.column_stack([CENTRES, HEIGHTS, np.full(5, spread * np.sqrt(8 * np.log(2))), areas])
    for method in (smoothing.fit, smoothing.auto):
        found = [method(*draw("one wave", n, spread, seed)).peak_table() for seed in range(draws)]
        values, errors = (
            np.array([[[getattr(p, name + end) for name in FIGURES] for p in sorted(t[:5])] for t in found])
            for end in ("", "_stderr")
        )
        shares = [
            np.mean([len(table) == 5 for table in found]),
            np.mean(abs(values[..., -1] / areas - 1) < 0.03),
            *np.mean(abs(values - truth) < 1.96 * errors, axis=(0, 1)),
        ]
        print(f"| `{method.__name__}` |", " | ".join(f"{share:.0%}" for share in shares), "|", flush=True)


def costs() -> bool:
    x, y = draw("one wave", 100_000, 0.005, 0)
    for centre in np.random.default_rng(0).random(300):
        y += np.exp(-(((x - centre) / 5e-5) ** 2) / 2)
    fit = smoothing.fit(x, y)
    one = min(cpu_timed(partial(smoothing.fit, x, y, lam=1e-8))[0] for _ in range(5))
    seconds, under = cpu_timed(smoothing.baseline, x, y)
    table_seconds, table = cpu_timed(fit.peak_table, under)
    print(f"\nOn 100,000 points, in fits at a given λ: the baseline {seconds / one:.0f},", end=" ")
    print(f"and a table of {len(table)} peaks {table_seconds / one:.0f}.")
    return max(seconds, table_seconds) < MOST_COST * one


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=60)
    draws = parser.parse_args().draws
    holds = baselines(draws)
    tables(draws)
    return int(not (costs() and holds))


if __name__ == "__main__":
    print_processor()
    one_thread()
    sys.exit(main())
