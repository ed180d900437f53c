"""From a request to the scene of many series, by steps that are repeated only when their inputs change."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from smoothing.analysis.comparison import SeriesComparison, compare_series
from smoothing.analysis.measure_options import Measures
from smoothing.analysis.memo import Memo
from smoothing.analysis.picture import SCREEN, Series, unfitted_layers
from smoothing.analysis.table import Column, rounded_text
from smoothing.dashboard.compare.scene import CompareRequest, CompareScene, Problem, Row, UnfittedSeries
from smoothing.dashboard.curve.composer import Composer
from smoothing.dashboard.curve.summary import RULE_NAMES, length_suffix, model_phrases, scale_phrases
from smoothing.data.formats import number
from smoothing.data.names import Names
from smoothing.data.series_groups import Grouping, SeriesSet, split_series
from smoothing.data.sources import FileSource
from smoothing.errors import logged
from smoothing.solver.runtime.progress import counted

MOST_DRAWN, MOST_BANDED = 400, 96
POINTS_IN_ALL = 20_000
NAMES_TOLD, NOTES_TOLD = 5, 2


class CompareComposer:
    """Use it from one thread at a time."""

    def __init__(self) -> None:
        self._series, self._fits = Memo(_series), Memo(_fits)
        self._named, self._scene = Memo(_named), Memo(_scene)

    def unfitted(self, asked: CompareRequest) -> UnfittedSeries | None:
        series = self._series(asked.problem.source, asked.problem.grouping)
        if not series.datasets:
            return None
        series = series.named(asked.names)
        datasets = dict(islice(series.datasets.items(), MOST_DRAWN))
        share = min(POINTS_IN_ALL // (4 * len(datasets)), SCREEN.strips)  # two extremes to a strip, and fill
        medium = replace(SCREEN, strips=share, fill=share)
        clouds = {name: unfitted_layers(dataset, medium)[0].data for name, dataset in datasets.items()}
        return UnfittedSeries(clouds, next(iter(datasets.values())), series.y_label)

    def fits(self, problem: Problem) -> SeriesComparison:
        return self._fits(problem, self._series(problem.source, problem.grouping))

    def scene(self, asked: CompareRequest) -> CompareScene:
        compared = self._named(self.fits(asked.problem), asked.names, asked.measures)
        scene = replace(self._scene(asked.without_pair, compared), request=asked)
        pair = asked.pair
        if len(pair) != 2 or not all(name in compared.fits for name in pair):
            pair = tuple(compared.datasets) if scene.fitted == 2 else ()
        if not pair:
            return scene
        try:
            difference = compared.difference(pair[0], pair[1], medium=SCREEN)
            paired = replace(compared, pair=pair).measured_pair
        except Exception as error:
            return replace(scene, pair=pair, notes=(*scene.notes, logged(error)))
        cells = {cell.key: cell for table in paired.values() for cell in table.summary}
        texts = _texts(compared, cells)
        blanks = ("",) * (len(scene.headers) - len(texts))
        row = Row(compared.pair_name(pair), blanks + texts, "", False)
        return replace(scene, pair=pair, difference=difference, difference_row=row)


def _series(source: FileSource, grouping: Grouping) -> SeriesSet:
    return split_series(source.upload.name, source.upload.frame, source.selection, grouping)


def _fits(problem: Problem, series: SeriesSet) -> SeriesComparison:
    if isinstance(problem.amount, str):
        return compare_series(series, problem.model, problem.shared, lam=problem.amount, sigma=problem.sigma)
    fit = next(Composer().scenes(problem.amount)).fit
    if problem.shared and fit.width is not None and 0 < fit.width < np.inf:
        return compare_series(series, problem.model, True, width=fit.width)
    return compare_series(series, problem.model, lam=fit.lam)


def _named(compared: SeriesComparison, names: Names, measures: Measures) -> SeriesComparison:
    return replace(compared, series=compared.series.named(names), measures=measures)


def _curves(compared: SeriesComparison, nu: int) -> dict[str, Series]:
    names = list(islice(compared.datasets, MOST_DRAWN))
    medium = replace(SCREEN, columns=int(np.clip(POINTS_IN_ALL // len(names), 100, SCREEN.columns)))
    curves = {}
    for index, name in enumerate(counted("Drawing the series", names)):
        picture = compared.picture(name, nu, medium)
        curves[name] = picture.curve if index < MOST_BANDED else picture.bare_curve
    return curves


def _texts(compared: SeriesComparison, cells: Mapping[str, Column]) -> tuple[str, ...]:
    """What was measured on one curve, in the order of the summary's columns."""
    keys = (column.key for column in compared.measure_columns if column.label)
    return tuple((cells[key].text(0) if key in cells else "") or "–" for key in keys)


