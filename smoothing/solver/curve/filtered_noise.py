"""Noise that an instrument has filtered is smooth, but is rough again in the means of neighbouring rows."""

from dataclasses import replace

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.choice.noise_level import pseudo_residuals
from smoothing.solver.curve import adaptive, correlation, likelihood
from smoothing.solver.curve.diagnostics import autocorrelation
from smoothing.solver.curve.plan import Plan
from smoothing.solver.curve.robust import MAD_TO_SIGMA
from smoothing.solver.inputs.arrays import Array, Indices, whole_number
from smoothing.solver.inputs.means import Means
from smoothing.solver.model.noise import AR1
from smoothing.solver.model.support import NO_METHODS
from smoothing.solver.runtime.progress import counted

FEWEST_MEANS, FEW_MEANS = 40, 80  # with few, a whole signal can pass for noise, so the rows are asked too
MOST_MEANS = 5000  # that are tried: beyond them a shorter block would add nothing to the fit
SHARP = 40.0  # times the median block's mean square: smooth noise reaches it in 1 block of 50,000
NEARBY = 25  # blocks that show what is usual there
STEADY_CYCLE, LOOSE_CYCLE = -0.7, -0.3  # least autocorrelations. Low-passed noise stays above −0.22.
ALL_BUT_SILENT = 30.0  # times quieter in one stretch than in another: the loud one then holds peaks
NEARLY_INDEPENDENT = 0.25  # ρ


def leaves_room(df: float, rows: int) -> bool:
    """Whether a fit has left most of its rows to the noise. Any curve needs some ten df, however few."""
    return df < 10 + rows / 4


def block_sizes(plan: Plan, most_means: int = MOST_MEANS) -> list[int]:
    """Of 1, 2, 4, …, those that leave enough means, and not too many."""
    distinct = plan.line.distinct
    sizes = (2**power for power in range(max(1, (distinct // FEWEST_MEANS).bit_length())))
    return [size for size in sizes if distinct // size <= most_means]


def _with_sharp_rows(plan: Plan, blocks: Indices) -> tuple[Indices, Array, int]:
    """Groups in which a block keeps its rows if averaging would cut a peak, an edge or a spike.

    Also the divisor of each group's weight, and the count of rows so kept.
    """
    from scipy.ndimage import median_filter

    data, line, means = plan.data, plan.line, Means.of_neighbours(plan.data, blocks)
    spreads = means.spreads()
    usual = np.maximum(np.median(spreads), median_filter(spreads, NEARBY, mode="reflect"))
    is_sharp = (spreads > SHARP * usual)[blocks]
    if not is_sharp.any() or not np.ptp(data.y):  # the spreads of a constant are rounding
        return blocks, np.bincount(blocks).astype(float), 0
    rows, first = line.blocks(1), np.empty(means.n, dtype=np.intp)
    first[blocks[line.order[::-1]]] = rows[line.order[::-1]]
    groups = np.unique(np.where(is_sharp, rows, first[blocks]), return_inverse=True)[1]
    # One row has a mean's variance and the spread within a block: k times a mean's, if the noise is white.
    of_mean = (
        MAD_TO_SIGMA * np.median(np.abs(pseudo_residuals(means.x, means.y / np.ptp(data.y), None)))
    ) ** 2
    excess = min(np.median(spreads) / (of_mean or 1.0), data.n / means.n - 1)
    sizes = np.bincount(groups)
    return groups, sizes + excess * np.bincount(groups, is_sharp), int(is_sharp.sum())


def averaged(plan: Plan, size: int) -> Plan:
    data, line = plan.data, plan.line
    if size == 1:
        return plan if line.distinct == data.n else plan.with_rows(Means.of_ties(data))
    if line.distinct // size < (least := plan.m + 2 + (len(plan.basis.names) if plan.basis else 0)):
        raise InputError(
            f"filtered_noise={size} leaves under {least} means of the {line.distinct:,} distinct x"
        )
    groups, divisors, sharp = _with_sharp_rows(plan, line.blocks(size))
    kept = f", but for {sharp:,} rows at sharp features" * bool(sharp)
    note = f"The noise is taken as filtered, so the fit is to means of {size:,} neighbouring rows{kept}."
    return replace(plan.with_rows(Means.of_neighbours(data, groups, divisors, note)), block=size)


def leaves_only_noise(plan: Plan, means: Plan, fit: likelihood.Best) -> bool:
    """Whether what a fit to the `means` leaves of the rows can be noise, and not a signal that they lost."""
    problem, order, ascending = fit.problem, plan.line.order, means.line.order
    fitted = (means.data.y - problem.centre) / problem.unit - fit.solve().residuals()
    y = (plan.data.y[order] - problem.centre) / problem.unit
    misses = y - np.interp(plan.data.x[order], means.data.x[ascending], fitted[ascending])
    levels = [np.sqrt(np.mean(stretch**2)) for stretch in np.array_split(misses, 5)]
    # Noise looks alike all along x, and is the lesser part of y.
    if means.data.n < FEW_MEANS and (max(levels) > 3 * min(levels) or misses.var() > y.var() / 4):
        return False
    if misses.var() < y.var() / 10:  # as hum is
        return True
    if max(levels) > ALL_BUT_SILENT * min(levels):
        return False
    limit = LOOSE_CYCLE if misses.var() > y.var() / 2 else STEADY_CYCLE
    return bool(autocorrelation(misses[:20_000], min(8 * means.block, 500)).min() > limit)


def _shows_noise(plan: Plan, means: Plan) -> bool:
    rough = replace(means, methods=NO_METHODS, noise=AR1())
    rho = correlation.estimate_rho(rough)
    rough = replace(rough, noise=AR1(rho))
    fit = likelihood.best(rough)
    if means.methods.adaptive:  # with one λ, sharp features would pass for noise, or leave no room for it
        rough = correlation.settle(
            adaptive.settle(replace(rough, noise=AR1(0.0), methods=means.methods, estimates_rho=True))
        )
        if (sharp := likelihood.best(rough)).deviance + rough.costs["adaptive"] < fit.deviance:
            fit, rho = sharp, rough.noise.given.rho
    is_modelled = means.noise.kind == AR1.kind or rho < NEARLY_INDEPENDENT
    if (
        not is_modelled
        or not leaves_room(fit.df, means.data.n)
        or correlation.swallows(rho, fit.df, means.data.n)
    ):
        return False
    return means.block == 1 or leaves_only_noise(plan, means, fit)


def settle(plan: Plan) -> Plan:
    if not (asked := plan.methods.filtered_noise):
        return plan
    if asked is not True:
        return averaged(plan, whole_number("filtered_noise", asked, 1))
    for size in counted("Finding the noise's scale", block_sizes(plan)):
        if _shows_noise(plan, means := averaged(plan, size)):
            return means
    return averaged(plan, 1).with_note("No length of mean showed rough noise, so the rows were not averaged.")
