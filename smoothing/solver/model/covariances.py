"""Penalties as covariance kernels, for the dense engine."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from math import comb, factorial
from typing import Any, ClassVar

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array, as_floats
from smoothing.solver.model.process import Process

INTEGRAL = -1  # as `nu`: an antiderivative, of which only differences mean anything


def integrated(process: Process) -> Process:
    """The process of ∫f, whose state is ∫f and then f's own."""
    return Process((0.0, *process.coefficients))


class Prior(ABC):
    """A covariance, and the functions that it leaves unpenalised. `nu` names a derivative, and 0 is none."""

    data: Any  # the data's sites
    remedy: ClassVar[str]  # what to change when rounding hides the fit
    may_lack_rank: ClassVar[bool] = False  # whether it can be singular at distinct sites

    @abstractmethod
    def between(self, a: Any, b: Any, nu_a: Any, nu_b: Any) -> Array:
        """The covariance of one derivative at `a` (rows) with another at `b` (columns)."""

    @abstractmethod
    def null(self, sites: Any, nu: Any) -> Array: ...

    def link(self, sites: Any, nu: Any) -> Array:
        return self.between(self.data, sites, 0, nu)

    def own(self, sites: Any, nu: Any) -> Array:
        return self.between(sites, sites, nu, nu)

    def variance(self, sites: Any, nu: Any) -> Array:
        return np.diag(self.own(sites, nu))


@dataclass(frozen=True, eq=False)
class KernelPrior(Prior):
    """The caller's own kernel, which has no derivatives."""

    function: Callable[[Any, Any], Any]
    unpenalised: Callable[[Any], Any] | None
    data: Any
    may_lack_rank = True
    remedy = "Use a rougher kernel, or one of shorter range"

    def between(self, a: Any, b: Any, nu_a: int, nu_b: int) -> Array:
        matrix = as_floats("The kernel's result", self.function(a, b))
        if matrix.shape != (len(a), len(b)) or not np.isfinite(matrix).all():
            raise InputError(
                f"The kernel must give finite numbers of shape {(len(a), len(b))}, got {matrix!r:.80}"
            )
        if a is b and np.abs(matrix - matrix.T).max() > 1e-8 * np.abs(matrix).max():
            raise InputError("The kernel must be symmetric, but k(a, b) and k(b, a) differ")
        return matrix

    def null(self, sites: Any, nu: int) -> Array:
        if self.unpenalised is None:
            return np.empty((len(sites), 0))
        columns = as_floats("null's result", self.unpenalised(sites))
        if columns.ndim not in (1, 2) or len(columns) != len(sites) or not np.isfinite(columns).all():
            raise InputError(
                f"null must give a finite row for each of {len(sites)} sites, got {columns!r:.80}"
            )
        return columns.reshape(len(sites), -1)


@dataclass(frozen=True, eq=False)
class PeriodicPrior(Prior):
    """The Bernoulli polynomial kernel of Craven and Wahba §2."""

    m: int
    data: Array
    period: float
    remedy = "Lower m, use weights in place of the covariance matrix"

    def _at_lags(self, lags: Array, first: int, second: int) -> Array:
        from scipy.special import bernoulli

        degree = 2 * self.m - first - second
        polynomial = bernoulli(degree) * [comb(degree, k) for k in range(degree + 1)] / factorial(degree)
        values = np.polyval(polynomial, lags / self.period % 1)
        return (-1) ** (self.m - 1 + second) * values / self.period ** (first + second)

    def between(self, a: Array, b: Array, nu_a: int, nu_b: int) -> Array:
        return self._at_lags(a[:, None] - b, nu_a, nu_b)

    def variance(self, sites: Array, nu: int) -> Array:
        return self._at_lags(0 * sites, nu, nu)

    def null(self, sites: Array, nu: int) -> Array:
        return sites[:, None] if nu == INTEGRAL else np.full((len(sites), 1), float(nu == 0))


@dataclass(frozen=True, eq=False)
class ProcessPrior(Prior):
    """Lf is white noise. Unless it is stationary, f runs both ways from rest at the data's middle."""

    process: Process
    data: Array
    span: float
    remedy = "Lower the order, fit distant runs separately, use weights or AR(1) noise instead of the matrix"

    def _t(self, x: Array) -> Array:
        return (x - self.data.min()) / self.span - 0.5

    def _outwards(self, t: Array, orders: np.ndarray) -> Array:
        """The covariance of derivatives at points that move steadily away from the start."""
        process = self.process
        steps = np.diff(t, prepend=t[:1] if process.stationary else 0.0)
        state = process.stationary_covariance if process.stationary else np.zeros((process.m, process.m))
        if INTEGRAL in orders:
            process, state, orders = integrated(process), np.pad(state, (1, 0)), orders + 1
        flows, noises = process.transition(steps)
        with_earlier, result = np.empty((process.m, len(t))), np.zeros((len(t), len(t)))
        for i, (flow, noise, order) in enumerate(zip(flows, noises, orders, strict=True)):
            state = flow @ state @ flow.T + noise
            with_earlier[:, :i] = flow @ with_earlier[:, :i]
            with_earlier[:, i] = state[order]
            result[i, : i + 1] = result[: i + 1, i] = with_earlier[order, : i + 1]
        return result

    def _joint(self, x: Array, orders: np.ndarray) -> Array:
        t, result = self._t(x), np.zeros((len(x), len(x)))
        ascending = np.argsort(t)
        split = 0 if self.process.stationary else int(np.count_nonzero(t < 0))
        for side in (ascending[split:], ascending[:split][::-1]):
            result[np.ix_(side, side)] = self._outwards(t[side], orders[side])
        units = self.span ** -orders.astype(float)
        return result * units * units[:, None]

    def between(self, a: Array, b: Array, nu_a: int, nu_b: int) -> Array:
        if a is b and nu_a == nu_b:
            return self._joint(a, np.full(len(a), nu_a))
        orders = np.repeat([nu_a, nu_b], [len(a), len(b)])
        return self._joint(np.concatenate([a, b]), orders)[: len(a), len(a) :]

    def null(self, sites: Array, nu: int) -> Array:
        if nu == INTEGRAL:
            flows = integrated(self.process).transition(self._t(sites))[0]
            return flows[:, 0, 1 : 1 + self.process.null_dimension] * self.span
        flows = self.process.transition(self._t(sites))[0]
        return flows[:, nu, : self.process.null_dimension] / self.span**nu
