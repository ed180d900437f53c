"""Which way the peaks point and how wide they are, before there is any baseline to measure them from."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from smoothing.solver.estimation import likelihood
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.inputs.means import Means

DRIFT = 1 / 40  # of the span: this width follows whatever rises and falls fewer than six times
CLEARLY_SKEWED = 0.5  # less is commonly called symmetric
TALL = 0.25  # of the typical prominence
LEAST_VOTER = 0.05  # of the largest residual: a lower peak would have no say, and costs time


class Peaks(NamedTuple):
    """`sign` is 1 if they point up. The typical one is `width` wide at half height, or `rows` distinct x.

    `tall` has a row for each peak that is neither much lower nor much broader: the two x at half its height.
    """

    sign: int
    width: float
    rows: float
    tall: Array


def residuals_at_width(plan: Plan, width: float, factors: Array | None = None) -> Array:
    """The residuals at a width. With `factors` on the weights, it is the width for rows of mean factor."""
    problem = replace(plan, robust_factors=factors).problem()
    lam = min(width / plan.line.span, 1e9) ** (2 * plan.m) * (1.0 if factors is None else factors.mean())
    return problem.solve(lam).residuals() * problem.unit


def typical_peaks(plan: Plan, sign: int | None, broad: bool = False) -> Peaks:
    """With `broad`, no drift is taken off, and only humps that are tall beside all of y count."""
    from scipy.signal import find_peaks

    rows = plan.with_rows(Means.of_neighbours(plan.data, plan.line.blocks(1)))
    x, span = rows.data.x, rows.line.span
    rough = rows.data.y - rows.data.y.mean() if broad else residuals_at_width(rows, DRIFT * span)
    rough /= np.abs(rough).max() or 1.0
    if sign is None:
        sign = -1 if np.mean(rough**3) < -CLEARLY_SKEWED * np.mean(rough**2) ** 1.5 else 1
    best = likelihood.best(rows.with_y(rough))
    smooth = rough - best.solve().residuals() * best.problem.unit
    _, found = find_peaks(sign * smooth, prominence=TALL if broad else LEAST_VOTER, width=0)
    if not len(prominences := found["prominences"]):
        return Peaks(sign, DRIFT * span, DRIFT * len(x), np.empty((0, 2)))
    sides = np.interp(np.column_stack([found["left_ips"], found["right_ips"]]), np.arange(len(x)), x)
    widths = sides[:, 1] - sides[:, 0]
    # A weighted median. The power lets a few tall peaks outvote any number of ripples, and dividing by
    # the width lets them outvote what is left of the drift.
    order = np.argsort(widths)
    votes = np.cumsum((prominences**4 / found["widths"])[order])
    middle = order[np.searchsorted(votes, votes[-1] / 2)]
    is_tall = broad | (TALL * prominences[middle] < prominences) & (widths < 2 * widths[middle])
    return Peaks(sign, float(widths[middle]), float(found["widths"][middle]), sides[is_tall])
