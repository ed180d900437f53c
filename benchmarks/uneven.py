"""A λ that varies along x, beside mgcv's adaptive smoother: python benchmarks/uneven.py."""

import argparse
import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from peers import cpu_timed, in_r, one_thread
from processor import print_processor
from signals import UNEVEN

import smoothing
from smoothing.solver import Fit

OURS = {"`auto`": smoothing.auto, "`adaptive=True`": partial(smoothing.fit, adaptive=True)}
# mgcv's k, and half of it, are both tried. Its time grows faster than k², which sets the ceiling.
KNOTS = dict.fromkeys(UNEVEN, 320) | {"HeaviSine": 160, "impact": 160, "logistic": 80}
MOST_ERROR, LEAST_SPEED = 1.15, 20


def ours(name: str, seed: int, method: Callable[..., Fit]) -> tuple[float, float]:
    """The seconds and the error."""
    x, y = UNEVEN[name].draw(seed)
    fitted = method(x, y).fitted  # also loads the compiled loops
    seconds = np.median([cpu_timed(lambda: method(x, y).fitted)[0] for _ in range(3)])
    return float(seconds), UNEVEN[name].error(x, fitted)


def theirs(name: str, seed: int, k: int) -> tuple[float, float]:
    """`bam` finds the same REML fit as `gam`, and sooner."""
    x, y = UNEVEN[name].draw(seed)
    call = f"fitted(bam(y ~ s(x, bs='ad', k={k}), method='fREML'))"
    seconds, fitted = in_r(call, "suppressMessages(library(mgcv))", cpu=True, x=x, y=y)
    return seconds, UNEVEN[name].error(x, fitted)


def row(name: str, seeds: range) -> bool:
    """Prints the comparison with the better of mgcv's two fits, and says whether both targets hold."""
    ks = KNOTS[name] // 2, KNOTS[name]
    peers = {k: np.mean([theirs(name, seed, k) for seed in seeds], axis=0) for k in ks}
    k = min(ks, key=lambda k: peers[k][1])
    cells = [name, str(k), f"{peers[ks[1]][1] / peers[ks[0]][1]:.2f}", f"{peers[k][0]:.2f}"]
    holds = True
    for method in OURS.values():
        seconds, error = np.mean([ours(name, seed, method) for seed in seeds], axis=0) / peers[k]
        worse, slow = bool(error > MOST_ERROR), bool(1 / seconds < LEAST_SPEED)
        cells += [f"{error:.2f}{', missed' * worse}", f"{1 / seconds:.0f}{', missed' * slow}"]
        holds &= not (worse or slow)
    print("|", " | ".join(cells), "|", flush=True)
    return holds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=1)
    parser.add_argument("--curves", nargs="+", choices=UNEVEN, default=list(UNEVEN))
    options = parser.parse_args()
    own = " | ".join(f"error of {name} | times as fast" for name in OURS)
    print(f"| curve | k | doubling k | mgcv, s | {own} |\n" + "| --- " * 8 + "|")
    held = [row(name, range(options.draws)) for name in options.curves]
    return int(not all(held))


if __name__ == "__main__":
    print_processor()
    one_thread()
    sys.exit(main())
