"""A fit at many λ and at screen resolution, so that a browser can move λ with no solver.

The frames are evenly spaced in log λ, and assets/frames.js blends the nearest four by a cubic. Each mode
of the data is scaled by 1 / (1 + e^u), with u = log λ + a constant, and at this spacing the cubic matches
that to within 0.001, whatever the order. Its tail, e^−u, is matched to 0.3% of itself: a pixel in 300.
"""

import base64
import math
import time
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from smoothing.analysis.bins import Bins, binned, can_bin
from smoothing.analysis.cycle import Cycle
from smoothing.analysis.model import Model
from smoothing.analysis.picture import SCREEN, Shown, Window, even_grid
from smoothing.analysis.thinning import thin
from smoothing.data.dataset import Dataset
from smoothing.data.scales import Scales
from smoothing.errors import InputError, explain
from smoothing.solver import Fit, Smoother
from smoothing.solver.fitting.access import as_fit, rows_of
from smoothing.solver.inputs.arrays import Array, frozen
from smoothing.solver.runtime.progress import checkpoint

SPACING = 0.5  # in the natural logarithm of λ
BLENDED = 4
MOST_FRAMES = 240
MOST_SECONDS = 10.0
BINS_PER_DF = 80
LEVELS = 2**16 - 1
CURVES = ("curve", "curve_reach", "curve_skew", "derivative", "derivative_reach", "derivative_skew")
PARTS = ("trend", "trend_reach", "season", "season_reach")
FIGURES = ("df", "sigma", "gcv", "width", "rms_residual")


@dataclass(frozen=True, eq=False)
class Frames:
    """Each array but `x` has one row or entry for each of `lams`, which ascend. `x` is in plot coordinates.

    A band runs from curve − reach + skew to curve + reach, and both are 0 where there is none. A `width`
    that does not exist is NaN. The curves are on the fit's `scales`, where they blend well, and the browser
    takes the blend back to the user's units. `blank` marks the x that lie in a gap.

    With a season, the derivative is the trend's, and `parts` holds PARTS. The season's columns are evenly
    spread between the ends of `cycle`.
    """

    lams: Array
    x: Array
    nu: int
    curve: Array
    curve_reach: Array
    curve_skew: Array
    derivative: Array
    derivative_reach: Array
    derivative_skew: Array
    df: Array
    sigma: Array
    gcv: Array
    width: Array
    rms_residual: Array  # of a constrained fit, or NaN
    scales: Scales
    blank: np.ndarray
    parts: Mapping[str, Array] = field(default_factory=dict)
    cycle: tuple[float, float] | None = None

    def less(self, baseline: Fit | None, dataset: Dataset) -> "Frames":
        """With a baseline taken off, which is the same at every λ."""
        if baseline is None:
            return self
        x = dataset.from_axis(self.x)
        parts = {name: rows - baseline(x) if name == "trend" else rows for name, rows in self.parts.items()}
        derivative = self.derivative - baseline(x, self.nu)
        return replace(self, curve=self.curve - baseline(x), derivative=derivative, parts=parts)

    @cached_property
    def encoded(self) -> dict[str, Any]:
        """Plain JSON for `decodeFrames` in assets/frames.js. A row keeps 16 bits of its own range."""
        names = [name for name in CURVES if not name.endswith("skew") or getattr(self, name).any()]
        rows = np.concatenate([*(getattr(self, name) for name in names), *self.parts.values()])
        low, step = rows.min(axis=1), np.ptp(rows, axis=1) / LEVELS
        levels = np.rint((rows - low[:, None]) / np.where(step > 0, step, 1)[:, None]).astype(np.uint16)
        # Second differences of a smooth curve are small. They wrap round, and so do the sums that undo them.
        bends = np.diff(levels.ravel(), 2, prepend=np.zeros(2, np.uint16)).astype("<u2")
        planes = bends.view(np.uint8).reshape(-1, 2).T
        packed = zlib.compress(self.x.astype("<f8").tobytes() + planes.tobytes(), 3)
        figures = {name: getattr(self, name).tolist() for name in FIGURES}
        return {
            "lams": self.lams.tolist(),
            "names": [*names, *self.parts],
            "cycle": self.cycle,
            "columns": self.x.size,
            "scales": {
                "log": self.scales.log_y and self.scales.log_unit,
                "turn": self.scales.turn,
                "lowest": self.scales.lowest_angle,
                "blank": np.flatnonzero(self.blank).tolist(),
            },
            "low": low.tolist(),
            "step": step.tolist(),
            "packed": base64.b64encode(packed).decode(),
            "figures": {
                name: [v if math.isfinite(v) else None for v in row] for name, row in figures.items()
            },
        }


class _Frame(NamedTuple):
    curves: Array  # in the order of CURVES, and then of any PARTS
    figures: tuple[float, ...]  # in the order of FIGURES


