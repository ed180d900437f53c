"""Peaks of the curve and of its slope, with the uncertainty of their positions from posterior draws."""

from collections.abc import Callable
from itertools import pairwise
from math import hypot
from typing import Any, NamedTuple

import numpy as np

from smoothing.solver.choice.estimate import critical_value
from smoothing.solver.inputs.arrays import Array, Indices
from smoothing.solver.posterior.curve import ROUNDING, Curve
from smoothing.solver.posterior.gaps import runs, unbridged_gaps
from smoothing.solver.runtime.progress import counted

DRAWS = 400
LOCAL_POINTS = 33
POINTS_AT_ONCE = 3300  # within the dense engine's limit
WINDOW_DEPTH = 6.0  # standard errors below a peak, where no draw has its own


class Feature(NamedTuple):
    """`value` is the height at a peak or trough, and the slope at an inflection point."""

    kind: str
    x: Any
    x_low: Any
    x_high: Any
    x_stderr: float
    value: float
    value_stderr: float


class Rate(NamedTuple):
    """The slope at x, with its standard error."""

    x: Any
    value: float
    stderr: float


def _kind(nu: int, sign: int, value: float) -> str:
    """A maximum of a negative slope is where the curve falls least."""
    if nu == 0:
        return "peak" if sign > 0 else "trough"
    return f"{'steepest' if sign * value > 0 else 'gentlest'} {'rise' if value > 0 else 'fall'}"


def _mean(curve: Curve, x: Array, nu: int) -> Array:
    return curve.mean(x.ravel(), nu).reshape(x.shape)


def _spread(low: Array, high: Array) -> Array:
    return np.linspace(low, high, LOCAL_POINTS, axis=-1)


def _summits(curve: Curve, nu: int, sign: int, low: Array, high: Array) -> Array:
    for _ in range(5):
        x = _spread(low, high)
        best = x[np.arange(len(x)), (sign * _mean(curve, x, nu)).argmax(axis=1)]
        step = x[:, 1] - x[:, 0]
        low, high = best - step, best + step
    return best


def _window_edges(curve: Curve, nu: int, sign: int, summits: Array, floors: Array, valleys: Array) -> Array:
    """From each summit towards its valley, the first point below the floor."""
    x = summits[:, None] + (valleys - summits)[:, None] * np.geomspace(1e-7, 1, 60)
    below = sign * _mean(curve, x, nu) < floors[:, None]
    below[:, -1] = True
    return x[np.arange(len(x)), below.argmax(axis=1)]


def _drawn_positions(curve: Curve, nu: int, sign: int, windows: Array) -> Array:
    """Where each draw (row) is highest within each window (column)."""
    deviations = curve.deviations(windows.ravel(), nu, DRAWS).reshape(DRAWS, *windows.shape)
    draws = sign * (_mean(curve, windows, nu) + deviations)
    best = draws.argmax(axis=2)
    inner = np.clip(best, 1, LOCAL_POINTS - 2)[..., None]
    left, top, right = (np.take_along_axis(draws, inner + k, axis=2)[..., 0] for k in (-1, 0, 1))
    bend = 2 * top - left - right
    shift = np.divide(
        right - left, 2 * bend, out=np.zeros_like(bend), where=(bend > 0) & (best == inner[..., 0])
    )
    return windows[:, 0] + (best + shift) * (windows[:, 1] - windows[:, 0])


def prominent(heights: Array, errors: Array, z: float, least: Array | None = None) -> tuple[Indices, Indices]:
    """The maxima above `least` that stand z standard errors above both their valleys, and each one's col."""
    from scipy.signal import find_peaks

    tops, found = find_peaks(heights, height=least, prominence=1e-9 * np.abs(heights).max())
    left, right, is_clear = found["left_bases"], found["right_bases"], np.ones(len(tops), dtype=bool)
    for k, top in enumerate(tops):
        # The base is the lowest point, but a nearer one with a narrow band may be better evidence.
        for part in (slice(left[k], top), slice(top, right[k] + 1)):
            is_clear[k] &= (heights[top] - heights[part] > z * np.hypot(errors[top], errors[part])).any()
    return tops[is_clear], np.where(heights[left] > heights[right], left, right)[is_clear]


def valleys_around(heights: Array, tops: Indices) -> list[int]:
    """The lowest point before the first top, between each two, and after the last."""
    edges = [0, *tops, len(heights) - 1]
    return [start + int(heights[start : stop + 1].argmin()) for start, stop in pairwise(edges)]


