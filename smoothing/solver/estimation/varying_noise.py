"""A σ that varies along x: squared residuals are smoothed as gamma variables, with a log link."""

from dataclasses import replace
from math import log

import numpy as np

from smoothing.solver.choice.noise_level import pseudo_residuals
from smoothing.solver.estimation import likelihood
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.estimation.reweighting import Working, reweight
from smoothing.solver.estimation.robust import resolution
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.model.penalties import Polynomial
from smoothing.solver.model.profiles import NoiseProfile
from smoothing.solver.model.support import NO_METHODS

FEWEST_ROWS = 20
MOST_KNOTS = 500
TOLERANCE = 0.2  # in a working value, which moves up to eleven times as far as log σ²
WINDOW = 15  # rows of the first, rough estimate
LARGEST_SQUARE = 12.0  # in variances: one row beyond 3.5σ does not show that its neighbours are noisy
QUIETEST = 1e-6  # of the mean variance


def _normalised(plan: Plan, knots: Array, logs: Array) -> NoiseProfile:
    """With a geometric mean of 1 over the rows, so that σ̂ and the width are those of a typical row."""
    return NoiseProfile(knots, logs - np.interp(plan.data.x, knots, logs).mean())


def start(plan: Plan) -> Plan:
    """From the running median of differences, which needs no fit and ignores peaks and outliers."""
    data = plan.data
    if not plan.methods.varying_noise or data.n < FEWEST_ROWS:
        return plan
    from scipy.ndimage import median_filter, uniform_filter1d  # slow to import, and every fit comes this way

    order = np.argsort(data.x, kind="stable")
    x, weights = data.x[order], None if data.weights is None else data.weights[order]
    squares = pseudo_residuals(x, (data.y[order] - data.y[0]) / (np.ptp(data.y) or 1.0), weights) ** 2
    if not squares.any():
        return plan
    size = max(1, len(squares) // (WINDOW * MOST_KNOTS))
    whole = len(squares) // size * size
    squares, x = (np.median(column[:whole].reshape(-1, size), axis=1) for column in (squares, x[1:-1]))
    local = uniform_filter1d(median_filter(squares, WINDOW, mode="reflect"), WINDOW)
    logs = np.log(np.maximum(local, 1e-3 * local.mean() + QUIETEST * squares.mean()))
    return replace(plan, noise_profile=_normalised(plan, x, logs))


def _squares(plan: Plan, profile: NoiseProfile) -> tuple[Array, Array, float]:
    """In order of x: each row's squared residual, and the share of its variance that the fit left in it.

    Also the variance of y's own rounding, without which a run of equal readings would pass for no noise.
    """
    best, order = likelihood.best(plan), np.argsort(plan.data.x, kind="stable")
    posterior, rounding = best.solve(), (resolution(plan) / best.problem.unit) ** 2 / 3
    squares = plan.noise.whiten(posterior.residuals(), plan.weighted, plan.nodes) ** 2
    residual_df = np.clip(1 - posterior.leverage(), 1e-6, 1)[order]
    squares = np.minimum(squares, LARGEST_SQUARE * residual_df * squares.sum() / residual_df.sum())
    return squares * profile.at(plan.data.x[order]), residual_df, rounding


def _smoothed(knots: Array, working: Working) -> tuple[Array, float]:
    """The linear spline of the working values by REML, and its cost in deviance by Laplace's approximation.

    Their variance is at least the gamma's. If it could be estimated lower, the spline would come to
    interpolate them, and the scoring would not converge.
    """
    problem = Plan.check(knots, *working, Polynomial(1), None, None, NO_METHODS).problem()
    chooser, precision = problem.chooser, problem.unit**2 * working.weights.mean() / 2

    def deviance(s: Array) -> Array:
        scan, contrasts = chooser.ladder.scan(s), len(knots) - 1
        misfit = (scan.rss + scan.penalty) * precision
        dispersion = np.maximum(misfit / contrasts, 1)
        return misfit / dispersion + contrasts * np.log(dispersion) + scan.log_determinant

    s = np.clip([chooser.least(deviance)], *problem.s_range)
    scan = problem.engine.scan(s)
    cost = scan.penalty[0] * precision + scan.log_determinant[0] - chooser.smoothest_log_determinant
    return working.values - problem.engine.solve(float(s[0])).residuals() * problem.unit, float(cost)


def estimate(plan: Plan) -> Plan:
    if (profile := plan.noise_profile) is None:
        return plan
    squares, residual_df, rounding = _squares(plan, profile)
    x = np.sort(plan.data.x)
    starts = np.unique(np.searchsorted(x, x[:: -(-len(x) // MOST_KNOTS)]))
    counts, residual_df = np.diff(starts, append=len(x)), np.add.reduceat(residual_df, starts)
    knots, variances = np.add.reduceat(x, starts) / counts, np.add.reduceat(squares, starts) / residual_df
    if len(knots) < 4 or not variances.any():
        return replace(plan, noise_profile=None)
    logs = np.log(profile.at(knots))
    logs += log(np.average(variances * np.exp(-logs), weights=residual_df))
    floor = log(max(QUIETEST * np.average(variances, weights=residual_df), rounding))

    def fit(working: Working) -> tuple[Array, float]:
        smooth, cost = _smoothed(knots, working)
        return np.maximum(smooth, floor), cost

    def scoring(logs: Array) -> Working:
        """Fisher's: the working value has the variance 2/residual_df."""
        return Working(logs + np.minimum(variances * np.exp(-logs), LARGEST_SQUARE) - 1, residual_df)

    found = reweight("the varying noise", scoring(logs), fit, lambda fitted: scoring(fitted[0]), TOLERANCE)
    logs, cost = found.fit
    notes = tuple(dict.fromkeys(plan.notes + found.notes))  # this step may run twice
    plan = replace(plan, noise_profile=_normalised(plan, knots, logs), notes=notes)
    return plan.with_cost("varying_noise", cost)