def make_frames(
    dataset: Dataset,
    model: Model,
    smoother: Smoother,
    shown: Shown = Shown(),  # noqa: B008
    zoom: Window | None = None,
    around: float = math.inf,
    seconds: float = MOST_SECONDS,
    give_way: Callable[[], object] = checkpoint,
) -> Frames:
    """Frames over `smoother.lam_range`, or as far on each side of the λ `around` as `seconds` allow.

    They also end where the solver refuses a λ. `give_way` is called before each, and its time is not counted.
    """
    low, high = np.log(smoother.lam_range)
    lams = np.exp(np.linspace(low, high, max(BLENDED, math.ceil((high - low) / SPACING) + 1)))
    lams[[0, -1]] = smoother.lam_range
    x = _shared_grid(dataset, smoother, zoom)
    give_way()
    bins = binned(dataset, smoother.m) if can_bin(dataset, model, shown.derivative) else None
    bins = bins if bins is not None and bins.resolves(x) else None

    cycle = None if model.season is None else Cycle(dataset, smoother.fit(float(lams[-1])))
    phases = None if cycle is None else cycle.x(x.size)

    middle = min(int(np.searchsorted(lams, around)), lams.size - 1)
    made: dict[int, _Frame] = {}
    first, last, refusal = 0, lams.size - 1, ""
    for index in sorted(range(lams.size), key=lambda index: abs(index - middle)):
        if len(made) >= MOST_FRAMES or (seconds <= 0 and len(made) >= BLENDED):
            break
        if not first <= index <= last:
            continue
        give_way()
        started = time.perf_counter()
        try:
            made[index] = _frame(smoother, bins, float(lams[index]), x, shown, phases)
        except ValueError as error:
            first, last = (index + 1, last) if index < middle else (first, index - 1)
            refusal = explain(error)
        seconds -= time.perf_counter() - started
    if len(made) < BLENDED:
        raise InputError(f"Too few values of λ give a curve. {refusal}")

    frames = [made[index] for index in sorted(made)]
    curves = frozen(np.stack([frame.curves for frame in frames], axis=1))
    figures = frozen(np.array([frame.figures for frame in frames]).T)
    return Frames(
        lams=frozen(lams[sorted(made)]),
        x=frozen(np.array(dataset.to_axis(x), dtype=float)),
        nu=shown.derivative,
        scales=dataset.scales,
        blank=dataset.is_blank(x),
        parts=dict(zip(PARTS, curves[len(CURVES) :], strict=False)),
        cycle=None if cycle is None else cycle.ends,
        **dict(zip(CURVES, curves, strict=False)),
        **dict(zip(FIGURES, figures, strict=True)),
    )


def _shared_grid(dataset: Dataset, smoother: Smoother, zoom: Window | None) -> Array:
    """Even points, and the rows at which a rough fit turns: all of them, or each strip's extremes."""
    even = even_grid(dataset, zoom)
    turns = dataset.x[thin(dataset.x, dataset.y, (even[0], even[-1]), SCREEN.strips)]
    return np.union1d(even_grid(dataset, zoom, smoother.plan), turns)


def _frame(
    smoother: Smoother, bins: Bins | None, lam: float, x: Array, shown: Shown, phases: Array | None
) -> _Frame:
    fit = None if bins is None else bins.smoother.fit(lam)
    if bins is not None and fit is not None and fit.df * BINS_PER_DF <= fit.n:
        residual_df = bins.rows - fit.df
        sigma = math.sqrt(bins.rss(fit) / residual_df)
        gcv = bins.rows * sigma**2 / residual_df
        # The band takes its σ from the rows, and not from the far fewer means.
        widening = sigma * math.sqrt(fit.n / bins.rows) / fit.sigma if fit.sigma else 1.0
    else:
        fit = smoother.fit(lam)
        sigma, gcv, widening = fit.sigma, fit.gcv, 1.0

    def read(part: Fit, at: Array, nu: int) -> Array:
        return _with_reach(part, at, nu, shown.simultaneous) * [[1], [widening], [widening]]

    trend = fit if phases is None else as_fit(fit.trend)
    rows = [read(fit, x, 0), read(trend, x, shown.derivative)]
    if phases is not None:
        rows += [read(trend, x, 0)[:2], read(as_fit(fit.season), phases, 0)[:2]]
    curves = np.concatenate(rows)
    if not np.isfinite(curves).all():
        raise InputError(f"At λ = {lam:.3g} the curve or its band overflows. Try a larger λ.")
    width = smoother.width(lam)
    misfit = fit.rms_residual if fit.constrained else math.nan
    return _Frame(curves, (fit.df, sigma, gcv, math.nan if width is None else width, misfit))


def _with_reach(fit: Fit, x: Array, nu: int, simultaneous: bool) -> Array:
    at = rows_of(fit).clock.restore(x)
    values = fit(at, nu)
    low, high = fit.band(at, nu, simultaneous=simultaneous) if fit.has_band(nu) else (values, values)
    # Rounding alone must not give a skew, which would then be sent.
    skew = np.zeros(x.size) if fit.shape is None else (high - values) - (values - low)
    return np.array([values, high - values, skew])
