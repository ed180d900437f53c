"""Each rule's inefficiency on many draws at the same x, at the cost of a few matrix products.

Every A(λ) has the same eigenvectors (Demmler and Reinsch), so the filter's matrix at one λ gives all.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from smoothing.solver.choice.rules import RULES, criterion
from smoothing.solver.choice.search import STENCIL, TO_POLYNOMIAL
from smoothing.solver.engines.contract import Scan
from smoothing.solver.fitting.smoother import Smoother
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.runtime.blas import one_thread

MOST_POINTS = 1000
STEP = 0.375  # in log s
MARGIN = 14.0  # e-folds of s past the first and last eigenvalue, where the fit is at its limit


class Outcome(NamedTuple):
    """For each draw: R(λ) / min R, and the df of the rule's λ over that of the best."""

    inefficiency: Array
    df_ratio: Array


def _near(curves: Array, column: np.ndarray) -> tuple[Array, np.ndarray]:
    """Each row as a polynomial about one of its columns, lowest power first, and that column."""
    middle = np.clip(np.round(column).astype(np.intp), STENCIL[-1], curves.shape[1] - 1 - STENCIL[-1])
    return TO_POLYNOMIAL[::-1] @ curves[np.arange(len(curves)), middle + STENCIL[:, None]], middle


def _at(curves: Array, position: Array) -> Array:
    """Each row's value at a fractional column."""
    polynomials, middle = _near(curves, position)
    return polyval(position - middle, polynomials, tensor=False)


def _rising_root(polynomials: Array, start: np.ndarray) -> Array:
    """Newton's method, held within a column of the start."""
    at, slopes = start.astype(float), polyder(polynomials)
    for _ in range(4):
        value, slope = (polyval(at, part, tensor=False) for part in (polynomials, slopes))
        at = np.clip(at - np.divide(value, slope, out=0 * at, where=slope > 0), start - 1, start + 1)
    return at


def _least(curves: Array) -> Array:
    best = curves.argmin(axis=1)
    polynomials, middle = _near(curves, best)
    slopes = np.asarray(polyder(polynomials), dtype=float)
    return np.where(best == middle, middle + _rising_root(slopes, 0 * best), best)


def _crossing(rising: Array, level: float) -> Array:
    above = np.minimum((rising < level).sum(axis=1), rising.shape[1] - 1)
    polynomials, middle = _near(rising, above)
    polynomials[0] -= level
    return np.where(above == middle, middle + _rising_root(polynomials, 0 * above), above)


class Study:
    @one_thread()
    def __init__(self, x: Array, truth: Array, m: int) -> None:
        self.truth, self.m, n = truth, m, len(x)
        smoother = Smoother(x, truth, m)
        # Midway, the eigenvalues of A and of I − A both keep their digits.
        middle = float(np.sqrt(np.prod(smoother.lam_range))) * n
        residuals = np.array([smoother.plan.engine(row).solve(middle).residuals() for row in np.eye(n)])
        kept, vectors = np.linalg.eigh((residuals + residuals.T) / 2)
        kept, self.vectors = np.clip(kept[m:], 1e-16, 1 - 1e-16), vectors[:, m:]
        halves = middle * (1 - kept) / kept  # the s at which each mode is halved
        s = np.exp(np.arange(np.log(halves.min()) - MARGIN, np.log(halves.max()) + MARGIN, STEP))
        self.kept, self.passed = s / (halves[:, None] + s), halves[:, None] / (halves[:, None] + s)
        self.log_determinant = np.log1p(halves[:, None] / s).sum(axis=0)
        self.left_out = self.vectors**2 @ self.kept  # 1 − aᵢᵢ

    def _loocv(self, z: Array) -> Array:
        scores = np.empty((len(z), self.kept.shape[1]))
        for k, (kept, left_out) in enumerate(zip(self.kept.T, self.left_out.T, strict=True)):
            residuals = (z * kept) @ self.vectors.T
            scores[:, k] = residuals**2 @ left_out**-2
        return scores

    @one_thread()
    def run(self, noise: Array, sigma: float) -> dict[str, Outcome]:
        """`noise` has a draw in each row, and `sigma` is the level that R̂ and S = σ² assume."""
        n, kept = len(self.truth), self.kept
        signal, own = self.truth @ self.vectors, noise @ self.vectors
        z = signal + own
        unpenalised = np.maximum((noise**2).sum(axis=1) - (own**2).sum(axis=1), 0)[:, None]
        error = (
            own**2 @ self.passed**2
            - 2 * (own * signal) @ (self.passed * kept)
            + signal**2 @ kept**2
            + unpenalised
        )
        df = self.m + self.passed.sum(axis=0)
        scan = Scan(z**2 @ kept**2, z**2 @ (kept * self.passed), df, kept.sum(axis=0), self.log_determinant)
        positions = {"discrepancy": _crossing(scan.rss, n * sigma**2), "loocv": _least(self._loocv(z))}
        for rule in ("gcv", "risk", "reml"):
            positions[rule] = _least(criterion(rule, n, self.m, sigma, scan, scan))
        best, columns = _least(error), np.arange(len(df))
        return {
            rule: Outcome(
                np.maximum(_at(error, positions[rule]) / _at(error, best), 1),
                np.interp(positions[rule], columns, df) / np.interp(best, columns, df),
            )
            for rule in RULES
        }
