"""Where a drawn line is broken: across a long gap, and where an angle wraps. A break is a NaN in y."""

import numpy as np

from smoothing.data.dataset import Dataset
from smoothing.data.scales import Scales
from smoothing.solver.inputs.arrays import Array

MOST_GAPS = 300  # in view, whose ends are drawn exactly
HAIR = 1e-6  # of a gap


def with_gap_ends(dataset: Dataset, x: Array) -> Array:
    """The ascending x, with each end of a blank gap and a point just within it, so that lines end there."""
    gaps = dataset.gaps[(dataset.gaps[:, 1] > x[0]) & (dataset.gaps[:, 0] < x[-1])]
    if not len(gaps):
        return x
    starts, ends = gaps[np.argsort(gaps[:, 0] - gaps[:, 1])[:MOST_GAPS]].T
    hair = HAIR * (ends - starts)
    added = np.concatenate([starts, starts + hair, ends - hair, ends])
    return np.union1d(x, added[(x[0] <= added) & (added <= x[-1])])


def wrapped_line(scales: Scales, x: Array, rows: Array) -> tuple[Array, Array]:
    """`rows` holds an unwrapped angle and any edges of its band. It leaves at one side, and comes back."""
    assert scales.turn
    turns = np.floor((rows[0] - scales.lowest_angle) / scales.turn)
    at = np.flatnonzero(np.abs(np.diff(turns)) > 0)
    before, after = turns[at], turns[at + 1]
    edge = scales.lowest_angle + scales.turn * (before + (after > before))
    share = (edge - rows[0, at]) / (rows[0, at + 1] - rows[0, at])
    crossing = rows[:, at] + share * (rows[:, at + 1] - rows[:, at])
    back = crossing - scales.turn * (before + np.sign(after - before))
    added = np.stack([crossing - scales.turn * before, crossing * np.nan, back], axis=-1)
    places = np.repeat(at + 1, 3)
    return (
        np.insert(x, places, np.repeat(x[at] + share * (x[at + 1] - x[at]), 3)),
        np.insert(rows - scales.turn * turns, places, added.reshape(len(rows), -1), axis=1),
    )


def cut_at_wraps(scales: Scales, shown: Array) -> Array:
    """Lines of wrapped angles, one in each row, which must keep their x: each loses a point at a wrap."""
    if not scales.turn:
        return shown
    return np.where(np.abs(np.diff(shown, prepend=shown[..., :1])) > scales.turn / 2, np.nan, shown)


def closed_band(y: Array, band: tuple[Array, Array]) -> tuple[Array, Array]:
    """For a renderer that cannot break an area: at each break of the curve `y`, its band has no height."""
    known = np.flatnonzero(~np.isnan(y))
    if known.size in (0, y.size):
        return band
    filled = np.interp(np.arange(y.size), known, y[known])
    return np.where(np.isnan(y), filled, band[0]), np.where(np.isnan(y), filled, band[1])
