"""The first derivative of `auto` beside PyNumDiff's, on its six systems: python benchmarks/derivatives.py."""

import argparse
import sys

import numpy as np
from peers import one_thread
from processor import print_processor
from pynumdiff import rtsdiff, savgoldiff, tvrdiff
from pynumdiff.optimize import optimize
from pynumdiff.utils import simulate

import smoothing

SYSTEMS = "sine", "triangle", "pop_dyn", "linear_autonomous", "pi_cruise_control", "lorenz_x"
PEERS = {method.__name__: method for method in (rtsdiff, savgoldiff, tvrdiff)}
DURATION, STEP, SIGMA = 4, 0.01, 0.1
BANDLIMIT = 3  # Hz: what the optimiser asks of a user who lacks the truth
# The optimiser's own starting points take many minutes. These span them, and its bounds are unchanged.
FEWER_STARTS = {
    "rtsdiff": {"log_qr_ratio": [1.0, 5.0, 9.0]},
    "savgoldiff": {"degree": [2, 5, 10], "window_size": [11, 31, 91, 201], "smoothing_win": [3, 11, 31, 91]},
    "tvrdiff": {"gamma": [0.01, 1.0, 100.0], "huberM": [6.0]},
}


def sample(system: str, seed: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The times, the noisy positions and the true slope."""
    y, _, slope = getattr(simulate, system)(DURATION, noise_parameters=(0, SIGMA), random_seed=seed, dt=STEP)
    return STEP * np.arange(len(y)), y, slope


def rmse(estimate: np.ndarray, slope: np.ndarray) -> float:
    return float(np.sqrt(np.mean((estimate - slope) ** 2)))


def ours(system: str, seed: int) -> float:
    t, y, slope = sample(system, seed)
    return rmse(smoothing.auto(t, y)(t, nu=1), slope)


def theirs(system: str, seed: int, peer: str, knows_truth: bool, all_starts: bool) -> float:
    _, y, slope = sample(system, seed)
    aim = {"dxdt_truth": slope} if knows_truth else {"bandlimit": BANDLIMIT}
    space = {} if all_starts else dict(FEWER_STARTS[peer])
    if (system, peer) == ("triangle", "tvrdiff"):  # as in PyNumDiff's own comparison, for straight sides
        space["order"] = {1, 2, 3}
    settings, _ = optimize(PEERS[peer], y, STEP, search_space_updates=space, parallel=False, **aim)
    return rmse(PEERS[peer](y, STEP, **settings)[1], slope)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--truth", action="store_true", help="tune the peers against the true derivative")
    parser.add_argument("--all-starts", action="store_true", help="use the optimiser's own starting points")
    options = parser.parse_args()
    names = " | ".join(f"`{peer}`" for peer in PEERS)
    print(f"| system | `auto` | {names} | ours over the best |\n" + "| --- " * 6 + "|")
    ratios = []
    for system in SYSTEMS:
        error = ours(system, options.seed)
        peers = [theirs(system, options.seed, peer, options.truth, options.all_starts) for peer in PEERS]
        ratios.append(error / min(peers))
        errors = " | ".join(f"{value:.3f}" for value in (error, *peers))
        verdict = f"{ratios[-1]:.2f}{', missed' * bool(ratios[-1] > 1)}"
        print(f"| `{system}` | {errors} | {verdict} |", flush=True)
    return int(max(ratios) > 1)


if __name__ == "__main__":
    print_processor()
    one_thread()
    sys.exit(main())