def _row(figures: dict[str, Any], compared: SeriesComparison) -> Row:
    axes, name = compared.axes, figures["series"]

    def place(x: float | None) -> str:
        if x is not None and axes.has_dates:
            return rounded_text(axes, x)
        return number(x if x is None else float(axes.shown(np.array(x))), 5)

    cells = (
        number(figures["n"], 9),
        *(number(figures[name]) for name in ("width", "df", "sigma", "rms_residual") if name in figures),
        number(figures["highest"], 4),
        place(figures["highest_x"]),
        *_texts(compared, {key: cells[name] for key, cells in compared.cells.items() if name in cells}),
    )
    words = figures["error"] or f"{figures['notes']} {figures['warnings']}".strip()
    return Row(name, cells, words, bool(figures["error"]))


def _summary(problem: Problem, compared: SeriesComparison) -> str:
    if isinstance(problem.amount, str):
        how = f"{'one width' if problem.shared else 'a λ for each'}, chosen by {RULE_NAMES[problem.amount]}"
    else:
        how = f"one {'width' if compared.shared else 'λ'}, set by hand"
    order = "m automatic" if problem.model.auto_order else f"m = {next(iter(compared.fits.values())).m}"
    extras = (option.phrase for option in problem.model.extras if option.is_keyword)
    parts = (
        f"{len(compared.fits):,} series",
        order,
        *scale_phrases(compared.axes)[:2],
        *model_phrases(problem.model),
        *extras,
        how,
    )
    return f"{problem.source.upload.name}: {', '.join(filter(None, parts))}."


def _notes(compared: SeriesComparison) -> tuple[str, ...]:
    notes, on_rows = [], compared.series.notes
    if failed := [f"“{name}”" for name in compared.fits.failures]:
        more = f" and {len(failed) - NAMES_TOLD:,} more" if len(failed) > NAMES_TOLD else ""
        notes.append(f"Not fitted: {', '.join(failed[:NAMES_TOLD])}{more}.")
    if warned := sum(bool(row["warnings"]) for row in compared.figures()):
        notes.append(f"Series with a warning: {warned:,}. Open one for advice, and apply its model to all.")
    notes += [*(f"Not measured. {fault}" for fault in compared.common_faults), *on_rows[:NOTES_TOLD]]
    if len(on_rows) > NOTES_TOLD:
        notes.append(f"Further notes on rows left out: {len(on_rows) - NOTES_TOLD:,}.")
    return tuple(notes)


def _scene(asked: CompareRequest, compared: SeriesComparison) -> CompareScene:
    axes = compared.axes
    labels = (each.label[:1].upper() + each.label[1:] for each in compared.measure_columns if each.label)
    at = f"at {axes.shown_label}"
    misfits = ("σ̂ (free fit)", "RMS residual") if compared.constrained else ("σ̂",)
    return CompareScene(
        request=asked,
        compared=compared,
        curves=_curves(compared, 0),
        derivatives=_curves(compared, asked.derivative),
        headers=("n", f"Width{length_suffix(axes)}", "df", *misfits, "Highest", at, *labels),
        rows=tuple(_row(figures, compared) for figures in compared.figures()),
        summary=_summary(asked.problem, compared),
        notes=_notes(compared),
    )
