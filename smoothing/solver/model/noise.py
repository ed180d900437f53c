"""What a caller can say of the noise. Weights scale it row by row, whatever its kind."""

from dataclasses import dataclass
from functools import cached_property
from math import log
from typing import Any, ClassVar

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array, as_floats, frozen, real_number
from smoothing.solver.inputs.nodes import Nodes
from smoothing.solver.inputs.observations import Observations


class Noise:
    """What the solver asks of any noise. The answers here are those of independent noise."""

    kind: ClassVar[str] = "independent"  # its name in `support.py`

    @property
    def given(self) -> Any:
        """As the caller writes it."""
        return None

    @property
    def is_estimated(self) -> bool:
        """Whether a parameter is still to be found from the data."""
        return False

    @property
    def variances(self) -> Array | None:
        """Each row's own variance, where the noise states one."""
        return None

    @property
    def needs_dense(self) -> bool:
        return False

    def decay(self, nodes: Nodes) -> float | None:
        """The rate in t at which the filter forgets the noise, if it has to remember any."""
        return None

    def factor(self, data: Observations) -> Array:
        """The dense engine's lower Cholesky factor, or its diagonal as a vector."""
        return np.ones(data.n) if data.weights is None else data.weights**-0.5

    def whiten(self, residuals: Array, data: Observations, nodes: Nodes | None) -> Array:
        """Residuals as independent draws of one size, in order of x."""
        return (residuals if data.weights is None else residuals * np.sqrt(data.weights))[_by_x(data, nodes)]

    def spectrum(self, omega: Array, nodes: Nodes) -> Array | float | None:
        """Its power at ω radians for each unit of t, over that of white noise. None if it has no spectrum."""
        return 1.0


INDEPENDENT = Noise()


def _by_x(data: Observations, nodes: Nodes | None) -> Any:
    return slice(None) if nodes is None else np.argsort(data.x, kind="stable")


@dataclass(frozen=True)
class AR1(Noise):
    """Autocorrelated noise, for `noise`. Its correlation is ρ^(|Δx| / median gap).

    Parameters
    ----------
    rho : float, optional
        The correlation of neighbours, at least 0 and below 1. By default REML estimates it.

    Examples
    --------
    >>> x = np.linspace(0, 6, 200)
    >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200)
    >>> smoothing.fit(x, y, lam="reml", noise=smoothing.AR1(0.3)).rho
    0.3
    """

    rho: float | None = None
    kind = "ar1"

    def __post_init__(self) -> None:
        if self.rho is not None:
            rho = real_number("rho", self.rho, "at least 0 and below 1", lambda value: 0 <= value < 1)
            object.__setattr__(self, "rho", rho)

    @property
    def given(self) -> "AR1":
        return self

    @property
    def is_estimated(self) -> bool:
        return self.rho is None

    def decay(self, nodes: Nodes) -> float | None:
        return -log(self.rho) / nodes.median_gap if self.rho else None

    def whiten(self, residuals: Array, data: Observations, nodes: Nodes | None) -> Array:
        values = super().whiten(residuals, data, nodes)
        if nodes is not None and (decay := self.decay(nodes)):
            exponent = -decay * nodes.row_gaps
            values[1:] = (values[1:] - np.exp(exponent) * values[:-1]) / np.sqrt(-np.expm1(2 * exponent))
        return values

    def spectrum(self, omega: Array, nodes: Nodes) -> Array | float:
        if not (rho := self.rho):
            return 1.0
        turn = np.minimum(omega * nodes.median_gap, np.pi)
        return (1 - rho**2) / ((1 - rho) ** 2 + 4 * rho * np.sin(turn / 2) ** 2)


@dataclass(frozen=True, eq=False)
class KnownCovariance(Noise):
    """A matrix with a row and a column for each usable row. A diagonal one is only weights."""

    matrix: Array
    kind = "matrix"

    @classmethod
    def checked(cls, matrix: Any, data: Observations) -> "KnownCovariance":
        if np.ndim(matrix) != 2 or np.shape(matrix) != (data.rows, data.rows):
            came = f"shape {np.shape(matrix)}" if np.ndim(matrix) else repr(matrix)
            raise InputError(
                f"noise must be AR1(…) or a {data.rows} by {data.rows} covariance matrix, got {came}"
            )
        used = np.array(data.keep(data.keep(as_floats("noise", matrix)).T).T)
        if not np.isfinite(used).all() or np.abs(used - used.T).max() > 1e-8 * np.abs(used).max():
            raise InputError("noise must be a finite, symmetric matrix")
        return cls(frozen(used))

    @property
    def given(self) -> Array:
        return self.matrix

    @property
    def variances(self) -> Array:
        return np.diag(self.matrix)

    @cached_property
    def needs_dense(self) -> bool:
        """Also if a variance is not positive, so that `factor` is left to refuse it."""
        return np.count_nonzero(self.matrix) != len(self.matrix) or not (self.variances > 0).all()

    def factor(self, data: Observations) -> Array:
        try:
            return super().factor(data)[:, None] * np.linalg.cholesky(self.matrix)
        except np.linalg.LinAlgError:
            least = np.linalg.eigvalsh(self.matrix)[0]
            raise InputError(f"noise must be positive definite, but has the eigenvalue {least:.3g}") from None

    def whiten(self, residuals: Array, data: Observations, nodes: Nodes | None) -> Array:
        from scipy.linalg import solve_triangular

        return solve_triangular(self.factor(data), residuals, lower=True)[_by_x(data, nodes)]

    def spectrum(self, omega: Array, nodes: Nodes) -> None:
        return None


def noise_kind(noise: Any) -> str:
    """Of the caller's `noise`, before the cost of checking a matrix."""
    if noise is None or isinstance(noise, Noise):
        return (noise or INDEPENDENT).kind
    return KnownCovariance.kind


def checked_noise(noise: Any, data: Observations) -> Noise:
    if noise is None or isinstance(noise, Noise):
        return noise or INDEPENDENT
    return KnownCovariance.checked(noise, data)
