"""Each peak's size above a baseline, with errors from joint draws of the curve and of the baseline."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from smoothing.solver.choice.estimate import critical_value
from smoothing.solver.choice.noise_level import MAD_TO_SIGMA
from smoothing.solver.inputs.arrays import Array, Indices
from smoothing.solver.measures.features import (
    DRAWS,
    POINTS_AT_ONCE,
    grid_with_sites,
    prominent,
    valleys_around,
)
from smoothing.solver.posterior.curve import Curve
from smoothing.solver.runtime.progress import counted

STEPS = 8  # across each of a peak's four parts, for the draws
FINER = 8  # times as many, for the curve itself
FOOT = 0.02  # of the height: a peak ends in the noise, but no higher, where a Gaussian has 99.5% of its area
MOST_SITES = 200_000
RIPPLE_POINTS = 5000  # which fix a median to a few percent
PLACES = "x", "left", "right"  # the fields that are time stamps if x is


class Peak(NamedTuple):
    """`height` and `area` are taken from the baseline, so they are negative where the peaks point down.

    `width` is that at half the height, and `area` lies between `left` and `right`.
    """

    x: Any
    x_stderr: float
    prominence: float
    prominence_stderr: float
    height: float
    height_stderr: float
    width: float
    width_stderr: float
    area: float
    area_stderr: float
    left: Any
    right: Any


@dataclass(frozen=True, eq=False)
class Rise:
    """How far a curve stands out from the baseline, in the direction `sign`. x may have any shape."""

    curve: Curve
    under: Curve
    sign: int

    def mean(self, x: Array) -> Array:
        flat = x.ravel()
        return self.sign * (self.curve.mean(flat, 0) - self.under.mean(flat, 0)).reshape(x.shape)

    def deviations(self, x: Array) -> Array:
        """The two are taken as independent, which overstates the error where they share rows."""
        flat = x.ravel()
        both = self.curve.deviations(flat, 0, DRAWS, seed=0) - self.under.deviations(flat, 0, DRAWS, seed=1)
        return self.sign * both.reshape(DRAWS, *x.shape)


def _ripple(rise: Rise) -> float:
    """The σ of the curve about the baseline, from where it falls short. Smooth noise shows in no band."""
    if not len(rise.under.sites):
        return 0.0
    rises = rise.mean(rise.under.sites[:: 1 + len(rise.under.sites) // RIPPLE_POINTS])
    return float(MAD_TO_SIGMA * np.median(-rises[rises < 0])) if (rises < 0).any() else 0.0


def _falls_to(x: Array, rises: Array, top: int, end: int, level: float) -> float:
    """Where the rise first falls to `level` on the way from the top to the end, or NaN."""
    path = np.arange(top, end + np.sign(end - top), np.sign(end - top))
    if not (below := rises[path] <= level).any():
        return np.nan
    pair = path[[below.argmax(), below.argmax() - 1]]
    return float(np.interp(level, rises[pair], x[pair]))


def _outlines(x: Array, rises: Array, tops: Indices, feet: Array) -> Array:
    """For each peak, five x: its left limit, half height, top, half height and right limit."""
    valleys = valleys_around(rises, tops)
    outlines = np.empty((len(tops), 5))
    for outline, top, foot, ends in zip(outlines, tops, feet, pairwise(valleys), strict=True):
        outline[2] = x[top]
        for end, limit, half in zip(ends, (0, 4), (1, 3), strict=True):
            outline[limit] = np.nan_to_num(_falls_to(x, rises, top, end, foot), nan=x[end])
            middle = (x[top] + outline[limit]) / 2
            outline[half] = np.nan_to_num(_falls_to(x, rises, top, end, rises[top] / 2), nan=middle)
    return outlines


def _points(outlines: Array, steps: int) -> Array:
    parts = np.linspace(outlines[:, :-1], outlines[:, 1:], steps, endpoint=False, axis=-1)
    return np.column_stack([parts.reshape(len(outlines), -1), outlines[:, -1]])


def _at(values: Array, index: Indices) -> Array:
    shape = (*index.shape, values.shape[-1])
    return np.take_along_axis(np.broadcast_to(values, shape), index[..., None], -1)[..., 0]


def _summits(x: Array, rises: Array) -> tuple[Indices, Array, Array]:
    """The highest point along the last axis, and the place and height of a parabola's top through it."""
    top = rises[..., 1:-1].argmax(axis=-1) + 1
    (x0, x1, x2), (y0, y1, y2) = ([_at(values, top + k) for k in (-1, 0, 1)] for values in (x, rises))
    before, after = (y1 - y0) / (x1 - x0), (y2 - y1) / (x2 - x1)
    bend = (after - before) / (x2 - x0)
    slope = before + bend * (x1 - x0)
    shift = np.divide(slope, -2 * bend, out=np.zeros_like(bend), where=(before > 0) & (after < 0))
    return top, x1 + shift, y1 + slope * shift / 2


