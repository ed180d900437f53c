"""The criteria as curves over λ."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import ceil, floor
from typing import Any

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.choice.estimate import Drawer, plotted
from smoothing.solver.choice.problem import Problem
from smoothing.solver.choice.rules import RULES, TRUE_ERRORS
from smoothing.solver.choice.search import MEDIUM
from smoothing.solver.engines.contract import Scan, Sweep, Truth
from smoothing.solver.inputs.arrays import Array, as_floats, check_column, check_span, frozen, times_square
from smoothing.solver.inputs.units import in_unit
from smoothing.solver.model.basis import takes_nu

FINE_CURVES_UP_TO = 20_000  # rows


def _truth(problem: Problem, truth: Any) -> tuple[Array, Array | None]:
    """The true values and slopes at the data, from truth(x, nu), truth(x) or one value for each row."""
    data = problem.data
    if not callable(truth):
        return data.keep(check_column("truth", in_unit("truth", truth, data.y_unit), data.rows)), None

    def at(x: Array, **order: int) -> Array:
        values = truth(data.clock.restore(x), **order)
        values = as_floats("truth", values) if order else in_unit("truth", values, data.y_unit)
        return check_column("truth", values if values.ndim else np.full(problem.n, values), problem.n)

    if not problem.has_slopes:
        return at(data.x), None
    if takes_nu(truth):
        return at(data.x), at(data.x, nu=1)
    # Central differences, turned inwards at the ends, where the truth may stop being defined.
    low, high = data.x.min(), data.x.max()
    step = 1e-6 * (high - low)
    left, right = np.maximum(data.x - step, low), np.minimum(data.x + step, high)
    return at(data.x), (at(right) - at(left)) / (right - left)


def check_lams(lams: Any) -> Array:
    values = np.array(as_floats("lams", lams), ndmin=1)
    if values.ndim != 1 or not values.size or not (values >= 0).all():
        raise InputError(f"lams must be one or more numbers from 0 to inf, got {lams!r}")
    return frozen(values)


@dataclass(frozen=True, eq=False, repr=False)
class Criteria:
    """Each criterion at every λ of `lams`, in the units of y². A curve is computed when it is first read.

    `sigma` is the noise level that `risk` and the discrepancy rule assume.
    """

    lams: Array
    sigma: float
    _problem: Problem
    _s: Array
    _sweeps: Callable[[Array], Sweep]
    has_truth: bool
    _has_slope: bool
    _choices: dict[str, float] = field(default_factory=dict)
    _drawer: Drawer | None = None

    @classmethod
    def of(
        cls, problem: Problem, lams: Any = None, sigma: float | None = None, truth: Any = None
    ) -> "Criteria":
        if lams is None:
            # On the search's own ladder, so that the curves and the rules share their passes.
            ladder, stride = problem.chooser.ladder, 2 if problem.n <= FINE_CURVES_UP_TO else MEDIUM
            low, high = (ladder.rung(s) / stride for s in problem.s_range)
            s = ladder.s(np.arange(floor(low), ceil(high) + 1) * stride)
            lams = frozen(s / problem.n)
        else:
            lams = check_lams(lams)
            problem.resolved(float(lams.min(initial=np.inf)))
            s = problem.s(lams)
        sweeps, slopes = problem.chooser.plain_sweeps, None
        if truth is not None:
            values, slopes = _truth(problem, truth)
            scaled_slopes = (values if slopes is None else slopes) / problem.unit
            sweeps = problem.chooser.sweeps(Truth((values - problem.centre) / problem.unit, scaled_slopes))
        sigma = problem.assumed_sigma(sigma)
        return cls(lams, sigma, problem, s, sweeps, truth is not None, slopes is not None)

    @property
    def n(self) -> int:
        """The number of rows used."""
        return self._problem.n

    @cached_property
    def _scan(self) -> Scan:
        return self._problem.chooser.exact_scan(self._s)

    def _formula(self, rule: str, size: Scan | None = None) -> Array:
        unit = self._problem.unit
        scaled = self._problem.chooser.formula(rule, self.sigma / unit, self._scan, size or self._scan)
        return frozen(times_square(scaled, unit))

    def _mean(self, name: str, s: Array) -> Array:
        return frozen(times_square(getattr(self._sweeps(s), name) / self._problem.n, self._problem.unit))

    @cached_property
    def df(self) -> Array:
        """The degrees of freedom, tr A."""
        return frozen(self._scan.df)

    @cached_property
    def gcv(self) -> Array:
        """V = n·RSS / (n − df)²."""
        return self._formula("gcv")

    @cached_property
    def risk(self) -> Array:
        """R̂ = S − σ² + 2σ²·df / n, the unbiased estimate of R."""
        return self._formula("risk")

    @cached_property
    def discrepancy(self) -> Array:
        """S = RSS / n."""
        return self._formula("discrepancy")

    @cached_property
    def reml(self) -> Array:
        """The restricted likelihood's score, scaled to equal σ̂² at λ = ∞."""
        chooser = self._problem.chooser
        limit = chooser.ladder.scan(self._problem.s(np.array([np.inf])))
        shift = chooser.smoothest_log_determinant - limit.log_determinant
        return self._formula("reml", self._scan._replace(log_determinant=self._scan.log_determinant + shift))

    @cached_property
    def loocv(self) -> Array:
        """V₀, the mean squared error of predicting each row from the others."""
        return self._mean("loocv", self._s)

    @cached_property
    def error(self) -> Array | None:
        """R, the mean squared error against the truth at the data. None without a truth."""
        return self._mean("error", self._s) if self.has_truth else None

    @cached_property
    def slope_error(self) -> Array | None:
        """R_D, the same for the first derivative. None if the truth's slope is not known."""
        if not self._has_slope:
            return None
        check_span(float(np.ptp(self._problem.data.x)), 1, squared=True)
        return self._mean("slope_error", self._s)

    def at(self, lams: Any) -> "Criteria":
        """Evaluate the same criteria at other values of λ.

        Parameters
        ----------
        lams : array_like
            Values of λ, from 0 to inf.

        Returns
        -------
        Criteria
            For the same data and model.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200)
        >>> curves = smoothing.criteria(x, y, truth=np.sin)
        >>> print(curves.at([np.inf]).df.round())
        [2.]
        """
        lams = check_lams(lams)
        return replace(self, lams=lams, _s=self._problem.s(lams))

    def choice(self, name: str) -> float:
        """Find the λ that a rule picks, among all λ and not only `lams`.

        Parameters
        ----------
        name : str
            A rule of `fit`, or with a truth "error" or "slope_error".

        Returns
        -------
        float
            λ, which may be 0 or inf.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200)
        >>> curves = smoothing.criteria(x, y, truth=np.sin)
        >>> print(round(curves.choice("gcv") / smoothing.fit(x, y).lam, 2))
        1.0
        """
        if name not in self._choices:
            self._choices[name] = self._choose(name)
        return self._choices[name]

    def _choose(self, name: str) -> float:
        problem = self._problem
        if name not in (*RULES, *TRUE_ERRORS):
            raise InputError(f"name must be one of {', '.join((*RULES, *TRUE_ERRORS))}, got {name!r}")
        if name in TRUE_ERRORS and not (self.has_truth if name == "error" else self._has_slope):
            raise InputError(f"{name} needs a truth, as a function truth(x, nu)")
        if name == "slope_error":
            check_span(float(np.ptp(problem.data.x)), 1, squared=True)
        if name in TRUE_ERRORS or (name == "loocv" and not problem.chooser.is_exact_at_limit):
            return problem.chooser.least(lambda s: getattr(self._sweeps(s), name)) / problem.n
        return problem.choose(name, self.sigma)

    def inefficiency(self, lam: float | str) -> float:
        """Compare the true error at λ with the least possible (Craven and Wahba, Table 1). It needs a truth.

        Parameters
        ----------
        lam : float or str
            λ, or the name of a rule.

        Returns
        -------
        float
            R(λ) / min R, which is at least 1.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200)
        >>> curves = smoothing.criteria(x, y, truth=np.sin)
        >>> 1 <= curves.inefficiency("gcv") < 2
        True
        """
        lams = check_lams([self.choice(lam) if isinstance(lam, str) else lam, self.choice("error")])
        error, least = self._sweeps(self._problem.s(lams)).error / self._problem.n
        if error <= max(least, self._problem.chooser.rounding**2):
            return 1.0
        return float(error / least) if least else np.inf

    def plot(self) -> Any:
        """Plot V, R̂, S and, with a truth, R against λ, each with its choice marked.

        Returns
        -------
        holoviews.Overlay
            For Bokeh or Matplotlib.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200)
        >>> curves = smoothing.criteria(x, y, truth=np.sin)
        >>> figure = curves.plot()
        """
        return plotted(self)

    def __repr__(self) -> str:
        extent = f"from {self.lams.min():.3g} to {self.lams.max():.3g}"
        return f"Criteria({len(self.lams)} values of λ {extent}, σ={self.sigma:.4g})"
