"""Where the slope is credibly up or down, at every smoothing width: Chaudhuri and Marron's SiZer (1999).

A fit with df degrees of freedom looks at about df independent places. So each place gets the level
0.95^(1/df), as in their rule of independent blocks, and a whole row of the map has the level 0.95.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from smoothing.analysis import palette
from smoothing.analysis.frames import Frames, make_frames
from smoothing.analysis.model import Model
from smoothing.analysis.picture import Shown, Window
from smoothing.data.dataset import Dataset
from smoothing.errors import InputError
from smoothing.solver import Smoother
from smoothing.solver.choice.estimate import critical_value
from smoothing.solver.inputs.arrays import Array

LEVEL = 0.95
POINTS_PER_DF = 3  # with fewer, the residuals understate the noise
UP, DOWN, SPARSE = 1, -1, 2
KINDS = {
    UP: ("Credibly rising", palette.SCALE_UP),
    DOWN: ("Credibly falling", palette.SCALE_DOWN),
    SPARSE: ("Too few points", palette.SCALE_SPARSE),
}
MEANING = "Credibly: the slope’s 95% simultaneous band excludes 0."


class NoScaleMap(InputError):
    """The model has no such map. The message says why."""


@dataclass(frozen=True, eq=False)
class ScaleMap:
    """`kinds` has a row for each of `lams` and `widths`, which ascend, and a column for each of `x`.

    It holds a key of KINDS, or 0 where the slope may have either sign. `x` is in plot coordinates.
    """

    x: Array
    lams: Array
    widths: Array
    kinds: NDArray[np.int8]
    label: str

    @property
    def width_range(self) -> Window:
        return float(self.widths[0]), float(self.widths[-1])

    def boxes(self, kind: int) -> Array:
        """The left, bottom, right and top of each stretch of this kind, one in each row."""
        across, up = _edges(self.x), np.exp(_edges(np.log(self.widths)))
        changes = np.diff((self.kinds == kind).astype(np.int8), prepend=0, append=0)
        (rows, starts), ends = np.nonzero(changes > 0), np.nonzero(changes < 0)[1]
        return np.column_stack([across[starts], up[rows], across[ends], up[rows + 1]])

    def width_at(self, lam: float) -> float:
        """Where λ lies on the map, or its nearer edge."""
        return _between(lam, self.lams, self.widths)

    def lam_at(self, width: float) -> float:
        return _between(width, self.widths, self.lams)


def _edges(centres: Array) -> Array:
    return np.concatenate([centres[:1], centres[:-1] / 2 + centres[1:] / 2, centres[-1:]])


def _between(value: float, known: Array, wanted: Array) -> float:
    return math.exp(np.interp(math.log(np.clip(value, known[0], known[-1])), np.log(known), np.log(wanted)))


def holds_slopes(shown: Shown) -> bool:
    """Whether frames that are made for `shown` hold the slope and its pointwise band."""
    return shown.derivative == 1 and not shown.simultaneous


def scale_map(
    dataset: Dataset,
    model: Model,
    smoother: Smoother,
    frames: Frames | None = None,
    zoom: Window | None = None,
) -> ScaleMap:
    """Give `frames` only if they hold the slopes. Otherwise they are made here."""
    if smoother.m < 2:
        raise NoScaleMap("A scale map needs m = 2 or more: at m = 1 the slope has no band.")
    if smoother.width(smoother.lam_range[1]) is None:
        raise NoScaleMap("A scale map needs a smoothing width, which a fit with known covariance lacks.")
    frames = frames or make_frames(dataset, model, smoother, zoom=zoom, seconds=math.inf)
    # Under some penalties the width stops growing with λ.
    widths = np.where(np.isfinite(frames.width), frames.width, 0)
    kept = widths > 1.001 * np.maximum.accumulate(np.append(0, widths[:-1]))
    if kept.sum() < 2:
        raise NoScaleMap("A scale map needs a smoothing width that changes with λ, and this fit's does not.")

    # A shape clips one side of the band, and the other still shows the standard error.
    half_width = frames.derivative_reach - np.minimum(frames.derivative_skew, 0)
    slopes, errors = frames.derivative[kept], half_width[kept] / critical_value(0.95)
    critical_values = [-NormalDist().inv_cdf((1 - LEVEL ** (1 / max(df, 1))) / 2) for df in frames.df[kept]]
    credible = (np.abs(slopes) > np.array(critical_values)[:, None] * errors) & (errors > 0)
    kinds = (np.sign(slopes) * credible).astype(np.int8)
    kinds[frames.df[kept] * POINTS_PER_DF > smoother.n] = SPARSE
    kinds[:, frames.blank] = 0
    label = dataset.with_length_unit("Typical width" if model.adaptive else "Width")
    return ScaleMap(frames.x, frames.lams[kept], widths[kept], kinds, label)
