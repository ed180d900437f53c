"""`nested_grid`, and its result."""

from dataclasses import dataclass, field
from functools import cached_property
from math import exp
from typing import Any

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.engines.grid import bsplines
from smoothing.solver.inputs.arrays import Array, frozen, real_number, times_square, whole_number
from smoothing.solver.inputs.observations import Observations
from smoothing.solver.theory.nested_grid.iteration import Iteration
from smoothing.solver.theory.nested_grid.level import LINES

CURVATURES = ("exact", "differences")
FEWEST_POINTS = 5


@dataclass(frozen=True, eq=False)
class Update:
    """The state at one update of λ. Call it for the estimate at that time.

    `grid` counts the cells, `trace` is tr (I − A), and `work` is the sweeps' flops so far.
    """

    grid: int
    spacing: float
    lam: float
    gcv: float
    rss: float
    trace: float
    work: int
    coefficients: Array = field(repr=False)
    _data: Observations = field(repr=False)
    _start: float = field(repr=False)

    def basis(self, x: Array, nu: int = 0) -> Any:
        """The B-splines at x, as the columns of a sparse matrix."""
        return bsplines.design((x - self._start) / self.spacing, self.grid, nu) / self.spacing**nu

    def __call__(self, x_new: Any, nu: int = 0) -> Array:
        x = self._data.clock.numbers("x_new", x_new)
        if np.isinf(x).any():
            raise InputError("x_new must be finite or NaN, got an infinite value")
        values, known = np.full(x.shape, np.nan), ~np.isnan(x)
        values[known] = self.basis(x[known], whole_number("nu", nu, 0)) @ self.coefficients
        return values[()]


@dataclass(frozen=True, eq=False, repr=False)
class NestedGridFit:
    """A quadratic spline on the last grid of `history`. `df` and `gcv` rest on the stochastic trace."""

    history: tuple[Update, ...]
    converged: bool
    warnings: tuple[str, ...]
    _data: Observations

    @property
    def n(self) -> int:
        return self._data.n

    @property
    def lam(self) -> float:
        return self.history[-1].lam

    @property
    def df(self) -> float:
        return self.n - self.history[-1].trace

    @property
    def gcv(self) -> float:
        return self.history[-1].gcv

    @property
    def sigma(self) -> float:
        return (self.history[-1].rss / self.history[-1].trace) ** 0.5

    @cached_property
    def fitted(self) -> Array:
        last = self.history[-1]
        return self._data.per_input_row(last.basis(self._data.x) @ last.coefficients)

    @cached_property
    def residuals(self) -> Array:
        return frozen(self._data.per_input_row(self._data.y) - self.fitted)

    def __call__(self, x_new: Any, nu: int = 0) -> Array:
        """Evaluate the curve or a derivative. Beyond the data the fit is a line.

        Parameters
        ----------
        x_new : array_like
            Where to evaluate, as numbers or times like the fitted x.
        nu : int
            The order of the derivative. 0 is the curve itself.

        Returns
        -------
        ndarray
            In the shape of `x_new`.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200)
        >>> print(f"{smoothing.nested_grid(x, y)(np.pi, nu=1):.0f}")
        -1
        """
        return self.history[-1](x_new, nu)

    def __repr__(self) -> str:
        state = f"{len(self.history)} updates to {self.history[-1].grid} cells"
        state += "" if self.converged else ", not converged"
        return f"NestedGridFit(n={self.n}, λ={self.lam:.4g}, df={self.df:.2f}, V={self.gcv:.5g}, {state})"


def nested_grid(
    x: Any,
    y: Any,
    seed: int = 0,
    *,
    correction: bool = True,
    curvature: str = "exact",
    sweeps: int = 5,
    tolerance: float | None = None,
) -> NestedGridFit:
    """Approach the minimum-GCV cubic spline by iteration on nested grids of quadratic B-splines.

    Parameters
    ----------
    x : array_like
        Numbers or times, in any order. Ties are allowed.
    y : array_like
        A value for each x. Rows with a NaN are left out and counted.
    seed : int
        Fixes the random vector that estimates the trace.
    correction : bool
        Whether the solution follows each step in log λ to first order.
    curvature : str
        GCV's second derivative: "exact", or by "differences", which saves two systems of five.
    sweeps : int
        The SOR sweeps for each update of λ.
    tolerance : float, optional
        For the convergence criterion D. By default it follows the fit's statistical error.

    Returns
    -------
    NestedGridFit
        Call it for values. Its `history` has each update of λ.

    Examples
    --------
    >>> x = np.linspace(0, 6, 200)
    >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200)
    >>> print(f"{smoothing.nested_grid(x, y)(np.pi / 2):.1f}")
    1.0
    """
    if curvature not in CURVATURES:
        raise InputError(f"curvature must be one of {', '.join(CURVATURES)}, got {curvature!r}")
    if tolerance is not None:
        real_number("tolerance", tolerance, "a positive number", lambda value: value > 0)
    sites, clock = Observations.positions(x)
    data = Observations.of_sites(sites, np.isnan(sites), y, None, clock)
    if (distinct := len(np.unique(data.x))) < FEWEST_POINTS:
        raise InputError(
            f"nested_grid needs at least {FEWEST_POINTS} points with distinct x, got {distinct}."
        )

    start, span = float(data.x.min()), float(np.ptp(data.x))
    t, unit = (data.x - start) / span, float(np.ptp(data.y)) or 1.0
    signs = np.random.default_rng(whole_number("seed", seed, 0)).choice([-1.0, 1.0], data.n)
    columns = np.column_stack([(data.y - data.y[0]) / unit, signs])
    lines = np.polynomial.polynomial.polyfit(t, columns, 1)
    z, u = np.ascontiguousarray((columns - lines[0] - np.outer(t, lines[1])).T)
    z *= np.abs(z).max() > 1e-13  # a line's rounding is no signal
    u *= np.sqrt((data.n - LINES) / max(u @ u, 1e-20))
    iteration = Iteration(
        t, z, u, whole_number("sweeps", sweeps, 1), correction, curvature != "exact", tolerance
    )
    obstacle = iteration.run()

    history = []
    for cells, theta, score, work, alpha in iteration.steps:
        centres = (np.arange(cells + 2) - 0.5) / cells  # where a line's coefficients are its values
        coefficients = frozen((alpha + lines[0, 0] + lines[1, 0] * centres) * unit + data.y[0])
        figures = exp(theta), times_square(score.gcv, unit), times_square(score.rss, unit), score.trace
        history.append(Update(cells, span / cells, *figures, work, coefficients, data, start))
    failure = f"The iteration did not converge: {obstacle}. smoothing.fit gives the exact spline."
    warnings = (*data.notes, failure) if obstacle else data.notes
    return NestedGridFit(tuple(history), not obstacle, warnings, data)
