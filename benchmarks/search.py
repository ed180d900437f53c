"""What the searches cost, and whether bins find the whole ladder's λ: python benchmarks/search.py."""

import argparse
from functools import partial

import numpy as np
from peers import timed
from processor import print_processor
from scipy.signal import lfilter

import smoothing
from smoothing.data.examples import EXAMPLES
from smoothing.solver import Smoother
from smoothing.solver.choice.search import Ladder

TRUTH = EXAMPLES["III"]


def costs(repeats: int) -> None:
    ar1, warnings = [], []
    for seed in range(-1, repeats):  # the first round loads the kernels
        random = np.random.default_rng(seed + 1)
        x = random.random(100_000)
        noise = np.empty(x.size)
        x = (np.argsort(np.argsort(x)) + 0.5) / x.size  # even, but unsorted
        noise[np.argsort(x)] = lfilter([0.08], [1, -0.6], random.normal(size=x.size))
        y = TRUTH(x) + noise
        given = timed(partial(smoothing.fit, x, y, lam=1e-9))[0]
        ar1.append(timed(partial(smoothing.fit, x, y, lam="reml", noise=smoothing.AR1()))[0] / given)
        x = random.random(1_000_000)
        y = TRUTH(x) + random.normal(0, 0.1, x.size)
        given = timed(partial(smoothing.fit, x, y, lam=1e-9))[0]
        warnings.append(timed(partial(getattr, smoothing.fit(x, y), "warnings"))[0] / given)
    print(f"AR(1) with ρ estimated, n = 100,000: {np.median(ar1[1:]):.1f} fits at a given λ (at most 60)")
    print(f"fit.warnings, n = 1,000,000: {np.median(warnings[1:]):.1f} fits at a given λ (at most 4)")


def problem(seed: int) -> Smoother:
    """A slow wave, with a quick one that is often just strong enough to give V a second minimum."""
    random = np.random.default_rng(seed)
    n = int(random.integers(30_000, 60_000))
    x = [np.linspace(0, 1, n), random.random(n), random.beta(2, 5, n), random.random(n).round(4)][seed % 4]
    cycles = 10 ** random.uniform(1, 3.7)
    size = np.sqrt(cycles / n) * random.choice([0, 2, 3, 4, 5, 30])
    weights = random.uniform(0.2, 5, n) if seed % 5 == 0 else None
    noise = lfilter([1], [1, -0.1 * (seed % 7 == 0)], random.normal(size=n))
    y = 10 ** random.uniform(-1, 2) * np.sin(7 * x) + size * np.sin(2 * np.pi * cycles * x)
    return Smoother(x, y + noise / np.sqrt(1 if weights is None else weights), 1 + seed % 3, weights=weights)


def whole_ladder(smoother: Smoother) -> list[tuple[float, float]]:
    ladder, formula = Ladder(smoother.engine), partial(smoother.chooser.formula, "gcv", 0.0)
    return ladder.minima(
        lambda sample: formula(sample.scan, sample.scan),
        lambda sample: formula(sample.part(slice(-1)).scan, sample.part(slice(1, None)).scan),
    )


def agreement(count: int) -> None:
    same = short = several = 0
    for seed in range(count):
        smoother = problem(seed)
        ours = smoother.chooser.minima("gcv")[0][0]
        short += "coarse" not in vars(smoother.chooser.ladder)
        theirs = whole_ladder(smoother)[0][0]
        values = smoother.criteria().gcv
        several += np.count_nonzero((values[1:-1] < values[:-2]) & (values[1:-1] < values[2:])) > 1
        same += (agrees := bool(np.isclose(ours, theirs, rtol=1e-9, atol=0)))
        if not agrees:
            print(f"Problem {seed}: s = {ours:.6g}, but the whole ladder gives {theirs:.6g}")
    print(f"The same λ in {same} of {count} problems. On bins alone: {short}. Several minima: {several}.")


if __name__ == "__main__":
    print_processor()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--problems", type=int, default=300)
    options = parser.parse_args()
    costs(options.repeats)
    agreement(options.problems)
