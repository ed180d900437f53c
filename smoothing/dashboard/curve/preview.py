"""Curves from binned data, which stand in for a large fit while λ is dragged before its frames have come.

A preview is never a `Scene`, so that no readout or export can use it.
"""

from smoothing.analysis.bins import binned, can_bin
from smoothing.analysis.memo import Memo
from smoothing.analysis.picture import even_grid, screen_line
from smoothing.dashboard.curve.scene import Preview, Scene
from smoothing.dashboard.session.settings import Snapshot

BINS_PER_DF = 8


def can_preview(scene: Scene, asked: Snapshot) -> bool:
    """Whether `asked` is `scene` at another λ, and that a large fit of a plain model."""
    same = asked.only_moves_lam_of(scene.snapshot)
    return same and can_bin(scene.dataset, asked.model, asked.shown.derivative)


class Previewer:
    """Remembers the bins of the last data. Use it from one thread at a time."""

    def __init__(self) -> None:
        self._binned = Memo(binned)

    def preview(self, scene: Scene, lam: float) -> Preview | None:
        """The curves of `scene` at `lam`, or None if the bins are too coarse for them."""
        dataset = scene.dataset
        if (bins := self._binned(dataset, scene.fit.m)) is None:
            return None
        x = even_grid(dataset, scene.snapshot.window)
        if not bins.resolves(x):
            return None
        fit = bins.smoother.fit(lam)
        if fit.df * BINS_PER_DF > fit.n:
            return None
        under = scene.measured.subtracted
        curve, derivative = (
            screen_line(dataset, x, fit(x, nu) - (under(x, nu) if under else 0.0), nu)
            for nu in (0, scene.snapshot.shown.derivative)
        )
        return Preview(lam, curve, derivative)
