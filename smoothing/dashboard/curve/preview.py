"""Curves from binned data, which stand in for a large fit while λ is being dragged.

A preview is never a `Scene`, so that no readout or export can use it.
"""

from dataclasses import replace

import numpy as np

from smoothing.analysis.series import Series, even_grid
from smoothing.analysis.step import Step
from smoothing.dashboard.curve.scene import Preview, Scene
from smoothing.dashboard.session.settings import MANUAL, Snapshot
from smoothing.data.dataset import Dataset
from smoothing.solver import Smoother

PREVIEW_N = 100_000  # below this the exact fit keeps up with the hand
CUTS = 16_000  # into equal widths, and as many again into equal counts
BINS_PER_DF = 8
LEAST_BINS_IN_VIEW = 200


def can_preview(scene: Scene, asked: Snapshot) -> bool:
    """Whether `asked` is `scene` at another λ, and that a large fit of a plain model."""
    m = asked.model.m
    return (
        scene.dataset.x.size >= PREVIEW_N
        and asked == replace(scene.snapshot, rule=MANUAL, lam=asked.lam, lam_order=m)
        and asked.shown.derivative <= m  # higher ones show the knots
        and asked.model.is_plain
        and not scene.dataset.covariates
    )


class Previewer:
    """Remembers the bins of the last data. Use it from one thread at a time."""

    def __init__(self) -> None:
        self._binned = Step(_binned)

    def preview(self, scene: Scene, lam: float) -> Preview | None:
        """The curves of `scene` at `lam`, or None if the bins are too coarse for them."""
        dataset = scene.dataset
        if (smoother := self._binned(dataset, scene.fit.m)) is None:
            return None
        x = even_grid(dataset, scene.snapshot.window)
        if np.ptp(np.searchsorted(smoother.data.x, x[[0, -1]])) < LEAST_BINS_IN_VIEW:
            return None
        fit = smoother.fit(lam)
        if fit.df * BINS_PER_DF > fit.n:
            return None
        curve, derivative = (
            Series(dataset.to_axis(x), fit(x, nu)) for nu in (0, scene.snapshot.shown.derivative)
        )
        return Preview(lam, curve, derivative)


def _binned(dataset: Dataset, m: int) -> Smoother | None:
    """Each bin's mean, weighted by its share of the data, so that λ keeps its meaning."""
    x, y = dataset.x, dataset.y
    cuts = np.concatenate([np.linspace(x[0], x[-1], CUTS, endpoint=False), x[:: x.size // CUTS + 1]])
    starts = np.unique(np.searchsorted(x, cuts))
    weights = np.ones(x.size) if dataset.weights is None else dataset.weights
    totals, x_sums, y_sums = (np.add.reduceat(v, starts) for v in (weights, weights * x, weights * y))
    used = totals > 0
    if used.sum() < LEAST_BINS_IN_VIEW:
        return None
    return Smoother(x_sums[used] / totals[used], y_sums[used] / totals[used], m, weights=totals[used])
