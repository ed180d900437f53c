"""`smoothing fit` for a file's many series, whose results go together."""

from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from smoothing import export
from smoothing.analysis.comparison import SeriesComparison, compare_series, in_order, series_rows
from smoothing.analysis.model import Model
from smoothing.analysis.table import PLACE
from smoothing.commands import inputs, measuring, modelling
from smoothing.commands.figure_flags import FIGURE_KINDS, figure_keywords
from smoothing.commands.model_flags import flag_of
from smoothing.commands.outputs import OTHER_TABLES, Outputs
from smoothing.commands.summary import axis_figures, position, scale_lines
from smoothing.data.reading import Table
from smoothing.data.series_groups import Grouping, SeriesSet, other_y_columns, split_series
from smoothing.errors import InputError
from smoothing.solver import fit_series

KINDS = ("csv", "xlsx", *FIGURE_KINDS, "py")
ASKING = ("by", "all_y", "sweeps", "together", "shared")
FOR_ONE_FIT = (
    *("z", "covariance", "peaks", "diagnostics", "scale_map", "width_panel", "interactive"),
    *("overlay", "overlay_derivative"),
)
EXTREMES = ("highest", "highest_x", "steepest", "steepest_x")
LISTED = ("series", "n", "width", "df", "sigma", "rms_residual", *EXTREMES)
ROWS_LISTED, NAMES_LISTED, WARNINGS_LISTED = 100, 3, 3


def _flags(options: Namespace, names: tuple[str, ...]) -> list[str]:
    return [flag_of(name) for name in names if getattr(options, name) not in (None, False)]


def is_asked(options: Namespace) -> bool:
    return bool(_flags(options, ASKING))


def check(options: Namespace) -> None:
    if flags := _flags(options, FOR_ONE_FIT):
        instead = " --table features lists the peaks of all." if flags[0] == "--peaks" else ""
        rival = _flags(options, ASKING)[0]
        raise InputError(f"{flags[0]} is for one series, so it cannot go with {rival}.{instead}")
    if options.all_y and options.y:
        raise InputError("Give --y or --all-y, not both.")
    if options.shared and options.auto:
        raise InputError("--auto chooses a model for each series, so it cannot go with --shared.")
    if options.shared and (options.df is not None or options.lam not in (None, "gcv", "reml")):
        raise InputError("--shared chooses one width, by --lam gcv or reml. To set it, give --width.")


def _series(path: Path, table: Table, options: Namespace) -> SeriesSet:
    frame = table.frame
    by = None if options.by is None else inputs.column_name(frame, options.by)
    columns = [inputs.column_name(frame, word) for word in options.y or ()]
    selection = inputs.selection(table, columns[0] if columns else None, options, by)
    if options.all_y:
        columns = other_y_columns(frame, selection, by)
    if selection.x in columns:
        raise InputError(f"x and y are both “{selection.x}”. Choose them with --x and --y.")
    if len(columns) < 2 and by is None and not (options.sweeps or options.all_y):
        raise InputError("Name the series, with several --y, --all-y, --by or --sweeps.")
    return split_series(path.name, frame, selection, Grouping(tuple(columns), by, options.sweeps))


def _chosen(series: SeriesSet, options: Namespace) -> SeriesComparison:
    """With --auto, each series has a model of its own."""
    amount = modelling.amount(options)
    fits = fit_series(series_rows(series.datasets, Model()), auto=True, **amount)
    models = {str(name): modelling.chosen_model(fit) for name, fit in fits.items()}
    outcomes = in_order(series, {**fits, **fits.failures})
    return SeriesComparison(series, outcomes, amount=amount, own_models=models)


