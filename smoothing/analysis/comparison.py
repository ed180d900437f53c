"""Many series under one model: their fits, the summary in the user's units, and the difference of two."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from smoothing.analysis.advice import restated
from smoothing.analysis.analysis import Analysis
from smoothing.analysis.breaks import with_gap_ends
from smoothing.analysis.measure_options import OFF, SUBTRACTED, TABLES, Measures
from smoothing.analysis.measure_tables import MAKERS
from smoothing.analysis.measures import Measured
from smoothing.analysis.model import Model
from smoothing.analysis.picture import PRINT, Medium, Picture, Series, Shown
from smoothing.analysis.table import PLACE, Column, Table
from smoothing.data.angles import nearest_turn
from smoothing.data.dataset import Dataset
from smoothing.data.reading.deferred import pd
from smoothing.data.series_groups import SeriesSet
from smoothing.data.units import with_unit
from smoothing.errors import InputError
from smoothing.solver import Fit
from smoothing.solver.choice.estimate import critical_value
from smoothing.solver.fitting.access import curve_of, smoother_of
from smoothing.solver.fitting.many import Fits, Rows, fit_series
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.measures.measurable import Measurable
from smoothing.solver.runtime.progress import counted

MOST_NAMED, MOST_BANDS = 12, 4  # of overlaid curves: with more, a legend or bands would hide them


@dataclass(frozen=True, eq=False)
class SeriesComparison:
    """`amount` holds the keywords of `Smoother.fit`, and `shared` says whether all have one width."""

    series: SeriesSet
    fits: Fits
    model: Model = field(default_factory=Model)
    amount: Mapping[str, Any] = field(default_factory=dict)
    shared: bool = False
    own_models: Mapping[str, Model] = field(default_factory=dict)  # where each was chosen from its data
    measures: Measures = field(default_factory=Measures)
    pair: tuple[str, ...] = ()  # two series whose difference is measured too

    @cached_property
    def measured(self) -> dict[str, Measured]:
        """With the y label of all, so that their tables have the same columns."""
        datasets = {name: replace(each, y_label=self.series.y_label) for name, each in self.datasets.items()}
        return {name: Measured(each, self.fits[name], self.measures) for name, each in datasets.items()}

    @cached_property
    def _measuring(self) -> tuple[dict[str, dict[str, Table]], dict[str, dict[str, str]]]:
        return measure_each(self.measured, self.measures)

    @property
    def tables(self) -> dict[str, dict[str, Table]]:
        """By measure, and then by series."""
        return self._measuring[0]

    @property
    def faults(self) -> dict[str, dict[str, str]]:
        """Likewise the reason for each table that is missing."""
        return self._measuring[1]

    @property
    def common_faults(self) -> list[str]:
        """Why a measure could be taken on no series."""
        return [
            "{}: {}".format(*next(iter(self.faults[name].items())))
            for name in self.faults
            if not self.tables[name]
        ]

    @cached_property
    def cells(self) -> dict[str, dict[str, Column]]:
        """What the measures add to the summary, by its key and then by series."""
        cells: dict[str, dict[str, Column]] = {}
        for name in sorted(self.tables, key=lambda name: bool(TABLES[name].asked_by)):
            for series, table in self.tables[name].items():
                for cell in table.summary:
                    cells.setdefault(cell.key, {})[series] = cell
        return cells

    @property
    def measure_columns(self) -> list[Column]:
        """One cell of each, for its key, heading and kind."""
        return [next(iter(cells.values())) for cells in self.cells.values()]

    def measure_notes(self, series: str) -> list[str]:
        """What its measures have to say, and why any that others have is missing."""
        notes = [note for tables in self.tables.values() if series in tables for note in tables[series].notes]
        return notes + [
            own[series] for name, own in self.faults.items() if series in own and self.tables[name]
        ]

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
        smoother, sigma = smoother_of(fit), self.amount.get("sigma")
        return Analysis(measured.dataset, fit, smoother, sigma, model, shown, self.measures, measured.memory)

    def picture(self, name: str, nu: int = 0, medium: Medium = PRINT) -> Picture:
        try:
            baseline, subtract = self.measured[name].baseline, self.measures.baseline == SUBTRACTED
        except InputError:  # its measures give the reason
            baseline, subtract = None, False
        dataset, fit = self.datasets[name], self.fits[name]
        return Picture(dataset, fit, Shown(), nu, medium, baseline=baseline, subtract=subtract)

    @cached_property
    def constrained(self) -> bool:
        """Then σ̂ is each free fit's, and the figures also have the misfit of each curve that is drawn."""
        return any(fit.constrained for fit in self.fits.values())

    def figures(self) -> list[dict[str, Any]]:
        """`Fits.figures`, with heights and warnings in the user's units. Places are still the fit's."""
        rows = self.fits.figures()
        for row in rows:
            if self.constrained:
                fit = self.fits.get(row["series"])
                row["rms_residual"] = None if fit is None else fit.rms_residual
            for key, cells in self.cells.items():
                row[key] = cells[row["series"]].values[0] if row["series"] in cells else None
            dataset = self.datasets.get(row["series"])
            loss = self.series.losses.get(row["series"], "")
            row["notes"] = " ".join((loss, *self.measure_notes(row["series"]))).strip()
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
        return ["highest_x", "steepest_x", *(each.key for each in self.measure_columns if each.kind == PLACE)]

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
            "rms_residual": "RMS residual of the constrained curve",
            "highest_x": f"highest at {axes.shown_label}",
            "highest": "highest value",
            "steepest_x": f"steepest at {axes.shown_label}",
            "steepest": f"steepest {self.slope_name}",
            "warnings": "warnings",
            "error": "error",
            **{column.key: column.heading for column in self.measure_columns},
        }

    def _less(self, first: str, second: str) -> Measurable:
        try:
            return self.measured[first].curve(0) - self.measured[second].curve(0)
        except InputError as error:
            raise InputError(f"“{first}” and “{second}”: {error}") from error

    def pair_name(self, pair: tuple[str, ...]) -> str:
        name = (" / " if self.axes.scales.log_y else " − ").join(pair)
        return f"{name} (trends)" if self.measured[pair[0]].whose(0) else name

    @cached_property
    def measured_pair(self) -> dict[str, Table]:
        """What can be measured on the pair's difference, from zero. On a log y that is their ratio."""
        if not self.pair or self.axes.scales.turn:
            return {}
        curve, (one, other) = self._less(*self.pair), (self.measured[name].dataset for name in self.pair)
        x = curve_of(curve).sites
        x = x[~(one.is_blank(x) | other.is_blank(x))]
        if len(x) < 2:
            return {}
        y = curve(x)
        read = one.read and (one.shown(x), one.scales.shown_y(y))
        dataset = replace(one, x=x, y=y, domain=(x[0], x[-1]), weights=None, rows=None, read=read)
        measured = Measured(dataset, curve, replace(self.measures, baseline=OFF))
        return {name: own[""] for name, own in measure_each({"": measured}, self.measures)[0].items() if own}

    def difference(
        self, first: str, second: str, nu: int = 0, points: int = 600, medium: Medium = PRINT
    ) -> Series:
        """`first` less `second` where both have data. The 95% band takes their noises to be independent.

        On a log scale it is their ratio. Angles differ by at most half a turn in the middle of the range.
        """
        curve, scales, band = self._less(first, second), self.axes.scales, None
        x = np.linspace(curve_of(curve).sites[0], curve_of(curve).sites[-1], points)
        for name in (first, second):
            x = with_gap_ends(self.datasets[name], x)
        values = curve(x, nu)
        if scales.turn and not nu:
            middle = values[values.size // 2]
            values += nearest_turn(middle, np.zeros(()), scales.turn) - middle
        for name in (first, second):
            values = self.datasets[name].blanked(x, values)
        if curve.has_band(nu):
            half_width = critical_value(0.95) * curve.stderr(x, nu)
            band = values - half_width, values + half_width
        if not nu:
            values = scales.continuous_y(values)
            band = band and (scales.continuous_y(band[0]), scales.continuous_y(band[1]))
        return Series(medium.place(self.axes, x), values, band)


def measure_each(
    series: Mapping[str, Measured], asked: Measures
) -> tuple[dict[str, dict[str, Table]], dict[str, dict[str, str]]]:
    """By measure and then by series: the tables, and the reasons for those that cannot be made."""
    tables: dict[str, dict[str, Table]] = {name: {} for name in asked.asked}
    faults: dict[str, dict[str, str]] = {}
    for own in counted("Measuring", list(series)):
        for name in tables:
            try:
                tables[name][own] = MAKERS[name](series[own])
            except InputError as error:
                faults.setdefault(name, {})[own] = str(error)
    return tables, faults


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


def compare_series(series: SeriesSet, model: Model, shared: bool = False, **amount: Any) -> SeriesComparison:
    """`amount` is lam (a rule or a number), df, width or cutoff, and sigma. Fails only if all series do."""
    if model.noise == "matrix":
        raise InputError(
            "A known covariance belongs to one series. Choose another noise model to fit several."
        )
    datasets = series.datasets
    options = model.arguments(next(iter(datasets.values())))
    options = {name: value for name, value in options.items() if name not in ("weights", "basis")}
    fits = fit_series(series_rows(datasets, model), shared, **options, **amount)
    return SeriesComparison(series, in_order(series, {**fits, **fits.failures}), model, amount, shared)
