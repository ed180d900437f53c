"""Test functions with exact derivatives of every order, and noisy draws from them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from math import comb, factorial, perm, pi, prod

import numpy as np
from numpy.polynomial import HermiteE, Polynomial
from numpy.typing import ArrayLike

from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array

SPACINGS = ("even", "random", "clustered")
CLUSTERS = np.array([0.08, 0.3, 0.55, 0.9])
OUTLIER_SIZE = 10  # in standard deviations of the noise
# The spectrum's peaks: the centre, the standard deviation and the height of each.
PEAKS = ((0.08, 0.004, 1.5), (0.17, 0.003, 2.0), (0.2, 0.005, 1.0), (0.5, 0.06, 0.8), (0.8, 0.05, 0.5))


@dataclass(frozen=True)
class Example:
    """A known curve on `domain`. Call it as `example(x, nu=0)` for its derivative of order `nu`."""

    label: str
    domain: tuple[float, float]
    derivative: Callable[[Array, int], Array] = field(repr=False)

    def __call__(self, x: ArrayLike, nu: int = 0) -> Array:
        if nu < 0:
            raise InputError(f"nu must be a whole number from 0 up, got {nu}")
        return self.derivative(np.asarray(x, dtype=float), nu)


def _beta_mixture(terms: tuple[tuple[float, int, int], ...], x: Array, nu: int) -> Array:
    """Σ w·Beta(p, q) over `terms` of (w, p, q) (Craven and Wahba §5)."""
    total = np.zeros_like(x)
    rest = 1 - x
    for weight, p, q in terms:
        scale = weight * factorial(p + q - 1) / (factorial(p - 1) * factorial(q - 1))
        # Leibniz's rule on x^(p−1)·(1−x)^(q−1): expanding it in powers of x would cancel every digit.
        for left in range(max(0, nu - q + 1), min(nu, p - 1) + 1):
            right = nu - left
            count = (-1) ** right * comb(nu, left) * perm(p - 1, left) * perm(q - 1, right)
            total += scale * count * x ** (p - 1 - left) * rest ** (q - 1 - right)
    return total


def _sine(frequency: float, x: Array, nu: int, quarter_turns: int = 0) -> Array:
    return frequency**nu * np.sin(frequency * x + (nu + quarter_turns) % 4 * pi / 2)


def _waves(x: Array, nu: int) -> Array:
    """The nested-grid paper's test function, sin(2πx/180) + ½cos(4πx/180)."""
    return _sine(2 * pi / 180, x, nu) + 0.5 * _sine(4 * pi / 180, x, nu, quarter_turns=1)


def _jump(x: Array, nu: int) -> Array:
    """½sin(2πx) with a unit step at x = ½, where the derivatives are those of either side."""
    smooth = 0.5 * _sine(2 * pi, x, nu)
    return smooth + (x >= 0.5) if nu == 0 else smooth


def _chirp(x: Array, nu: int) -> Array:
    """sin(10πx²), whose derivatives are Im(P·exp(10πix²)) for polynomials P."""
    phase = Polynomial([0, 0, 10j * pi])
    factor = Polynomial([1 + 0j])
    for _ in range(nu):
        factor = factor.deriv() + factor * phase.deriv()
    return np.imag(factor(x) * np.exp(phase(x)))


def _root(x: Array, nu: int) -> Array:
    return prod(0.5 - k for k in range(nu)) * x ** (0.5 - nu)


def _doppler(x: Array, nu: int) -> Array:
    """√(x(1 − x))·sin(2.1π/(x + 0.05)), Donoho and Johnstone's test function.

    At 0 and 1 it has no derivative above the first, and every order is given as zero.
    """
    inside = (x > 0) & (x < 1)
    x = np.where(inside, x, 0.5)
    # With u = 1/(x + 0.05), the sine's derivatives are Im(P(u)·exp(2.1πiu)) for polynomials P.
    u, rate, factor, total = 1 / (x + 0.05), 2.1j * pi, Polynomial([1 + 0j]), np.zeros_like(x)
    for k in range(nu + 1):
        rest = nu - k
        envelope = sum(
            comb(rest, j) * (-1) ** j * _root(x, rest - j) * _root(1 - x, j) for j in range(rest + 1)
        )
        total += comb(nu, k) * envelope * np.imag(factor(u) * np.exp(rate * u))
        factor = Polynomial([0, 0, -1]) * (factor.deriv() + rate * factor)
    return np.where(inside, total, 0.0)