def fit_one(
    model: Model, path: Path, table: Table, _: None, options: Namespace, outputs: Outputs
) -> dict[str, Any]:
    series = _series(path, table, options)
    series = series.named(inputs.names(options, next(iter(series.datasets.values()))))
    if options.auto:
        compared = _chosen(series, options)
    else:
        model = modelling.with_places(model, next(iter(series.datasets.values())), options)
        compared = compare_series(series, model, options.shared, **modelling.amount(options))
    compared = replace(compared, measures=measuring.request(options, compared.axes))
    if faults := compared.common_faults:
        raise InputError(faults[0])
    axes, rows, measured = compared.axes, compared.figures(), compared.measure_columns
    for row in rows:
        extremes = (name for name in ("highest_x", "steepest_x") if row[name] is not None)
        row |= {name: position(axes, row[name]) for name in extremes}
        places = (column.key for column in measured if column.kind == PLACE and row[column.key] is not None)
        row |= {key: measuring.exact_place(axes, row[key]) for key in places}
        if options.auto and (fit := compared.fits.get(row["series"])):
            row |= {"reasons": fit.reasons, "flags": modelling.chosen_flags(fit)}
    return {
        "file": str(path),
        **axis_figures(axes),
        "shared": options.shared,
        "notes": [*table.notes, *series.notes],
        "doubts": series.provenance.doubts,
        "series": rows,
        **({"measure_lines": list(measuring.series_lines(compared))} if not options.json else {}),
        "failures": compared.fits.failures,
        "outputs": outputs.write(path, "series", partial(_content, compared, options)),
    }


def _content(compared: SeriesComparison, options: Namespace, kind: str) -> bytes:
    # Imported here, since every `smoothing fit` loads this module.
    from smoothing.export import many_files
    from smoothing.export.code import many_snippet

    shown = inputs.shown(options, compared.axes)
    if kind == "py":
        return many_snippet(compared).encode()
    if kind in FIGURE_KINDS:
        return many_files.comparison_figure(compared, kind, nu=shown.derivative, **figure_keywords(options))
    doubts = compared.series.provenance.doubts
    if options.table == "summary":
        return export.table_bytes(many_files.summary_table(compared), kind, doubts)
    if make := OTHER_TABLES.get(options.table):
        return export.table_bytes(many_files.stacked_table(compared, make), kind, doubts)
    return many_files.results_bytes(compared, kind, options.grid, shown)


def _cell(name: str, value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.6g}" if name.endswith("_x") else f"{value:.4g}"
    return "" if value is None else str(value)


def _table(rows: list[dict[str, Any]]) -> Iterator[str]:
    listed = [name for name in LISTED if name in rows[0]]
    lines = [["at" if name.endswith("_x") else name for name in listed]]
    lines += [[_cell(name, row[name]) for name in listed] for row in rows[:ROWS_LISTED]]
    first, *others = np.max([[len(cell) for cell in line] for line in lines], axis=0)
    for (name, *cells), row in zip(lines, [{}, *rows], strict=False):
        flags = " ".join(row.get("flags", ()))
        yield "  ".join([name.ljust(first), *map(str.rjust, cells, others), flags]).rstrip()
    if len(rows) > ROWS_LISTED:
        yield f"… and {len(rows) - ROWS_LISTED:,} more, which --json and --table summary list."


def _warnings(rows: list[dict[str, Any]]) -> Iterator[str]:
    counts = Counter(row["warnings"] for row in rows if row["warnings"])
    for warning, count in counts.most_common(WARNINGS_LISTED):
        names = [row["series"] for row in rows if row["warnings"] == warning][:NAMES_LISTED]
        more = f" and {count - NAMES_LISTED:,} more" if count > NAMES_LISTED else ""
        yield f"Warning for {', '.join(names)}{more}: {warning}"
    if rest := sum(count for _, count in counts.most_common()[WARNINGS_LISTED:]):
        yield f"Other series with warnings, which --json and --table summary list: {rest:,}."


def describe(result: dict[str, Any]) -> Iterator[str]:
    rows, unit = [row for row in result["series"] if not row["error"]], result["time_unit"]
    width = ", with one width" if result["shared"] else ""
    yield f"{result['file']}: {len(rows):,} series of {result['y']} against {result['x']}{width}"
    lines = [
        *_table(rows),
        *result.get("measure_lines", ()),
        *scale_lines(result),
        *([f"Slopes are per {unit}, and widths are in {unit}s."] if unit else []),
        *([f"Times are in {result['time_zone']}."] if result["time_zone"] else []),
        *(f"Note: {note}" for note in result["notes"]),
        *_warnings(rows),
        *(f"Wrote {path}" for path in result["outputs"]),
    ]
    yield from (f"  {line}" for line in lines)