def _half_widths(x: Array, rises: Array, top: Indices, at: Array, heights: Array) -> Array:
    """On the left and on the right. NaN where the rise stays above half the height up to the limit."""
    index, sides = np.arange(x.shape[-1]), []
    is_below = rises <= heights[..., None] / 2
    for step in (-1, 1):
        steps = np.where(
            is_below & (step * (index - top[..., None]) > 0), abs(index - top[..., None]), len(index)
        )
        is_found = (nearest := steps.min(axis=-1)) < len(index)
        outer = top + step * np.where(is_found, nearest, 1)
        (x0, x1), (y0, y1) = ([_at(values, k) for k in (outer - step, outer)] for values in (x, rises))
        share = np.divide(
            y0 - heights / 2, y0 - y1, out=np.full(y0.shape, np.nan), where=is_found & (y0 > y1)
        )
        sides.append(step * (x0 + share * (x1 - x0) - at))
    return np.array(sides)


def _figures(x: Array, rises: Array, cols: Array, free: np.ndarray | None = None) -> tuple[Array, np.ndarray]:
    """The place, prominence, height, width and area, and the sides on which the width could be read."""
    from scipy.integrate import simpson

    top, at, heights = _summits(x, rises)
    halves = _half_widths(x, rises, top, at, heights)
    if free is None:
        free = ~np.isnan(halves)
    else:  # a draw is read on the same sides as the curve, and at worst up to the limit
        halves = np.where(np.isnan(halves), [at - x[:, 0], x[:, -1] - at], halves)
    with np.errstate(invalid="ignore"):
        widths = 2 * np.where(free, halves, 0).sum(axis=0) / free.sum(axis=0)
    offsets = np.broadcast_to(x - x[:, :1], rises.shape) / np.ptp(x, axis=1)[:, None]
    areas = simpson(rises, x=offsets) * np.ptp(x, axis=1)
    return np.array([at, heights - np.maximum(cols, 0), heights, widths, areas]), free


def _measured(own: Rise, rival: Rise, sure: Rise, outlines: Array, cols: Array) -> Array:
    """The five figures and their errors, as (peak, figure, value or error)."""
    fine, coarse = _points(outlines, STEPS * FINER), _points(outlines, STEPS)
    values, free = _figures(fine, own.mean(fine), own.mean(cols))
    biases = values - _figures(fine, rival.mean(fine), rival.mean(cols), free)[0]
    points = np.column_stack([coarse, cols])
    mean = sure.mean(points)
    draws = np.concatenate([mean[None], mean + sure.deviations(points)])
    drawn = _figures(coarse, draws[..., :-1], draws[..., -1], free[:, None])[0]
    errors = np.hypot(biases, np.hypot.reduce(drawn[:, 1:] - drawn[:, :1], axis=1) / DRAWS**0.5)
    values[[2, 4]] *= own.sign
    return np.transpose([values, errors])


def peak_table(own: Rise, rival: Curve, judge: Curve, level: float) -> list[Peak]:
    """The `judge` says which peaks there are and how sure they are: it is the curve, or a better model.

    How far the `rival`'s figures lie from the curve's own counts as error too.
    """
    sure = replace(own, curve=judge)
    peaks: list[Peak] = []
    ripple = _ripple(sure)
    # The highest of df chance bumps has to stay below the critical value, and not only one chosen beforehand.
    z = critical_value(1 - (1 - level) / max(judge.df, 1))
    for x in grid_with_sites(judge, MOST_SITES):
        (mean, errors), (under, under_errors) = judge.with_error(x, 0), own.under.with_error(x, 0)
        rounding = 1e-9 * np.ptp(mean) + 1e-14 * np.abs(mean).max()
        rises, errors = own.sign * (mean - under), np.maximum(errors, max(ripple, rounding))
        tops, cols = prominent(rises, errors, z, least=z * np.hypot(errors, under_errors))
        if not len(tops):
            continue
        outlines = _outlines(x, rises, tops, np.minimum(errors[tops], FOOT * rises[tops]))
        groups = np.array_split(np.arange(len(tops)), len(tops) * (4 * STEPS + 2) // POINTS_AT_ONCE + 1)
        for group in counted("Measuring peaks", groups):
            figures = _measured(own, replace(own, curve=rival), sure, outlines[group], x[cols[group]])
            table = np.column_stack([figures.reshape(len(group), -1), outlines[group][:, [0, -1]]])
            peaks += map(Peak._make, table.tolist())
    return sorted(peaks, key=lambda peak: -peak.prominence)
