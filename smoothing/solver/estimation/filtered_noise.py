"""Noise that an instrument has filtered is smooth, but is rough again in the means of neighbouring rows."""

from dataclasses import replace

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.choice.noise_level import MAD_TO_SIGMA, pseudo_residuals
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.inputs.arrays import Array, Indices, whole_number
from smoothing.solver.inputs.means import Means

SHARP = 40.0  # times the median block's mean square: smooth noise reaches it in 1 block of 50,000
NEARBY = 25  # blocks that show what is usual there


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
            f"filtered_noise={size} leaves under {least} means of the {line.distinct:,} distinct x: "
            "use a smaller count."
        )
    groups, divisors, sharp = _with_sharp_rows(plan, line.blocks(size))
    kept = f", except for {sharp:,} rows at sharp features" if sharp else ""
    note = f"The noise is treated as filtered, so the fit is to means of {size:,} neighbouring rows{kept}."
    return replace(plan.with_rows(Means.of_neighbours(data, groups, divisors, note)), block=size)


def estimate(plan: Plan) -> Plan:
    """The count of rows is given: `selection.search.with_block` has found any that was not."""
    asked = plan.methods.filtered_noise
    return averaged(plan, whole_number("filtered_noise", asked, 1)) if asked else plan
