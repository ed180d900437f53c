"""Time a study beside a loop of SciPy GCV fits on the same draws: python benchmarks/study.py."""

import numpy as np
from peers import timed
from processor import print_processor
from scipy.interpolate import make_smoothing_spline

from smoothing.analysis.study import Tally, run_study, unit_noise
from smoothing.data.examples import draw

EXAMPLE, SIGMA, N, RUNS = "III", 0.1, 50, 1000


def ours(runs: int = RUNS) -> Tally:
    return list(run_study(EXAMPLE, SIGMA, runs, N))[-1]


def scipy_loop() -> None:
    x, truth = draw(EXAMPLE, N, 0.0, 0)
    for noise in np.vstack(list(unit_noise(N, RUNS, 0))):
        make_smoothing_spline(x, truth + SIGMA * noise)(x)


if __name__ == "__main__":
    print_processor()
    ours(1)  # loads the compiled kernels
    seconds, peer = np.median([timed(ours)[0] for _ in range(5)]), timed(scipy_loop)[0]
    print(f"Five rules: {seconds:.3f} s. SciPy, GCV alone: {peer:.1f} s. {peer / seconds:.0f} times as fast.")
