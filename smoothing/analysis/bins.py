"""Large data in narrow bins, whose spline stands in for theirs wherever it is smooth across a bin."""

from dataclasses import dataclass

import numpy as np

from smoothing.analysis.model import Model
from smoothing.data.dataset import Dataset
from smoothing.solver import Fit, Smoother
from smoothing.solver.inputs.arrays import Array

BINNED_N = 100_000  # below this the exact fit keeps up with the hand
CUTS = 16_000  # into equal widths, and as many again into equal counts
LEAST_BINS_IN_VIEW = 200


def can_bin(dataset: Dataset, model: Model, nu: int) -> bool:
    """Whether it is a large fit of a plain model. Derivatives above m show the knots."""
    return dataset.x.size >= BINNED_N and nu <= model.m and model.is_plain and not dataset.covariates


@dataclass(frozen=True, eq=False)
class Bins:
    """`smoother` fits each bin's mean, weighted by its share of the data, so that λ keeps its meaning."""

    smoother: Smoother
    rows: int
    spread: tuple[Array, Array, float]  # weighted Σx², Σxy in each bin and Σy² in all, about the bins' means

    def resolves(self, window: Array) -> bool:
        return bool(np.ptp(np.searchsorted(self.smoother.data.x, window[[0, -1]])) >= LEAST_BINS_IN_VIEW)

    def rss(self, fit: Fit) -> float:
        """Of the rows themselves, for a fit of the bins, which is taken as straight within each."""
        (xx, xy, yy), slope = self.spread, np.gradient(fit.fitted, fit.x)
        between = fit.sigma**2 * (fit.n - fit.df) * self.rows / fit.n
        return between + max(0.0, yy + float(np.sum(slope * (slope * xx - 2 * xy))))


def binned(dataset: Dataset, m: int) -> Bins | None:
    x, y = dataset.x, dataset.y
    cuts = np.concatenate([np.linspace(x[0], x[-1], CUTS, endpoint=False), x[:: x.size // CUTS + 1]])
    starts = np.unique(np.searchsorted(x, cuts))
    weights = np.ones(x.size) if dataset.weights is None else dataset.weights
    weights = weights / weights[weights > 0].mean()
    totals = np.add.reduceat(weights, starts)
    used = totals > 0
    if used.sum() < LEAST_BINS_IN_VIEW:
        return None
    x_means, y_means = (np.add.reduceat(weights * v, starts) / np.where(used, totals, 1) for v in (x, y))
    counts = np.diff(starts, append=x.size)
    dx, dy = x - np.repeat(x_means, counts), y - np.repeat(y_means, counts)
    xx, xy = (np.add.reduceat(weights * dx * v, starts)[used] for v in (dx, dy))
    smoother = Smoother(x_means[used], y_means[used], m, weights=totals[used])
    return Bins(smoother, int(np.count_nonzero(weights)), (xx, xy, float(np.sum(weights * dy * dy))))
