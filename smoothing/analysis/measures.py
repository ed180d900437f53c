"""What is measured on a fit, in the user's units, for the page, the command and the exports alike."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from math import ceil, floor
from typing import Any, TypeVar, cast

import numpy as np

from smoothing.analysis.measure_options import DRAWN, FIT, OFF, SUBTRACTED, TREND, Measures
from smoothing.analysis.memo import Memo
from smoothing.analysis.range_measures import (
    Quantity,
    fitted_ends,
    over_range,
    range_notes,
    slope_unit,
)
from smoothing.analysis.table import exact_text, written_place
from smoothing.data.dataset import Dataset
from smoothing.errors import InputError
from smoothing.solver import Feature, Fit, Peak
from smoothing.solver.curve.baseline import Baseline
from smoothing.solver.measures.measurable import Measurable

T = TypeVar("T")

CLEAR_RISE = 5.0  # times σ̂
GAPS_NAMED = 5
MOST_TURNS = 200  # of an angle: each takes a search of its own for crossings


@dataclass(frozen=True, eq=False)
class Measured:
    """The answers to `request`. Each is computed when it is read, and may raise an `InputError` of its own.

    Those that share a `memory` do not compute a part again while its inputs are the same. Places and their
    errors are in the units of `dataset.x`, as the fit's are.
    """

    dataset: Dataset
    fit: Measurable
    request: Measures = field(default_factory=Measures)
    memory: dict[Hashable, Memo[Any]] = field(default_factory=dict)

    def _part(self, function: Callable[..., T], *arguments: Any) -> T:
        return self.memory.setdefault(function, Memo(function))(self.dataset, *arguments)

    @property
    def baseline(self) -> Fit | None:
        """It depends on the data alone, so a move of λ keeps it."""
        if self.request.baseline == OFF:
            return None
        if reason := baseline_obstacle(self.dataset, self.request.baseline):
            raise InputError(reason)
        return self._part(_baseline, self.request.baseline_width, self.request.peak_direction)

    @property
    def subtracted(self) -> Fit | None:
        return self.baseline if self.request.baseline == SUBTRACTED else None

    @property
    def less_baseline(self) -> str:
        return " less the baseline" if self.request.baseline == SUBTRACTED else ""

    @property
    def has_season(self) -> bool:
        return isinstance(self.fit, Fit) and self.fit.has_season

    def curve_name(self, nu: int) -> str:
        """Whose derivative of order `nu` is measured. As drawn, a slope is the trend's."""
        choice = self.request.measure_on
        return TREND if self.has_season and (choice == TREND or (choice == DRAWN and nu)) else FIT

    def curve(self, nu: int) -> Measurable:
        return cast(Fit, self.fit).trend if self.curve_name(nu) == TREND else self.fit

    def of(self, nu: int) -> str:
        """The words that say so after a figure's name, where there is more than one curve."""
        return (" of the trend" if self.curve_name(nu) == TREND else " with the season") * self.has_season

    def whose(self, nu: int) -> str:
        return "the trend’s " if self.curve_name(nu) == TREND else ""

    @property
    def over_range(self) -> tuple[Quantity, ...]:
        """The area and the mean slope, and on log scales the mean of the plotted slope too."""
        if not (between := self.request.between):
            return ()
        curves = tuple(dict.fromkeys((self.curve_name(nu), self.of(nu), self.curve(nu)) for nu in (0, 1)))
        return self._part(over_range, curves, between, self.baseline, self.subtracted is not None)

    @property
    def range_text(self) -> str:
        """Such as "2.5 to 4"."""
        return _span(self.dataset, fitted_ends(self.dataset, self.request.between))

    @property
    def range_notes(self) -> tuple[str, ...]:
        between = self.request.between
        return tuple(range_notes(self.dataset, self.fit, between)) if between else ()

    def rate_name(self, key: str) -> str:
        """Of "fastest_rise" or "fastest_fall"."""
        return key.replace("_", " relative " if self.dataset.scales.log_y else " ").capitalize() + self.of(1)

    @property
    def rates(self) -> tuple[Quantity, ...]:
        """The fastest rise and the fastest fall, of which either may be missing."""
        curve, found = self.curve(1), []
        for key, find in (("fastest_rise", curve.fastest_rise), ("fastest_fall", curve.fastest_fall)):
            if rate := find(baseline=self.subtracted, skip=self.dataset.gaps):
                words = slope_unit(self.dataset), self.curve_name(1)
                found.append(
                    Quantity(key, self.rate_name(key), rate.value, rate.stderr, *words, float(rate.x))
                )
        return tuple(found)

    @property
    def _crossed(self) -> tuple[tuple[Feature, ...], tuple[str, ...]]:

        levels, nu = self.request.crossings, self.request.crossing_order
        return self._part(_crossings, self.curve(nu), levels, nu, self.subtracted) if levels else ((), ())

    @property
    def crossings(self) -> tuple[Feature, ...]:
        """In ascending x. The `value` of each is its level."""
        return self._crossed[0]

    @property
    def crossing_notes(self) -> tuple[str, ...]:
        """They name the gaps that hide a crossing."""
        return self._crossed[1]

    @property
    def crossed_by(self) -> str:
        """The name of what crosses the levels."""
        nu, dataset = self.request.crossing_order, self.dataset
        name = dataset.derivative_label(nu, longest=40) if nu else dataset.y_label
        return self.whose(nu) + name + self.less_baseline

    @property
    def features(self) -> tuple[Feature, ...]:
        """Peaks, troughs and any inflection points, in ascending x and on the fit's scales."""
        return self._part(_features, self.curve(0), self.request.inflections)

    @property
    def all_peaks(self) -> tuple[Peak, ...]:
        return self._part(_peaks, self.curve(0), self.baseline)

    @property
    def peaks(self) -> tuple[Peak, ...]:
        """Those that pass the filter, the most prominent first."""
        peaks, share = self.all_peaks, self.request.least_prominence or 0.0
        return tuple(peak for peak in peaks if peak.prominence >= share * peaks[0].prominence)

    @property
    def peak_notes(self) -> tuple[str, ...]:
        """A warning, if the baseline has absorbed the curve's tallest rise."""
        from scipy.signal import find_peaks

        peaks, x = self.all_peaks, self.dataset.x
        if not isinstance(self.fit, Fit) or self.has_season or any(peak.height < 0 for peak in peaks):
            return ()
        tops, found = find_peaks(self.fit.fitted, prominence=CLEAR_RISE * self.fit.sigma)
        if not len(tops):
            return ()
        at, rise = float(x[tops[found["prominences"].argmax()]]), found["prominences"].max()
        if any(peak.left <= at <= peak.right or peak.prominence >= rise for peak in peaks):
            return ()
        place = written_place(self.dataset, at, float(np.ptp(x)) / 100)
        return (
            f"The broad rise at {place} is treated as baseline drift, so it is not listed. "
            "If it is a peak, show the baseline and give it a larger width.",
        )


