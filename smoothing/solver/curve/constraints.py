"""Holds a fit to a shape and to points, after λ and σ̂ have been found without them."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from smoothing.solver.choice.advice import Advice
from smoothing.solver.curve.shape import ShapedPosterior, shaped
from smoothing.solver.engines.contract import Posterior
from smoothing.solver.engines.filter.engine import Filter
from smoothing.solver.engines.filter.pins import Pins, solve_pinned
from smoothing.solver.engines.filter.posterior import FilterPosterior
from smoothing.solver.estimation.curve_problem import CurveProblem
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.model.shapes import Shape
from smoothing.solver.posterior.spline import SplineCurve

STIFFEST = 1e6  # times the s at which df is within 0.001 of its limit: pins must still outweigh the penalty
FAR = 4.0  # standard deviations, which chance passes once in 16,000
BAND_POINTS = 1000


def _pins(problem: CurveProblem, points: Array) -> Pins:
    (x, y), basis = points, problem.plan.basis
    return Pins.of(x, (y - problem.centre) / problem.unit, 0, basis.rows(x, 0, {}) if basis else None)


def constrained(problem: CurveProblem, free: Posterior) -> Posterior:
    """`free` under the plan's constraints. It keeps the free fit's RSS and n − df, and so its σ̂ and V."""
    plan = problem.plan
    if plan.points is None and plan.shape is None:
        return free
    posterior = cast(FilterPosterior, free)
    if plan.points is not None:
        s = min(posterior.s, STIFFEST * problem.engine.s_range[1])
        posterior = solve_pinned(posterior.system, s, _pins(problem, plan.points))
        posterior = replace(posterior, rss=free.rss, residual_df=free.residual_df)
    return posterior if plan.shape is None else shaped(posterior, plan.shape, -problem.centre / problem.unit)


def roughness(problem: CurveProblem, posterior: Posterior) -> float:
    """J of a constrained fit, for the scaled y: the least RSS + s·J, less the RSS."""
    plan, is_shaped = problem.plan, isinstance(posterior, ShapedPosterior)
    s = cast(FilterPosterior, getattr(posterior, "held", posterior)).s
    scan = problem.engine.scan(np.array([s]))
    added = cast(ShapedPosterior, posterior).cost if is_shaped else 0.0
    if plan.points is not None:
        pins, system = _pins(problem, plan.points), cast(Filter, problem.engine).system
        for k, value in enumerate(pins.values):  # each adds its squared surprise, given those before it
            pin, before = pins.taken(slice(k, k + 1)), solve_pinned(system, s, pins.taken(slice(k)))
            mean, variance = before.evaluate(pin.x, 0, pin.regressors if plan.basis else None)
            added += float((value - mean[0]) ** 2 / variance[0])
    rss = float((plan.noise.whiten(posterior.residuals(), problem.data, plan.nodes) ** 2).sum())
    return max(float(scan.penalty[0]) + added - (rss - float(scan.rss[0])), 0.0) / s


def on_conflict(problem: CurveProblem, posterior: Posterior, free: Posterior) -> Advice | None:
    plan, variance = problem.plan, free.rss / free.residual_df
    if plan.points is not None:
        pins = _pins(problem, plan.points)
        means, variances = free.evaluate(pins.x, 0, pins.regressors if plan.basis else None)
        distances = np.abs(pins.values - means) - problem.chooser.rounding
        if (far := distances > FAR * np.sqrt(variances * variance)).any():
            asked = plan.points[1, far.argmax()]
            shown = means[far.argmax()] * problem.unit + problem.centre
            message = (
                f"The curve is made to pass through {asked:.4g} where the data suggest {shown:.4g}. "
                "The difference is far beyond their noise, so the band near that point cannot be trusted."
            )
            return Advice("conflict", message, "Drop the points", {"through": ()})
    if isinstance(posterior, ShapedPosterior) and plan.shape is not None:
        if posterior.held.s > posterior.free.s:
            message = (
                f"No {plan.shape.label} curve can be computed at so small a λ, so the curve is that of "
                f"λ = {posterior.held.s / problem.n:.2g}, which follows the points as closely as can be seen."
            )
            return Advice("least_lam", message)
        # If the shape is true, its cost is at most a χ² of the df that it takes.
        taken = max(posterior.free.df - posterior.df, 0.0) + 1
        if posterior.cost > variance * (np.sqrt(taken) + FAR / np.sqrt(2)) ** 2:
            message = (
                f"The data do not look {plan.shape.label}: they depart from that shape by far more than "
                "their noise. The band assumes the shape, so it is too narrow there."
            )
            return Advice("conflict", message, "Drop the shape", {"shape": None})
    return None


@dataclass(frozen=True, eq=False, kw_only=True)
class ShapedCurve(SplineCurve):
    """Its band keeps the shape's sign, and rises or falls as the derivative one order lower must."""

    shape: Shape
    points: Array | None

    def band(self, x: Array, nu: int, z: float) -> Array:
        edges, sign = super().band(x, nu, z), self.shape.sign
        x_range = np.append(self.sites[[0, -1]], [] if self.points is None else self.points[0])
        inside = (x_range.min() <= x) & (x <= x_range.max())
        if nu == self.shape.order:
            edges[:, inside] = sign * np.maximum(sign * edges[:, inside], 0.0)
        elif nu == self.shape.order - 1 and np.isfinite(edges).all():
            edges[:, inside] = self._monotone(x[inside], nu, z, x_range)
        return edges

    def _monotone(self, x: Array, nu: int, z: float, marks: Array) -> Array:
        """The nearest monotone edges. A running maximum would be narrower than a pointwise band may be."""
        from scipy.optimize import isotonic_regression

        sign, count = self.shape.sign, max(BAND_POINTS, int(12 * self.posterior.df))
        grid = np.unique(np.concatenate([self.grid(count), marks, getattr(self.posterior, "stops", [])]))
        edges = (sign * super().band(grid, nu, z))[::sign]
        low, high = (np.interp(x, grid, isotonic_regression(edge).x) for edge in edges)
        if self.points is not None and nu == 0:
            at, values = self.points[0], sign * self.points[1]
            low = np.maximum(low, np.append(-np.inf, values)[np.searchsorted(at, x, "right")])
            high = np.minimum(high, np.append(values, np.inf)[np.searchsorted(at, x)])
        mean = sign * self.mean(x, nu)
        return sign * np.array([np.minimum(low, mean), np.maximum(high, mean)])[::sign]
