"""Why a trial is rejected, however well it scores. Each veto gives its reason, or None."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from smoothing.solver.estimation import correlation
from smoothing.solver.estimation.diagnostics import autocorrelation
from smoothing.solver.selection.candidates import CORRELATED, VARYING
from smoothing.solver.selection.trial import Trial

Veto = Callable[[Trial], str | None]
FEW_MEANS = 80  # with fewer, a whole signal can pass for noise
STEADY_CYCLE, LOOSE_CYCLE = -0.7, -0.3  # least autocorrelations. Low-passed noise stays above −0.22.


def absorbs_signal(trial: Trial) -> str | None:
    if CORRELATED in trial.parts and correlation.absorbs_signal(trial.rho, trial.best.df, trial.plan.data.n):
        return "The correlated noise is too slow to be told from the curve."
    return None


def negligible_correlation(trial: Trial) -> str | None:
    if CORRELATED in trial.parts and correlation.is_negligible(trial.rho, trial.plan.data.n):
        return "The correlation is too small to matter."
    return None


def biased_by_weights(trial: Trial) -> str | None:
    """With skewed noise, such as rain's, low stretches look quiet, and so pull the curve down."""
    if VARYING not in trial.parts:
        return None
    residuals = trial.best.solve().residuals()
    weights = replace(trial.plan, noise_profile=None).weighted.weights
    residuals = residuals if weights is None else residuals * weights
    variance = (residuals**2).sum() * (1 + trial.rho) / (1 - trial.rho)
    is_biased = residuals.sum() ** 2 > 3**2 * variance
    return "Weighting by the varying noise biases the curve's mean." if is_biased else None


def most_df(trial: Trial) -> float:
    """That a curve under noise can need: a quarter of the rows, and some ten however few they are."""
    return 10 + trial.plan.data.n / 4


def follows_rows(trial: Trial) -> str | None:
    if trial.best.df < most_df(trial):
        return None
    return "The curve leaves too few degrees of freedom to the noise."


def averages_out_signal(trial: Trial) -> str | None:
    """Judges what the fit to the means leaves of the rows themselves."""
    rows, means, problem = trial.rows, trial.plan, trial.best.problem
    if means.block == 1:
        return None
    order, ascending = rows.line.order, means.line.order
    fitted = (means.data.y - problem.centre) / problem.unit - trial.best.solve().residuals()
    y = (rows.data.y[order] - problem.centre) / problem.unit
    residuals = y - np.interp(rows.data.x[order], means.data.x[ascending], fitted[ascending])
    levels = [np.sqrt(np.mean(stretch**2)) for stretch in np.array_split(residuals, 5)]
    if means.data.n < FEW_MEANS and (max(levels) > 3 * min(levels) or residuals.var() > y.var() / 4):
        return "What the means leave out is too large, or too uneven along x, to be noise."
    if residuals.var() < y.var() / 10:  # a cycle so small is hum
        return None
    limit = LOOSE_CYCLE if residuals.var() > y.var() / 2 else STEADY_CYCLE
    is_noise = autocorrelation(residuals[:20_000], min(8 * means.block, 500)).min() > limit
    return None if is_noise else "What the means leave out is a cycle."


# The first three say that a part is wrong. The others say that the block's length may be.
OF_PARTS: tuple[Veto, ...] = (absorbs_signal, negligible_correlation, biased_by_weights)
OF_MODEL = (follows_rows, *OF_PARTS)
ALL = (*OF_MODEL, averages_out_signal)


def first(vetoes: tuple[Veto, ...], trial: Trial) -> str | None:
    return next(filter(None, (veto(trial) for veto in vetoes)), None)
