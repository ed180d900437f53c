"""Stretches of x that hold no data, and across which a fit is a guess."""

import numpy as np

from smoothing.solver.inputs.arrays import Array
from smoothing.solver.posterior.curve import Curve

NEIGHBOURS = 8  # gaps on each side that show the local spacing
LONG = 10.0  # times that spacing: random x reach it about once in 30,000 gaps
LEAST_SHARE, PLAIN_SHARE = 0.01, 0.2  # of the span
CLUSTERED_SHARE = 0.2  # of the steps in x: fewer short ones are close pairs by chance
FEW_ROWS = NEIGHBOURS / LEAST_SHARE  # with more, clusters are large enough for `long_gaps`, or close together
UNSURE = 2.0  # standard errors of one row, in the middle of a gap


def long_gaps(x: Array) -> Array:
    """The two ends, as rows, of each gap in the ascending x that is far longer than those beside it."""
    steps = np.diff(x)
    if not (steps > LEAST_SHARE * (x[-1] - x[0])).any():
        return np.empty((0, 2))
    x = x[np.append(True, steps > 0)]
    steps, last = np.diff(x), len(x) - 1
    at = np.flatnonzero(steps > LEAST_SHARE * (x[-1] - x[0]))
    before, after = np.maximum(at - NEIGHBOURS, 0), np.minimum(at + 1 + NEIGHBOURS, last)
    spacing = np.maximum(
        (x[at] - x[before]) / np.maximum(at - before, 1),
        (x[after] - x[at + 1]) / np.maximum(after - at - 1, 1),
    )
    at = at[(steps[at] > LONG * spacing) & (spacing > 0)]
    return np.column_stack([x[at], x[at + 1]])


def cluster_gaps(x: Array) -> Array:
    """The same for the gaps between tight clusters, if the ascending x come in such clusters.

    `long_gaps` misses these, since the neighbours of each include others as long.
    """
    steps = np.diff(x)
    sizes = np.sort(steps[steps > 0])
    within = np.flatnonzero(sizes[1:] > LONG * sizes[:-1])
    within = within[(within + 1 >= CLUSTERED_SHARE * len(sizes)) & (within + 2 < len(sizes))]
    at = np.flatnonzero(steps > sizes[within[0]]) if len(within) else within
    return np.column_stack([x[at], x[at + 1]])


def unbridged_gaps(curve: Curve) -> Array:
    """The gaps that take much of the span, or in which the curve is less sure than one row is."""
    x = curve.sites
    long = long_gaps(x)
    gaps = np.unique(np.vstack([long, cluster_gaps(x)]), axis=0) if len(x) <= FEW_ROWS else long
    if not len(gaps):
        return gaps
    is_unsure = ~(curve.with_error(gaps.mean(axis=1), 0)[1] <= UNSURE * curve.scale)
    is_wide = np.isin(gaps[:, 0], long[:, 0]) & (gaps[:, 1] - gaps[:, 0] > PLAIN_SHARE * np.ptp(x))
    return gaps[is_unsure | is_wide]


def runs(x: Array, gaps: Array) -> list[slice]:
    """The stretches of the ascending x that lie between the gaps."""
    starts, stops = np.searchsorted(x, gaps[:, 1]), np.searchsorted(x, gaps[:, 0], "right")
    return [slice(*ends) for ends in zip([0, *starts], [*stops, len(x)], strict=True)]
