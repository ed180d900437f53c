"""Time `fit_many` beside a loop of `fit`, and one of SciPy's GCV fits: python benchmarks/many.py.

With --workers, time `auto` on two worker processes against one instead.
"""

import argparse
from concurrent.futures import Executor, ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from peers import timed
from scipy.interpolate import make_smoothing_spline

import smoothing

X = np.linspace(0, 24, 200)
SERIES, BY_SCIPY, REPEATS = 384, 48, 5


def plate(count: int, seed: int) -> np.ndarray:
    """Growth curves, a column for each well."""
    random = np.random.default_rng(seed)
    rates, middles = random.uniform(0.3, 1.5, count), random.uniform(6, 16, count)
    return 1 / (1 + np.exp(-rates * (X[:, None] - middles))) + random.normal(0, 0.03, (X.size, count))


def together(y: np.ndarray) -> list[np.ndarray]:
    return [fit.fitted for fit in smoothing.fit_many(X, y).values()]


def looped(y: np.ndarray) -> list[np.ndarray]:
    return [smoothing.fit(X, column).fitted for column in y.T]


def by_scipy(y: np.ndarray) -> list[np.ndarray]:
    return [make_smoothing_spline(X, column)(X) for column in y.T[:BY_SCIPY]]


def by_auto(y: np.ndarray, executor: Executor) -> int:
    return len(smoothing.fit_many(X, y, auto=True, executor=executor))


def time_workers(count: int) -> None:
    spawn = get_context("spawn")
    with ProcessPoolExecutor(1, spawn) as one, ProcessPoolExecutor(2, spawn) as two:
        for pool in (one, two):
            by_auto(plate(min(count, 200), REPEATS), pool)  # starts the workers, and loads their kernels
        runs = np.array(
            [[timed(by_auto, plate(count, seed), pool)[0] for pool in (one, two)] for seed in range(REPEATS)]
        )
    (alone, paired), ratio = np.median(runs, axis=0), np.median(runs[:, 0] / runs[:, 1])
    print(f"{count:,} series of 200 by auto: {alone:.1f} s on one worker process, and {paired:.1f} s on two,")
    print(f"which is {ratio:.2f} times as fast.")


def time_one_process() -> None:
    together(plate(2, 0))  # loads the compiled kernels
    runs = [
        [timed(job, plate(SERIES, seed))[0] for job in (together, looped, by_scipy)]
        for seed in range(REPEATS)
    ]
    ours, loop, scipy = np.median(runs, axis=0) * [1, 1, SERIES / BY_SCIPY]
    print(f"{SERIES} series of 200: {1e3 * ours:.0f} ms, {loop / ours:.1f} times as fast as a loop,")
    print(f"and {scipy / ours:.0f} times as fast as SciPy, timed on {BY_SCIPY} of them.")
    print(f"10,000 series: {timed(together, plate(10_000, 0))[0]:.1f} s.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", action="store_true", help="time two worker processes against one")
    parser.add_argument("--series", type=int, default=2000, help="how many series, with --workers")
    options = parser.parse_args()
    if options.workers:
        time_workers(options.series)
    else:
        time_one_process()
