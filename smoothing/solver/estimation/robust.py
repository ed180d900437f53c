"""Weights that resist outliers, found before λ is chosen so that every rule resists them too."""

from dataclasses import replace

import numpy as np

from smoothing.solver.choice.noise_level import MAD_TO_SIGMA, pseudo_residuals
from smoothing.solver.estimation import data_checks, likelihood
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.estimation.reweighting import Working, reweight
from smoothing.solver.inputs.arrays import Array

TRUSTED, DOUBTED = 2.5, 4.0  # in σ: the weight falls from 1 at the first to 1/z² at the second
MARKED_BELOW = 0.2
SHORT_WINDOW, LONG_WINDOW = 7, 21  # rows
SHORT_SERIES = 5000  # rows, for which a median costs far less than the import of scipy.ndimage
SAMPLE = 50_000  # values that fix a median to half a percent
TOLERANCE = 0.01  # in a weight


def _running_median(values: Array, window: int) -> Array:
    window = min(window, len(values) // 2 * 2 - 1)
    if len(values) <= SHORT_SERIES:
        padded = np.concatenate([values[window // 2 : 0 : -1], values, values[-2 : -2 - window // 2 : -1]])
        return np.sort(padded[np.arange(len(values))[:, None] + np.arange(window)])[:, window // 2]
    from scipy.ndimage import median_filter

    return median_filter(values, window, mode="mirror")


def _base_weights(plan: Plan) -> Array:
    weights = replace(plan, robust_factors=None).weighted.weights
    return np.ones(plan.data.n) if weights is None else weights


def resolution(plan: Plan) -> float:
    """A floor for σ. If most y are equal, the median residual is zero and any other y would be an outlier."""
    y = plan.data.y[:: 1 + plan.data.n // (2 * SAMPLE)]
    levels = np.unique(y)
    if len(levels) < 3 or 2 * len(levels) > len(y):
        return float(1e-9 * np.ptp(y) + 1e-14 * np.abs(y).max()) or float(np.finfo(float).tiny)
    return float(np.diff(levels).min() / 2)


def _median_residuals(plan: Plan, window: int) -> Array:
    """In order of x, each row's residual from a running median, in σ."""
    data, order, weights = plan.data, plan.line.order, _base_weights(plan)
    if data.n < window:
        return np.zeros(data.n)
    x, y, weights = plan.line.rows_x, data.y[order], weights[order]
    rows: slice | np.ndarray = slice(None)
    if data.n > 3 * SAMPLE:  # triples of neighbours from all along x
        rows = (np.linspace(0, data.n - 3, SAMPLE).astype(int)[:, None] + np.arange(3)).ravel()
    residuals = pseudo_residuals(x[rows], y[rows], weights[rows])[:: 1 if data.n <= 3 * SAMPLE else 3]
    scale = max(MAD_TO_SIGMA * np.median(np.abs(residuals)), resolution(plan))
    return (y - _running_median(y, window)) * np.sqrt(weights) / scale


def first_scores(plan: Plan) -> Array:
    """Each row's distance from a running median, in σ. It needs no λ, so outliers cannot bend it."""
    scores = np.empty(plan.data.n)
    scores[plan.line.order] = np.abs(_median_residuals(plan, SHORT_WINDOW))
    return scores


def _starting_scores(plan: Plan) -> Array:
    """`first_scores`, and those of jumps that last long enough to carry the short median with them.

    A fit that starts by following such a jump predicts each of its rows from the others, and never lets go.
    A longer median resists it, but cuts off peaks too. So a run counts only if it is flat, with no flanks.
    """
    from scipy.ndimage import label

    scores, residuals = first_scores(plan), _median_residuals(plan, LONG_WINDOW)
    for side in (residuals, -residuals):
        is_far = side > data_checks.outlier_threshold(plan.data.n)
        runs, heights, rows = label(is_far)[0][is_far] - 1, side[is_far], plan.line.order[is_far]
        starts = np.flatnonzero(np.diff(runs, prepend=-1))
        is_flat = (3 * np.minimum.reduceat(heights, starts) > np.maximum.reduceat(heights, starts))[runs]
        scores[rows[is_flat]] = heights[is_flat]
    return scores


def next_scores(plan: Plan, factors: Array) -> Array:
    """Each row's residual when it is predicted from the others, in that prediction's own σ."""
    base = _base_weights(plan)
    problem = weighted(plan, factors).problem()
    posterior = problem.solve(np.clip(problem.choose("reml"), *problem.lam_range))
    kept = np.maximum(1 - posterior.leverage(), 1e-12)
    variance = (1 + (1 / kept - 1) / factors) / base
    residuals = np.abs(posterior.residuals()) * problem.unit / kept / np.sqrt(variance)
    scale = np.full(len(residuals), max(MAD_TO_SIGMA * np.median(residuals), resolution(plan)))
    if plan.nodes is not None and len(residuals) > 2 * LONG_WINDOW:
        # A whole stretch that is noisier, or that the curve follows less well, holds no outliers.
        order = plan.nodes.order
        scale[order] = np.maximum(scale, MAD_TO_SIGMA * _running_median(residuals[order], LONG_WINDOW))
    return residuals / scale


def factors_for(scores: Array) -> Array:
    """Far out a weight is 1/z², so that an outlier adds σ² to RSS, as an ordinary row does."""
    ramp = np.clip((scores - TRUSTED) / (DOUBTED - TRUSTED), 0, 1)
    return np.clip(scores, 1, 1e12) ** (-2 * ramp * ramp * (3 - 2 * ramp))


def estimate(plan: Plan) -> Plan:
    if not plan.methods.robust:
        return plan
    plan = _reweighted(plan)
    factors = _only_lone(plan) if plan.methods.adaptive else plan.robust_factors
    assert factors is not None
    # Laplace again: naming one row of n as an outlier, when a share p of them are, costs −2 log p.
    share = np.clip(np.mean(1 - factors), 1 / len(factors), 0.5)
    cost = -2 * len(factors) * (share * np.log(share) + (1 - share) * np.log1p(-share))
    return weighted(plan, factors).with_cost("robust", float(cost))


def _only_lone(plan: Plan) -> Array:
    """Restores full weight to runs of three or more rows far to one side, which are a sharp feature."""
    from scipy.ndimage import binary_dilation, binary_opening

    assert plan.robust_factors is not None
    order, factors = plan.line.order, plan.robust_factors.copy()
    residuals = (likelihood.best(plan).solve().residuals() * np.sqrt(_base_weights(plan)))[order]
    residuals /= max(MAD_TO_SIGMA * np.median(np.abs(residuals)), np.finfo(float).tiny)
    for side in (residuals, -residuals):
        is_feature = binary_dilation(binary_opening(side > TRUSTED, np.ones(3, bool)))
        factors[order[is_feature]] = 1.0
    return factors


def _reweighted(plan: Plan) -> Plan:
    y = plan.data.y
    found = reweight(
        "the robust weights",
        Working(y, np.ones(len(y)) if plan.nodes is None else factors_for(_starting_scores(plan))),
        lambda working: next_scores(plan, working.weights),
        lambda scores: Working(y, factors_for(scores)),
        TOLERANCE,
    )
    return replace(weighted(plan, found.working.weights), notes=plan.notes + found.notes)


def weighted(plan: Plan, factors: Array) -> Plan:
    return replace(plan, robust_factors=factors)


def is_tail(plan: Plan) -> bool:
    """Whether the rows that a robust plan marks are the tail of a skewed scatter, and so no outliers."""
    if plan.robust_factors is None or not (is_far := plan.robust_factors < MARKED_BELOW).any():
        return False
    residuals = likelihood.best(plan).solve().residuals() * np.sqrt(_base_weights(plan))
    return data_checks.is_skewed(residuals[~is_far], residuals[is_far])


def lone_spikes(plan: Plan) -> int:
    """How many rows lie far from a running median, between two that do not."""
    scores = np.pad(first_scores(plan)[plan.line.order], 1)
    beside = np.maximum(scores[:-2], scores[2:])
    is_far = scores[1:-1] > data_checks.outlier_threshold(plan.data.n)
    return int(np.count_nonzero(is_far & (beside < DOUBTED)))
