"""The problem whose solution is the baseline: a spline of the rows that belong to no peak."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.baseline import peak_rows
from smoothing.solver.engines.contract import CurvePosterior
from smoothing.solver.estimation import bandwidth
from smoothing.solver.estimation.curve_problem import CurveProblem, remembered
from smoothing.solver.estimation.diagnostics import autocorrelation
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.inputs.observations import Observations
from smoothing.solver.model.penalties import Polynomial, length
from smoothing.solver.model.support import NO_METHODS
from smoothing.solver.posterior.spline import SplineCurve

SIGNS = {"auto": None, "up": 1, "down": -1}
MOST_LAGS = 500


class Under(NamedTuple):
    """`scale` stands for σ̂ in the band. `sign` is 1 if the peaks point up."""

    problem: CurveProblem
    lam: float
    posterior: CurvePosterior
    scale: float
    sign: int

    @property
    def curve(self) -> SplineCurve:
        problem = self.problem
        sites = problem.plan.line.rows_x
        return SplineCurve(self.posterior, None, problem.centre, problem.unit, self.scale, sites, None)


def _rows_in_one_reading(residuals: np.ndarray) -> float:
    """How much their correlation raises the variance of a long mean: 1 + 2Σρ, while ρ is clearly positive."""
    if not residuals.any():
        return 1.0
    rho = autocorrelation(residuals, min(len(residuals) // 4, MOST_LAGS))[1:]
    return float(1 + 2 * rho[np.logical_and.accumulate(rho > 2 / len(residuals) ** 0.5)].sum())


def under_peaks(rows: Observations, width: Any = None, direction: str = "auto") -> Under:
    if not isinstance(direction, str) or direction not in SIGNS:
        raise InputError(f'direction must be "auto", "up" or "down", got {direction!r}')
    width = None if width is None else length("width", width, rows.clock)
    whole = Plan.check(rows.x, rows.y, rows.weights, Polynomial(2), None, None, NO_METHODS)
    if (distinct := int(whole.line.blocks(1).max()) + 1) < peak_rows.FEWEST_KEPT:
        raise InputError(f"A baseline needs at least {peak_rows.FEWEST_KEPT} distinct x, got {distinct}.")
    kept, m, width, sign = peak_rows.find(whole, SIGNS[direction], width)
    weights = np.nan_to_num(rows.per_input_row(kept * (1.0 if rows.weights is None else rows.weights)))
    x, y = rows.per_input_row(rows.x), rows.per_input_row(rows.y)
    plan = Plan.check(x, y, weights, Polynomial(2), None, None, NO_METHODS).with_order(m)
    plan = replace(plan, data=replace(plan.data, clock=rows.clock, y_unit=rows.y_unit))
    problem = CurveProblem(plan, arguments={"m": plan.m, "weights": weights})
    lam = bandwidth.lam_for_width(plan, width)
    posterior: Any = problem.solve(lam)
    residuals = plan.noise.whiten(posterior.residuals(), plan.data, plan.nodes)
    variance = posterior.rss / posterior.residual_df * _rows_in_one_reading(residuals)
    return Under(problem, lam, posterior, variance**0.5 * problem.unit, sign)


@remembered
def own_baseline(problem: CurveProblem) -> Under:
    return under_peaks(problem.plan.data.given)