def search_grid(curve: Curve) -> list[Array]:
    """Points that resolve every turn of the curve, for each stretch that it bridges."""
    df = curve.df
    x = curve.grid(int(max(np.clip(20 * df, 1000, 200_000), 6 * df)))
    if curve.period is not None or not len(gaps := unbridged_gaps(curve)):
        return [x]
    parts = (curve.sites[run] for run in runs(curve.sites, gaps))
    return [
        curve.grid(max(200, len(x) * len(sites) // len(curve.sites)), sites)
        for sites in parts
        if sites[0] < sites[-1]
    ]


def grid_with_sites(curve: Curve, most: int) -> list[Array]:
    """With up to `most` of the data's own x too, since a λ that varies may spend few df on a narrow peak."""
    sites = curve.sites[:: 1 + len(curve.sites) // most]
    return [np.union1d(x, sites[(x[0] < sites) & (sites < x[-1])]) for x in search_grid(curve)]


def extremes(whole: Curve, nu: int, level: float) -> list[Feature]:
    """The credible maxima and minima of the derivative of order `nu`, by position."""
    curve = whole.without_steps()  # a step's two edges are no trough and peak
    found = (feature for x in search_grid(curve) for feature in _within(whole, curve, x, nu, level))
    return sorted(found, key=lambda feature: feature.x)


def _within(whole: Curve, curve: Curve, x: Array, nu: int, level: float) -> list[Feature]:
    first, last = x[0], x[-1]
    mean, errors = curve.with_error(x, nu)
    if curve.period is not None:  # a period on each side, so that the seam hides nothing
        x = np.concatenate([x[:-1] + turn * curve.period for turn in (-1, 0, 1)])
        mean, errors = np.tile(mean[:-1], 3), np.tile(errors[:-1], 3)
    features = []
    for sign in (1, -1):
        heights = sign * mean
        tops = prominent(heights, errors, critical_value(level))[0]
        valleys = x[valleys_around(heights, tops)]
        own = (first <= x[tops]) & (x[tops] < last)
        if not own.any():
            continue
        summits = _summits(curve, nu, sign, x[tops[own] - 1], x[tops[own] + 1])
        values, value_errors = curve.with_error(summits, nu)
        floors = sign * values - WINDOW_DEPTH * value_errors
        sides = valleys[:-1][own], valleys[1:][own]
        windows = _spread(*(_window_edges(curve, nu, sign, summits, floors, side) for side in sides))
        groups = np.array_split(windows, windows.size // POINTS_AT_ONCE + 1)
        positions = np.hstack(
            [_drawn_positions(curve, nu, sign, group) for group in counted("Locating peaks", groups)]
        )
        low, high = np.quantile(positions, [(1 - level) / 2, (1 + level) / 2], axis=0)
        table = [
            summits,
            np.minimum(low, summits),
            np.maximum(high, summits),
            (positions / (last - first)).std(axis=0) * (last - first),
            *whole.with_error(summits, nu),
        ]
        features += [Feature(_kind(nu, sign, row[-2]), *row) for row in np.transpose(table).tolist()]
    return features


def confirmed(own: list[Feature], sure: list[Feature], nu: int) -> list[Feature]:
    """For each of the `sure` features, the most extreme of its kind among `own`, with the doubt of both."""
    found = []
    for k, feature in enumerate(sure):
        left = (sure[k - 1].x + feature.x) / 2 if k else -np.inf
        right = (sure[k + 1].x + feature.x) / 2 if k + 1 < len(sure) else np.inf
        if not (near := [f for f in own if f.kind == feature.kind and left < f.x < right]):
            continue
        if nu == 0:
            best = max(near, key=lambda f: f.value if f.kind == "peak" else -f.value)
        else:
            best = min(near, key=lambda f: abs(f.x - feature.x))
        found.append(
            best._replace(
                x_low=min(best.x_low, feature.x_low),
                x_high=max(best.x_high, feature.x_high),
                x_stderr=hypot(feature.x_stderr, best.x - feature.x),
                value_stderr=hypot(feature.value_stderr, best.value - feature.value),
            )
        )
    return found


def _best(runs_of_x: list[Array], merit: Callable[[Array], Array]) -> float:
    """Where `merit` is greatest. The search never steps from one run of x to the next."""
    merits = np.split(
        merit(np.concatenate(runs_of_x)), np.cumsum([len(x) for x in runs_of_x[:-1]], dtype=int)
    )
    x, values = max(zip(runs_of_x, merits, strict=True), key=lambda run: run[1].max())
    for _ in range(2):
        best = int(values.argmax())
        x = np.linspace(x[max(best - 1, 0)], x[min(best + 1, len(x) - 1)], 2 * LOCAL_POINTS - 1)
        values = merit(x)
    return float(x[values.argmax()])


def highest(curve: Curve, nu: int) -> tuple[float, float]:
    """Where the curve is highest, or its slope largest in size, outside long gaps, and the value."""
    merit = (lambda x: np.abs(curve.mean(x, nu))) if nu else (lambda x: curve.mean(x, 0))
    x = _best(search_grid(curve) or [curve.sites[:1]], merit)
    return x, float(curve.mean(np.array([x]), nu)[0])


def fastest(whole: Curve, sign: int, level: float, skip: Array, slope_has_band: bool) -> Rate | None:
    """The greatest slope in the direction `sign`, if the curve credibly moves that way anywhere.

    `skip` has a row for each range to pass over, in ascending order. A step is no slope.
    """
    curve, grids = whole.without_steps(), []
    for x in search_grid(curve):
        gaps = skip[(skip[:, 1] > x[0]) & (skip[:, 0] < x[-1])]
        x = np.union1d(x, gaps[(x[0] < gaps) & (gaps < x[-1])])
        grids += [x[run] for run in runs(x, gaps) if run.start < run.stop]
    if not grids:
        return None
    at = np.array([_best(grids, lambda x: sign * curve.mean(x, 1))])
    (value,), (error,) = curve.with_error(at, 1) if slope_has_band else (curve.mean(at, 1), [np.nan])
    rounding = ROUNDING * curve.size
    if not sign * value * (grids[-1][-1] - grids[0][0]) > rounding:
        return None
    # Each turn of the curve is a chance for its band to clear zero by luck.
    z = critical_value(level ** (1 / max(curve.df, 1)))

    def moves(x: Array) -> bool:
        """A slow drift may show only in the curve's own band. With no band, the curve is taken as it is."""
        edges = curve.band(x, 0, z)
        low, high = (sign * np.where(np.isnan(edges), curve.mean(x, 0), edges))[::sign]
        if (low - np.minimum.accumulate(high) > rounding).any():
            return True
        return slope_has_band and bool((sign * curve.score(x, 1) > z).any())

    if sign * value > z * error or any(map(moves, grids)):
        return Rate(float(at[0]), float(value), float(error))
    return None