def _spectrum(x: Array, nu: int) -> Array:
    """Gaussian `PEAKS` on the baseline ½exp(−2x)."""
    total = 0.5 * (-2) ** nu * np.exp(-2 * x)
    for centre, width, height in PEAKS:
        z = (x - centre) / width
        total = total + height * (-1 / width) ** nu * HermiteE.basis(nu)(z) * np.exp(-(z**2) / 2)
    return total


def _paper_example(name: str, *terms: tuple[float, int, int]) -> Example:
    return Example(f"Example {name} (Craven & Wahba)", (0.0, 1.0), partial(_beta_mixture, terms))


EXAMPLES: dict[str, Example] = {
    "I": _paper_example("I", (0.2, 4, 15), (0.7, 5, 7), (0.1, 12, 5)),
    "II": _paper_example("II", (0.4, 12, 7), (0.6, 4, 11)),
    "III": _paper_example("III", (0.5, 10, 30), (0.2, 20, 20), (0.3, 30, 10)),
    "waves": Example("Two waves (nested-grid paper)", (0.0, 360.0), _waves),
    "jump": Example("A jump", (0.0, 1.0), _jump),
    "chirp": Example("A chirp", (0.0, 1.0), _chirp),
    "doppler": Example("Doppler", (0.0, 1.0), _doppler),
    "spectrum": Example("A spectrum", (0.0, 1.0), _spectrum),
}


def draw(
    name: str,
    n: int,
    sigma: float,
    seed: int,
    spacing: str = "even",
    correlation: float = 0.0,
    outliers: float = 0.0,
) -> tuple[Array, Array]:
    """Return `n` noisy points of an example, with x ascending.

    The seed fixes one draw of unit noise, which `sigma` only scales. Even x are the paper's
    (i − 1)/n across the domain, and random x are uniform on it. `correlation` is that of AR(1) noise
    over the median gap, and `outliers` the share of points that are moved up or down by 10σ.
    """
    if name not in EXAMPLES:
        raise InputError(f"name must be one of {', '.join(EXAMPLES)}, got {name!r}")
    if spacing not in SPACINGS:
        raise InputError(f"spacing must be one of {', '.join(SPACINGS)}, got {spacing!r}")
    if n < 1:
        raise InputError(f"n must be at least 1, got {n}")
    if not 0 <= sigma < np.inf:
        raise InputError(f"sigma must be a finite number from 0 up, got {sigma}")
    if not (0 <= correlation < 1 and 0 <= outliers <= 1):
        raise InputError(f"correlation and outliers must be from 0 to 1, got {correlation} and {outliers}")
    example = EXAMPLES[name]
    low, high = example.domain
    generator = np.random.default_rng(seed)
    noise = generator.standard_normal(n)
    t = np.arange(n) / n if spacing == "even" else np.sort(generator.random(n))
    if spacing == "clustered":  # most points close in on the nearest centre, and every tenth stays put
        centres = CLUSTERS[np.abs(t[:, None] - CLUSTERS).argmin(axis=1)]
        t = np.sort(np.where(np.arange(n) % 10 == 0, t, centres + (t - centres) / 6))
    x = low + (high - low) * t
    if correlation and n > 1:
        noise = _correlated(noise, correlation ** (np.diff(t) / np.median(np.diff(t))))
    if outliers:
        moved = generator.permutation(n)[: round(outliers * n)]
        noise[moved] += OUTLIER_SIZE * generator.choice([-1, 1], moved.size)
    return x, example(x) + sigma * noise


def _correlated(noise: Array, links: Array) -> Array:
    """Unit noise in which each pair of neighbours has the correlation in `links`."""
    values = [float(noise[0])]
    for link, fresh in zip(links.tolist(), (noise[1:] * np.sqrt(1 - links**2)).tolist(), strict=True):
        values.append(link * values[-1] + fresh)
    return np.array(values)
