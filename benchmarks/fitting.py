"""Time a fit beside R, SciPy and whittaker-eilers: python benchmarks/fitting.py [--repeats K] [--plot FILE].

Needs Rscript (Debian's r-base-core) and the `benchmark` extra.
"""

import argparse
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from peers import in_r, timed
from processor import print_processor
from scipy.interpolate import make_smoothing_spline
from whittaker_eilers import WhittakerSmoother

import smoothing
from smoothing.analysis.palette import FIT
from smoothing.data.examples import EXAMPLES

TRUTH, SIGMA, GIVEN_LAM = EXAMPLES["III"], 0.1, 1.3e-9
Peer = Callable[[np.ndarray, np.ndarray], tuple[float, np.ndarray]]


def sample(n: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    generator = np.random.default_rng(seed)
    x = generator.random(n)
    return x, TRUTH(x) + SIGMA * generator.standard_normal(n)


def r_spline(options: str, x: np.ndarray, y: np.ndarray) -> tuple[float, np.ndarray]:
    return in_r(f"predict(smooth.spline(x, y{options}), x)$y", x=x, y=y)


def with_sorting(smooth: Callable[..., np.ndarray], x: np.ndarray, y: np.ndarray) -> tuple[float, np.ndarray]:
    """These peers take only ascending x, so they sort as we do."""

    def job() -> np.ndarray:
        order, fitted = np.argsort(x), np.empty(len(x))
        fitted[order] = smooth(x[order], y[order])
        return fitted

    return timed(job)


def scipy_gcv(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return make_smoothing_spline(x, y)(x)


def whittaker(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    spread = (x - x[0]) * 1e6 / np.diff(x).min() * 1e-11  # it refuses gaps below 1e-6
    smoother = WhittakerSmoother(lmbda=1.0, order=2, data_length=len(x), x_input=spread.tolist())
    return np.array(
        smoother.smooth_optimal(y.tolist(), break_serial_correlation=False).get_optimal().get_smoothed()
    )


class Job(NamedTuple):
    n: int
    lam: float | str
    peer_name: str
    peer: Peer


ALL_KNOTS = partial(r_spline, ", all.knots=TRUE")
JOBS = [
    Job(1_000, "gcv", "SciPy", partial(with_sorting, scipy_gcv)),
    Job(100_000, "gcv", "SciPy", partial(with_sorting, scipy_gcv)),
    Job(100_000, "gcv", "whittaker-eilers", partial(with_sorting, whittaker)),
    Job(100_000, "gcv", "R, all knots", ALL_KNOTS),
    Job(1_000_000, "gcv", "R, all knots", ALL_KNOTS),
    Job(1_000_000, "gcv", "R, thinned knots", partial(r_spline, "")),
    Job(
        1_000_000, GIVEN_LAM, "R, all knots", partial(r_spline, f", all.knots=TRUE, lambda={GIVEN_LAM * 1e6}")
    ),
]


def compare(job: Job, repeats: int) -> tuple[str, float | None]:
    """A row of the table, and the ratio of the median times. Each repeat has new data."""
    ours, theirs, refusal = [], [], ""
    for seed in range(repeats):
        x, y = sample(job.n, seed)
        seconds, fitted = timed(lambda x, y: smoothing.fit(x, y, lam=job.lam).fitted, x, y)
        ours.append((seconds, np.mean((fitted - TRUTH(x)) ** 2)))
        try:
            seconds, fitted = job.peer(x, y)
            theirs.append((seconds, np.mean((fitted - TRUTH(x)) ** 2)))
        except Exception as error:
            refusal = str(error).splitlines()[0][:50]
    seconds, error = np.median(ours, axis=0)
    start = (
        f"| {'GCV' if job.lam == 'gcv' else 'given λ'}, n = {job.n:,} | {job.peer_name} | {1e3 * seconds:.3g}"
    )
    if not theirs:
        return f"{start} | fails: {refusal} | | {error:.1e} | |", None
    peer_seconds, peer_error = np.median(theirs, axis=0)
    failures = f" (failed {repeats - len(theirs)} of {repeats})" if refusal else ""
    ratio = peer_seconds / seconds
    return (
        f"{start} | {1e3 * peer_seconds:,.0f}{failures} | {ratio:.1f} | {error:.1e} | {peer_error:.1e} |",
        ratio,
    )


def plot(ratios: dict[str, float], path: str) -> None:
    figure = Figure((7.5, 0.6 + 0.35 * len(ratios)), layout="constrained")
    axes = figure.subplots()
    axes.bar_label(axes.barh(list(ratios), list(ratios.values()), color=FIT.color), fmt=" %.0f×")
    axes.set(xscale="log", xlim=(1, 2 * max(ratios.values())), xlabel="Times as fast as the peer")
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--plot", help="an image file for the ratios")
    options = parser.parse_args()
    smoothing.fit(*sample(100, 0))  # loads the compiled kernels
    print("| job | peer | ours, ms | peer, ms | times as fast | our error | peer's error |")
    print("| --- " * 7 + "|")
    ratios = {}
    for job in JOBS:
        row, ratio = compare(job, options.repeats)
        print(row, flush=True)
        if ratio:
            ratios[f"{job.peer_name}: {'GCV' if job.lam == 'gcv' else 'given λ'}, n = {job.n:,}"] = ratio
    if options.plot:
        plot(ratios, options.plot)


if __name__ == "__main__":
    print_processor()
    main()
