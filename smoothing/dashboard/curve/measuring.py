"""The result of a tab of the Measure card: its table as text, and its marks in plot coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from smoothing.analysis.measure_tables import MAKERS
from smoothing.analysis.measures import Measured
from smoothing.analysis.picture import Series, Window
from smoothing.analysis.table import Table
from smoothing.solver import Fit, Peak
from smoothing.solver.advice.model_advice import smoother_model
from smoothing.solver.choice.estimate import critical_value
from smoothing.solver.fitting.access import smoother_of

MOST_LISTED = 400
MARGIN = 0.3  # of a peak, on each side, when it is zoomed to


@dataclass(frozen=True, eq=False)
class Listing:
    """`texts` and `marks` are those of the table's first rows."""

    name: str
    measured: Measured
    table: Table
    texts: list[list[str]]
    marks: Series
    total: int  # before any filter
    follows_noise: bool  # if so, a smoother model had to confirm each peak

    @property
    def rows(self) -> Sequence[Any]:
        return self.table.found[:MOST_LISTED]

    def limits(self, peak: Peak, margin: float = 0.0) -> Window:
        dataset, more = self.measured.dataset, margin * (peak.right - peak.left)
        ends = np.clip([peak.left - more, peak.right + more], *dataset.x[[0, -1]])
        low, high = dataset.to_axis(ends).tolist()
        return low, high

    @property
    def zooms(self) -> list[Window]:
        return [self.limits(peak, MARGIN) for peak in self.rows] if self.name == "peaks" else []


def _marks(measured: Measured, rows: Sequence[Any]) -> Series:
    """On the curve as it is drawn, each with a bar along x for its 95% interval if it has one."""
    places = []
    for row in rows:
        if (x := getattr(row, "x", None)) is not None:
            half_width = critical_value(0.95) * getattr(row, "x_stderr", 0.0)
            places.append((x, getattr(row, "x_low", x - half_width), getattr(row, "x_high", x + half_width)))
    (x, low, high), dataset, under = np.reshape(places, (-1, 3)).T, measured.dataset, measured.subtracted
    y = dataset.scales.shown_y(measured.curve(0)(x) - (under(x) if under else 0.0)) if x.size else x
    return Series(dataset.to_axis(x), y, (dataset.to_axis(low), dataset.to_axis(high)))


def listing(name: str, measured: Measured, fit: Fit) -> Listing:
    table = MAKERS[name](measured)
    follows_noise = name in ("peaks", "features") and smoother_model(smoother_of(fit), fit.df) is not None
    marks = _marks(measured, table.found[:MOST_LISTED])
    total = len(measured.all_peaks if name == "peaks" else table)
    return Listing(name, measured, table, table.texts(MOST_LISTED), marks, total, follows_noise)
