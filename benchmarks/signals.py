"""Curves on [0, 1] that are sharp in places and flat in others.

The first four are from Donoho and Johnstone (1994), "Ideal spatial adaptation by wavelet shrinkage".
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

POSITIONS = np.array([10, 13, 15, 23, 25, 40, 44, 65, 76, 78, 81]) / 100


def doppler(x: np.ndarray) -> np.ndarray:
    return np.sqrt(x - x**2) * np.sin(2 * np.pi * 1.05 / (x + 0.05))


def bumps(x: np.ndarray) -> np.ndarray:
    heights = 4, 5, 3, 4, 5, 4.2, 2.1, 4.3, 3.1, 5.1, 4.2
    widths = 0.005, 0.005, 0.006, 0.01, 0.01, 0.03, 0.01, 0.01, 0.005, 0.008, 0.005
    return sum(h / (1 + abs(x - t) / w) ** 4 for t, h, w in zip(POSITIONS, heights, widths, strict=True))


def heavisine(x: np.ndarray) -> np.ndarray:
    return 4 * np.sin(4 * np.pi * x) - 2 * ((x > 0.3) & (x < 0.72))


def blocks(x: np.ndarray) -> np.ndarray:
    steps = 4, -5, 3, -4, 5, -4.2, 2.1, 4.3, -3.1, 2.1, -4.2
    return sum(step * (x > t) for t, step in zip(POSITIONS, steps, strict=True))


def spectrum(x: np.ndarray) -> np.ndarray:
    """Gaussian lines, narrow and broad, over a falling baseline."""
    lines = (0.15, 1.0, 0.004), (0.3, 0.4, 0.04), (0.42, 0.8, 0.005), (0.45, 0.5, 0.006), (0.75, 0.6, 0.06)
    return (2 - x) / 10 + sum(h * np.exp(-(((x - t) / w) ** 2) / 2) for t, h, w in lines)


def impact(x: np.ndarray) -> np.ndarray:
    """Still until it is struck at 0.3, and then ringing down."""
    return (x > 0.3) * np.exp(3 - 10 * x) * np.sin(2 * np.pi * 15 * (x - 0.3))


def logistic(x: np.ndarray) -> np.ndarray:
    return (1 + np.tanh(25 * (x - 0.5))) / 2


class Signal(NamedTuple):
    curve: Callable[[np.ndarray], np.ndarray]
    n: int
    sigma: float

    def draw(self, seed: int) -> tuple[np.ndarray, np.ndarray]:
        x = (np.arange(self.n) + 0.5) / self.n
        return x, self.curve(x) + np.random.default_rng(seed).normal(0, self.sigma, self.n)

    def error(self, x: np.ndarray, fitted: np.ndarray) -> float:
        return float(np.mean((fitted - self.curve(x)) ** 2))


UNEVEN = {
    "Doppler": Signal(doppler, 1024, 0.041),
    "Bumps": Signal(bumps, 1024, 0.095),
    "HeaviSine": Signal(heavisine, 1024, 0.42),
    "Blocks": Signal(blocks, 1024, 0.27),
    "spectrum": Signal(spectrum, 1000, 0.03),
    "impact": Signal(impact, 500, 0.03),
    "logistic": Signal(logistic, 200, 0.03),
}
