"""From where the pointer is on the fit's plot to a setting, in no more digits than a pixel can tell."""

from math import floor, log10

import numpy as np

from smoothing.analysis.picture import Picture, Window
from smoothing.dashboard.curve.scene import Scene
from smoothing.solver.inputs.arrays import Array

CLOCK_STEPS = (86_400_000, 3_600_000, 60_000, 1000)  # in ms


def rounded(at: float, tolerance: float, dates: bool = False) -> float:
    """The roundest coordinate within about `tolerance` of `at`."""
    if dates and (step := next((step for step in CLOCK_STEPS if step <= 2 * tolerance), None)):
        return float(round(at / step) * step)
    return round(at, -floor(log10(2 * tolerance))) + 0.0 if tolerance > 0 else at


def dragged_range(scene: Scene, ends: Window, tolerance: float) -> list[float]:
    """The part of a drag that lies over the data, which may be none."""
    dataset = scene.dataset
    whole = dataset.to_axis(dataset.x[[0, -1]])
    low, high = np.clip(sorted(rounded(end, tolerance, dataset.has_dates) for end in ends), *whole).tolist()
    return [low, high] if low < high else []


def points_after_click(scene: Scene, through: list[float], across: Window, up: Window) -> list[float]:
    """`through` without the point that is drawn in this small box, or else with one at its middle."""
    points = list(zip(through[::2], through[1::2], strict=True))
    (left, right), (bottom, top) = across, up
    kept = [(x, y) for x, y in points if not (left <= x <= right and bottom <= y - _floor(scene, x) <= top)]
    if len(kept) == len(points):
        x = rounded((left + right) / 2, (right - left) / 4, scene.dataset.has_dates)
        y = rounded((bottom + top) / 2 + _floor(scene, x), (top - bottom) / 4)
        # A curve has one value at each x.
        kept = sorted([*(point for point in points if point[0] != x), (x, y)])
    return [number for point in kept for number in point]


def drawn_y(scene: Scene) -> Array:
    """Of every row, as the plot has it."""
    return Picture(scene.dataset, scene.fit, baseline=scene.measured.subtracted, subtract=True).row_heights


def _floor(scene: Scene, x: float) -> float:
    """What the plot has taken off y here."""
    under = scene.measured.subtracted
    return 0.0 if under is None else float(under(scene.dataset.from_axis(np.array([x])))[0])
