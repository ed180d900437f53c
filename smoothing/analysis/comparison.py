"""Many series under one model: their fits, the summary in the user's units, and the difference of two."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from smoothing.analysis.advice import restated
from smoothing.analysis.analysis import Analysis
from smoothing.analysis.breaks import with_gap_ends
from smoothing.analysis.measure_columns import Column, measure_columns
from smoothing.analysis.measure_options import SUBTRACTED, Measures
from smoothing.analysis.measures import Measured
from smoothing.analysis.model import Model
from smoothing.analysis.series import PRINT, Medium, Picture, Series, Shown
from smoothing.data.angles import nearest_turn
from smoothing.data.dataset import Dataset
from smoothing.data.reading.deferred import pd
from smoothing.data.series_groups import SeriesSet
from smoothing.data.units import with_unit
from smoothing.errors import InputError
from smoothing.solver import Fit, Smoother
from smoothing.solver.choice.estimate import normal_reach
from smoothing.solver.curve.many import Fits, Rows, fit_series
from smoothing.solver.inputs.arrays import Array

MOST_NAMED, MOST_BANDS = 12, 4  # of overlaid curves: with more, a legend or bands would hide them


@dataclass(frozen=True, eq=False)
class Compared:
    """`amount` holds the keywords of `Smoother.fit`, and `shared` says whether all have one width."""

    series: SeriesSet
    fits: Fits
    model: Model = field(default_factory=Model)
    amount: Mapping[str, Any] = field(default_factory=dict)
    shared: bool = False
    own_models: Mapping[str, Model] = field(default_factory=dict)  # where each was chosen from its data
    measures: Measures = field(default_factory=Measures)

    @cached_property
    def measured(self) -> dict[str, Measured]:
        """With the y label of all, so that their tables have the same columns."""
        datasets = {name: replace(each, y_label=self.series.y_label) for name, each in self.datasets.items()}
        return {name: Measured(each, self.fits[name], self.measures) for name, each in datasets.items()}

    @cached_property
    def measure_columns(self) -> list[Column]:
        return measure_columns(self.measured)

    @cached_property
    def datasets(self) -> dict[str, Dataset]:
        """Those of the series that have a fit."""
        return {name: each for name, each in self.series.datasets.items() if name in self.fits}

    @cached_property
    def axes(self) -> Dataset:
        """A dataset for what all share: the labels, and the unit and origin of time."""
        return replace(next(iter(self.datasets.values())), y_label=self.series.y_label)

    def y_label(self, nu: int = 0) -> str:
        return self.axes.derivative_label(nu, longest=20) if nu else self.axes.y_label

    def analysis(self, name: str, shown: Shown) -> Analysis:
        """Of one series, with the y label of all, so that their tables have the same columns."""
        measured, fit = self.measured[name], self.fits[name]
        model = self.own_models.get(name, self.model)
        smoother, sigma = cast(Smoother, fit._problem), self.amount.get("sigma")
        return Analysis(measured.dataset, fit, smoother, sigma, model, shown, self.measures, measured.memory)

    def picture(self, name: str, nu: int = 0, medium: Medium = PRINT) -> Picture:
        baseline, subtract = self.measured[name].baseline, self.measures.baseline == SUBTRACTED
        dataset, fit = self.datasets[name], self.fits[name]
        return Picture(dataset, fit, Shown(), nu, medium, baseline=baseline, subtract=subtract)

    def figures(self) -> list[dict[str, Any]]:
        """`Fits.figures`, with heights and warnings in the user's units. Places are still the fit's."""
        rows = self.fits.figures()
        for row in rows:
            row |= {column.key: column.values.get(row["series"]) for column in self.measure_columns}
            dataset = self.datasets.get(row["series"])
            if dataset is None or (dataset.scales.is_linear and not len(dataset.gaps)):
                continue
            fit = self.fits[row["series"]]
            messages = (each.message for each in restated(dataset, fit, fit.advice()))
            row["warnings"] = " ".join((*fit.notes, *messages))
            row["highest"] = float(dataset.scales.shown_y(np.array(row["highest"])))
            for name in ("highest", "steepest"):
                if dataset.is_blank(row[f"{name}_x"]):
                    row[name] = row[f"{name}_x"] = None
        return rows

    @property
    def place_columns(self) -> list[str]:
        return ["highest_x", "steepest_x", *(each.key for each in self.measure_columns if each.is_place)]

    @property
    def slope_name(self) -> str:
        return with_unit(self.axes.scales.derivative_name(1).lower() or "slope", self.axes.derivative_unit(1))

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The columns of `Fits.figures`, with a row for each series. Places are dates where x is."""
        table = pd.DataFrame(self.figures())
        for name in self.place_columns:
            places = table[name].to_numpy(float, na_value=np.nan)
            shown = self.axes.shown(np.nan_to_num(places))
            table[name] = pd.Series(shown.astype("M8[ms]") if self.axes.has_dates else shown)
            table[name] = table[name].mask(np.isnan(places))
        return table

    @property
    def headings(self) -> dict[str, str]:
        """What each column of `summary` is called in a table for people."""
        axes = self.axes
        return {
            "series": "series",
            "n": "n",
            "lam": "lambda",
            "width": axes.with_length_unit("width"),
            "df": "df",
            "sigma": f"sigma of {axes.scales.y_name('y')}" if axes.scales.log_y else "sigma",
            "highest_x": f"highest at {axes.shown_label}",
            "highest": "highest value",
            "steepest_x": f"steepest at {axes.shown_label}",
            "steepest": f"steepest {self.slope_name}",
            "warnings": "warnings",
            "error": "error",
            **{column.key: column.heading for column in self.measure_columns},
        }

    def difference(
        self, first: str, second: str, nu: int = 0, points: int = 600, medium: Medium = PRINT
    ) -> Series:
        """`first` less `second` where both have data. The 95% band takes their noises to be independent.

        On a log scale it is their ratio. Angles differ by at most half a turn in the middle of the range.
        """
        one, other = self.fits[first], self.fits[second]
        lows, highs = zip(self.datasets[first].domain, self.datasets[second].domain, strict=True)
        if max(lows) >= min(highs):
            raise InputError(f"“{first}” and “{second}” have no range of x in common.")
        x = np.linspace(max(lows), min(highs), points)
        for name in (first, second):
            x = with_gap_ends(self.datasets[name], x)
        values, band, scales = one(x, nu) - other(x, nu), None, self.axes.scales
        if scales.turn and not nu:
            middle = values[values.size // 2]
            values += nearest_turn(middle, np.zeros(()), scales.turn) - middle
        for name in (first, second):
            values = self.datasets[name].blanked(x, values)
        if one.has_band(nu) and other.has_band(nu):
            reach = normal_reach(0.95) * np.hypot(one.stderr(x, nu), other.stderr(x, nu))
            band = values - reach, values + reach
        if not nu:
            values, band = (
                scales.continuous_y(values),
                band and (scales.continuous_y(band[0]), scales.continuous_y(band[1])),
            )
        return Series(medium.place(self.axes, x), values, band)


def _same(one: Array | None, other: Array | None) -> bool:
    return one is other or (one is not None and other is not None and np.array_equal(one, other))


def series_rows(datasets: Mapping[str, Dataset], model: Model) -> dict[Hashable, Rows]:
    """Neighbours with equal x and weights get the same objects, by which the solver shares their work."""
    series: dict[Hashable, Rows] = {}
    last = None
    for name, dataset in datasets.items():
        order = None if dataset.rows is None else dataset.rows.argsort().argsort()
        rows = Rows(dataset.x, dataset.y, dataset.weights, model.arguments(dataset).get("basis"), order)
        if last and all(
            _same(getattr(last, part), getattr(rows, part)) for part in ("x", "weights", "sequence")
        ):
            rows = last._replace(y=rows.y, basis=rows.basis)
        series[name] = last = rows
    return series


def in_order(series: SeriesSet, outcomes: Mapping[Any, Fit | str]) -> Fits:
    """With the series that had no rows among the failures."""
    return Fits({n: each if isinstance(each, str) else outcomes[n] for n, each in series.outcomes.items()})


def compare_series(series: SeriesSet, model: Model, shared: bool = False, **amount: Any) -> Compared:
    """`amount` is lam (a rule or a number), df, width or cutoff, and sigma. Fails only if all series do."""
    if model.noise == "matrix":
        raise InputError("A known covariance is that of one series, so it cannot be used for many.")
    datasets = series.datasets
    options = model.arguments(next(iter(datasets.values())))
    options = {name: value for name, value in options.items() if name not in ("weights", "basis")}
    fits = fit_series(series_rows(datasets, model), shared, **options, **amount)
    return Compared(series, in_order(series, {**fits, **fits.failures}), model, amount, shared)
