"""The prior that a penalty ∫(Lf)² stands for: Lf is white noise (Kimeldorf and Wahba 1970)."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, log2, log10, pi

import numpy as np

from smoothing.solver.inputs.arrays import Array
from smoothing.solver.inputs.lazy import cached_property
from smoothing.solver.inputs.nodes import LONGEST_STEP
from smoothing.solver.runtime.dual import Number, Row
from smoothing.solver.runtime.progress import checkpoint

SERIES_TERMS = 24
TABLE_BLOCK = 16_384


def factor_covariance(matrix: Sequence[Sequence[Number]]) -> tuple[list[Row], Row]:
    """The `directions` and `variances` of a covariance matrix."""
    rest = [list(row) for row in matrix]
    directions, variances = [], []
    for k in reversed(range(len(rest))):
        column = [rest[i][k] / rest[k][k] for i in range(k)]
        for i in range(k):
            for j in range(i, k):
                rest[i][j] = rest[i][j] - column[i] * rest[j][k]
        directions.append([*column, 1])
        variances.append(rest[k][k])
    return directions[::-1], variances[::-1]


@dataclass(frozen=True)
class Process:
    """L = Dᵐ + Σ coefficients[j]·Dʲ, in the scaled variable t."""

    coefficients: tuple[float, ...]
    stationary: bool = False
    periodic: bool = False

    @property
    def m(self) -> int:
        return len(self.coefficients)

    @property
    def is_polynomial(self) -> bool:
        return not any(self.coefficients)

    @property
    def null_dimension(self) -> int:
        return 0 if self.stationary else 1 if self.periodic else self.m

    @property
    def keeps_constants(self) -> bool:
        return self.coefficients[0] == 0

    @cached_property
    def rate(self) -> float:
        """The fastest decay, growth or oscillation among the solutions of Lf = 0, and at least 1."""
        return 1.0 if self.is_polynomial else max(1.0, *np.abs(np.roots([1, *self.coefficients[::-1]])))

    @property
    def longest_step(self) -> float:
        return np.inf if self.is_polynomial else LONGEST_STEP / self.rate

    @cached_property
    def drift(self) -> Array:
        """F in d(state)/dt = F·state + noise."""
        drift = np.eye(self.m, k=1)
        drift[-1] -= self.coefficients
        return drift

    @cached_property
    def stationary_covariance(self) -> Array:
        from scipy.linalg import solve_continuous_lyapunov

        # In units of the roots' geometric mean, where the equation is well scaled.
        rate = self.coefficients[0] ** (1 / self.m)
        units = rate ** np.arange(self.m)
        noise = np.diag(np.eye(self.m)[-1])
        scaled = solve_continuous_lyapunov(self.drift * units / units[:, None] / rate, -noise)
        return scaled * np.outer(units, units) / rate ** (2 * self.m - 1)

    @property
    def largest_variance(self) -> float:
        """About the prior variance of f's smoothest penalised component."""
        if self.stationary:
            return float(self.stationary_covariance[0, 0])
        return (2 * pi if self.periodic else pi * (self.m + 1) / 2) ** (-2 * self.m)

    @cached_property
    def _series(self) -> tuple[Array, Array]:
        """Taylor coefficients in rate·h of Φ(h), and of Q(h)ᵢⱼ / h^(2m−1−i−j), which is well scaled."""
        m = self.m
        terms = m if self.is_polynomial else SERIES_TERMS
        units = self.rate ** np.arange(m)
        drift = self.drift * units / units[:, None] / self.rate
        flow = [np.eye(m)]
        for k in range(1, terms + m):
            flow.append(flow[-1] @ drift / k)
        response = np.array(flow)[:, :, -1]
        noise = np.empty((terms, m, m))
        for i, j in np.ndindex(m, m):
            lowest = 2 * m - 2 - i - j
            product = np.convolve(response[:, i], response[:, j])[lowest : lowest + terms]
            noise[:, i, j] = product / (lowest + 1 + np.arange(terms))
        return np.array(flow[:terms]) * units[:, None] / units, noise

    def _expand(self, series: Array, h: Array) -> Array:
        scaled = self.rate * h
        # Short steps need few terms beyond those that give each entry its leading power.
        longest = max(2 * float(np.abs(scaled).max(initial=0.0)), 1e-17)
        if longest < 0.1:
            series = series[: self.m + ceil(-17 / log10(longest))]
        return np.tensordot(np.vander(scaled, len(series), increasing=True), series, 1)

    def table(self, h: Array) -> Array:
        """For each short signed step, the entries that `steps.moves` reads."""
        m, (flow, noise) = self.m, self._series
        table, count = np.empty((len(h), m * m + m * (m + 1) // 2)), len(h) // TABLE_BLOCK + 1
        for part, block in zip(np.array_split(h, count), np.array_split(table, count), strict=True):
            checkpoint()
            directions, variances = factor_covariance(list(self._expand(noise, part).transpose(1, 2, 0)))
            columns = [
                *self._expand(flow, -part).reshape(-1, m * m).T,
                *(directions[k][i] * part ** (k - i) for k in range(m) for i in range(k)),
                *(variances[k] * np.abs(part) ** (2 * (m - k) - 1) for k in range(m)),
            ]
            np.stack(columns, axis=1, out=block)
        return table

    def transition(self, h: Array) -> tuple[Array, Array]:
        """Φ(h) and the covariance Q(h) of the noise gathered, for signed steps of any length."""
        longest = 0.0 if self.is_polynomial else self.rate * np.abs(h).max(initial=0.0)
        doublings = ceil(log2(longest / LONGEST_STEP)) if longest > LONGEST_STEP else 0
        h = h / 2.0**doublings
        flow, noise = (self._expand(series, h) for series in self._series)
        grading = h[:, None] ** np.arange(self.m - 1, -1, -1)
        noise *= np.abs(h)[:, None, None] * grading[:, :, None] * grading[:, None, :]
        for _ in range(doublings):
            noise = noise + flow @ noise @ flow.transpose(0, 2, 1)
            flow = flow @ flow
        return flow, noise
