"""Regressors by partitioned least squares, round a filter that knows nothing of them.

The scan gives the coefficients β and a root C of their covariance. The curve is then the spline of y − Xβ.
What β's uncertainty adds to any variance comes from the splines of the columns of X·C, which are independent.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from smoothing.solver.engines.contract import Sweep, Truth
from smoothing.solver.engines.filter.engine import Filter
from smoothing.solver.engines.filter.passes import LANES
from smoothing.solver.engines.filter.posterior import FilterPosterior
from smoothing.solver.engines.filter.system import System
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.runtime.progress import counted

SCAN_RESOLVES = 1e-3  # of n − df: with less, the scan's sum has lost too many digits
MOST_KEPT = 2_000_000  # rows times regressors. Beyond it, their splines are solved again when needed.
DETERMINED = 1e-10  # of a row's precision: with less left, the row alone fixes a coefficient


def filter_for(system: System, known_variances: bool = False) -> Filter:
    return (Filter if system.row_basis is None else Regression)(system, known_variances)


def _plain(system: System, column: Array) -> Filter:
    return Filter(system.for_column(column))


@dataclass(frozen=True, eq=False)
class RegressionPosterior:
    system: System
    s: float
    beta: Array
    root: Array
    spline: FilterPosterior
    rss: float
    df: float
    residual_df: float

    def _solved_columns(self) -> Iterable[FilterPosterior]:
        directions = counted("Fitting the regressors", list(self.root.T))
        columns = (self.system.regressors @ direction for direction in directions)
        return (_plain(self.system, column).solve(self.s) for column in columns)

    @cached_property
    def _kept_columns(self) -> list[FilterPosterior]:
        return list(self._solved_columns())

    @property
    def columns(self) -> Iterable[FilterPosterior]:
        return self._kept_columns if self.system.regressors.size <= MOST_KEPT else self._solved_columns()

    @property
    def knots(self) -> Array:
        return self.spline.knots

    def residuals(self) -> Array:
        return self.spline.residuals()

    def leverage(self) -> Array:
        added = (column.residuals() * self.system.weighted(column.residuals()) for column in self.columns)
        return sum(added, self.spline.leverage())

    def coefficients(self) -> tuple[Array, Array]:
        return self.beta, (self.root**2).sum(axis=1)

    def coefficient_covariance(self) -> Array:
        return self.root @ self.root.T

    def mean(self, x: Array, nu: int, basis: Array | None = None) -> Array:
        return self.spline.mean(x, nu) + (0.0 if basis is None else basis @ self.beta)

    def _loadings(self, x: Array, nu: int, basis: Array | None) -> Array:
        """How each point depends on each independent error of the coefficients, one in each row."""
        smoothed = np.array([column.mean(x, nu) for column in self.columns])
        return (0.0 if basis is None else (basis @ self.root).T) - smoothed

    def evaluate(self, x: Array, nu: int, basis: Array | None = None) -> tuple[Array, Array]:
        mean, variance = self.spline.evaluate(x, nu)
        if nu < self.system.layout.m:
            variance += (self._loadings(x, nu, basis) ** 2).sum(axis=0)
        return mean + (0.0 if basis is None else basis @ self.beta), variance

    def deviations(
        self, x: Array, nu: int, basis: Array | None, count: int, random: np.random.Generator
    ) -> Array:
        own = self.spline.deviations(x, nu, None, count, random)
        return own + random.standard_normal((count, len(self.beta))) @ self._loadings(x, nu, basis)

    def weighted_sum(
        self, x: Array, weights: Array, integrate: bool, basis: Array | None
    ) -> tuple[float, float]:
        row = np.zeros(len(self.beta)) if basis is None else basis
        mean, variance = self.spline.weighted_sum(x, weights, integrate, None)
        smoothed = [column.weighted_sum(x, weights, integrate, None)[0] for column in self.columns]
        return float(mean + row @ self.beta), float(variance + ((row @ self.root - smoothed) ** 2).sum())


class Regression(Filter):
    def solve(self, s: float) -> RegressionPosterior:  # type: ignore[override]
        system, count, results = self.system, self.regressors, np.empty((5, LANES))
        triangle = self._scan_groups(np.full(LANES, s), results)[:count, :, 0, 0]
        inverse = np.linalg.inv(np.triu(triangle[:, :count], 1) + np.eye(count))
        beta, root = inverse @ triangle[:, count], inverse / np.sqrt(triangle.diagonal())
        spline = _plain(system, system.y - system.regressors @ beta).solve(s)
        df, residual_df = results[2:4, 0].tolist()
        posterior = RegressionPosterior(system, s, beta, root, spline, spline.rss, df, residual_df)
        if residual_df > SCAN_RESOLVES:
            return posterior
        taken = sum(column.rss for column in posterior.columns)
        df, residual_df = spline.df + taken, spline.residual_df - taken
        return RegressionPosterior(system, s, beta, root, spline, spline.rss, df, residual_df)

    def _loocv(self, posterior: RegressionPosterior) -> float:
        """A row's residual from the others is (B⁻¹r)ᵢ over the diagonal of B⁻¹(I − A)."""
        system, alone = self.system, posterior.spline.precision()
        precision = alone - sum(system.weighted(column.residuals()) ** 2 for column in posterior.columns)
        is_predicted = precision > DETERMINED * alone
        errors = system.weighted(posterior.residuals())[is_predicted] / precision[is_predicted]
        weights = 1.0 if system.row_weights is None else system.row_weights[is_predicted]
        return float((weights * errors**2).sum())

    def sweep(self, s: Array, truth: Truth | None) -> Sweep:
        rows = []
        for one in counted("Passing over the data", s.tolist()):
            posterior, errors = self.solve(one), [0.0, 0.0]
            if truth is not None:
                explained = self.system.nodes.to_rows(self.system.regressors @ posterior.beta)
                rest = truth._replace(values=truth.values - explained)
                errors = np.ravel(Filter(posterior.spline.system).sweep(np.array([one]), rest)[-2:]).tolist()
            rows.append([posterior.rss, posterior.df, posterior.residual_df, self._loocv(posterior), *errors])
        return Sweep(*np.transpose(rows))

    def shares(self, s: float) -> tuple[Array, Array, float]:
        """The slope of the coefficients' log-determinant is minus the penalty of their columns' splines."""
        posterior = self.solve(s)
        penalty, df, q = Filter(posterior.spline.system).shares(s)
        for direction in posterior.root.T:
            df -= _plain(self.system, self.system.regressors @ direction).shares(s)[0]
        return penalty, np.maximum(df, 0), q