def _span(dataset: Dataset, ends: Any) -> str:
    if dataset.has_dates:
        return dataset.with_zone(" to ".join(exact_text(dataset, end) for end in ends))
    unit = dataset.length_unit if dataset.time else dataset.x_parts[1]
    start, stop = dataset.shown(np.array(ends))
    return f"{start:.10g} to {stop:.10g} {unit}".strip()


def baseline_obstacle(dataset: Dataset, use: str) -> str:
    """Why the baseline cannot be used so, or nothing."""
    if use != OFF and dataset.scales.turn:
        return "An angle has no baseline. Turn the baseline off, or put y on a linear scale."
    if use == SUBTRACTED and dataset.scales.log_y:
        return "A log y cannot show what is left above the baseline. Show the baseline, or use a linear y."
    return ""


def _baseline(dataset: Dataset, width: float | None, direction: str) -> Fit:
    return Baseline.of(dataset.x, dataset.y, dataset.weights, width, direction)


def fitted_levels(dataset: Dataset, level: float, nu: int) -> list[float]:
    """Derivatives stay on the fit's scale. An angle has the level once in each turn."""
    scales = dataset.scales
    if not np.isfinite(level):
        raise InputError(f"A level must be a finite number, got {level}.")
    if nu or not (scales.log_y or scales.turn):
        return [level]
    if not (turn := scales.turn):
        if level <= 0:
            raise InputError(f"On a log y, a level must be above zero, got {level:g}.")
        return [float(scales.fitted_y(np.array(level)))]
    turns = range(ceil((dataset.y.min() - level) / turn), floor((dataset.y.max() - level) / turn) + 1)
    if len(turns) > MOST_TURNS:
        raise InputError(
            f"The angle makes {len(turns):,} turns, and crossings are found over at most {MOST_TURNS}. "
            "Fit a shorter range of x."
        )
    return [level + k * turn for k in turns]


def _crossings(
    dataset: Dataset, curve: Measurable, levels: tuple[float, ...], nu: int, under: Fit | None
) -> tuple[tuple[Feature, ...], tuple[str, ...]]:
    if nu >= curve.m:
        raise InputError(
            f"Crossings by the derivative of order {nu} need m = {nu + 1} or more, but m is {curve.m}. "
            "Raise the order m."
        )
    found, hidden = [], set[tuple[float, ...]]()
    for level in set(levels):
        for fitted in fitted_levels(dataset, level, nu):
            hidden.update((*gap, level) for gap in curve.crossed_gaps(fitted, nu, baseline=under))
            for crossing in curve.crossings(fitted, nu, baseline=under):
                if dataset.is_blank(np.array(crossing.x)):
                    hidden.add((*dataset.gaps[np.searchsorted(dataset.gaps[:, 1], crossing.x)], level))
                else:
                    found.append(crossing._replace(value=level))
    notes = [
        f"The level {level:.10g} is crossed in the gap from {_span(dataset, gap)}, which has no data."
        for *gap, level in sorted(hidden)
    ]
    if len(notes) > GAPS_NAMED:
        notes[GAPS_NAMED:] = [f"Further gaps that hide a crossing: {len(notes) - GAPS_NAMED:,}."]
    return tuple(sorted(found, key=lambda crossing: crossing.x)), tuple(notes)


def _features(dataset: Dataset, curve: Measurable, inflections: bool) -> tuple[Feature, ...]:
    found = (*curve.peaks(), *(curve.inflections() if inflections and curve.m > 1 else ()))
    return tuple(sorted((each for each in found if not dataset.is_blank(each.x)), key=lambda each: each.x))


def _peaks(dataset: Dataset, fit: Measurable, baseline: Fit | None) -> tuple[Peak, ...]:
    if dataset.scales.y != "linear":
        raise InputError("The heights, widths and areas of peaks need y on a linear scale. Change its scale.")
    return tuple(peak for peak in fit.peak_table(baseline) if not dataset.is_blank(np.array(peak.x)))
