"""`smoothing fit`."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import product
from pathlib import Path
from typing import Any

from smoothing import export
from smoothing.analysis.model import Model
from smoothing.analysis.overlay import Overlay
from smoothing.commands import figure_flags, fit_many, inputs, measuring, modelling
from smoothing.commands.atomic_files import OutputError
from smoothing.commands.console import complain, one_line, print_json, progress, say
from smoothing.commands.figure_flags import FIGURE_KINDS
from smoothing.commands.model_flags import flags_given
from smoothing.commands.outputs import OTHER_TABLES, Outputs
from smoothing.commands.progress_line import Meter
from smoothing.commands.summary import describe, summarise
from smoothing.data.reading import Table
from smoothing.data.selection import select
from smoothing.data.series_groups import pooling_note
from smoothing.errors import InputError, explain
from smoothing.solver.runtime.progress import watching

KINDS = ("csv", "xlsx", *FIGURE_KINDS, "html", "py")
NEED_OUTPUT = ("table", "simultaneous", "prediction", "draws", "slope_sign", "overlay", "overlay_derivative")
MOST_DRAWS = 1000
FLAGS_THAT_SPLIT = (" Give it to --by to fit each.", " --sweeps fits each.")


def run(options: Namespace) -> int:
    files = inputs.expand(options.files)
    many = fit_many.is_asked(options)
    jobs = list(product(files, [None] if many else options.z or options.y or [None]))
    several = len(jobs) > 1
    _check(options)
    fit_one: Callable[..., dict[str, Any]]
    kinds: Sequence[str]
    lines: Callable[..., Iterable[str]]
    if many:
        fit_one = partial(fit_many.fit_one, modelling.model(options))
        kinds, lines = fit_many.KINDS, fit_many.describe
    elif options.z:
        from smoothing.commands import fit_surface  # a curve does not wait for the maps

        fit_one, kinds, lines = fit_surface.fit_one, fit_surface.KINDS, fit_surface.describe
    else:
        fit_one, kinds, lines = partial(_fit_curve, modelling.model(options)), KINDS, describe
    sources = [*files, *filter(None, [options.covariance])]
    outputs = Outputs(options.output, sources, several, kinds)
    if outputs.takes_standard_output and options.json:
        raise InputError("--json and --output - both write to the standard output. Give only one.")
    tell = partial(print, file=sys.stderr) if outputs.takes_standard_output else say
    read = lru_cache(maxsize=1)(partial(inputs.read, options=options))
    fits, errors = [], []
    for number, (path, column) in enumerate(jobs, start=1):
        if several:
            progress(f"[{number}/{len(jobs)}] {path} {column or ''}")
        try:
            with watching(Meter()):
                fits.append(fit_one(path, read(path), column, options, outputs))
        except BrokenPipeError:
            raise
        except Exception as error:  # one bad file does not stop the others
            errors.append({"file": str(path), "error": explain(error)})
            complain(str(error) if isinstance(error, OutputError) else f"{path}: {explain(error)}")
            continue
        if not options.json:
            tell("\n".join(map(one_line, lines(fits[-1]))))
        for name, reason in fits[-1].get("failures", {}).items():
            errors.append({"file": str(path), "series": name, "error": reason})
            complain(f"{path}: {name}: {reason}")
    if options.json and (several or fits):
        print_json({"fits": fits, "errors": errors} if several else fits[0])
    return int(bool(errors))


def _check(options: Namespace) -> None:
    measuring.check(options)
    if fit_many.is_asked(options):
        fit_many.check(options)
    elif options.table == "summary":
        raise InputError("--table summary is for many series: give --by, --all-y, --sweeps or --together.")
    has_overlay = options.overlay or options.overlay_derivative
    if options.z:
        if has_overlay:
            raise InputError("A surface takes no overlay. Leave out the overlay, or --z.")
        from smoothing.commands import fit_surface

        fit_surface.check(options)
    elif options.method or options.table == "sites":
        raise InputError("--method and --table sites are for surfaces, and need --z.")
    elif options.geographic:
        raise InputError("--geographic is for surfaces, and needs --z.")
    elif options.z_name is not None or options.z_unit is not None:
        raise InputError("--z-name and --z-unit are for surfaces, and need --z.")
    if not 0 <= options.draws <= MOST_DRAWS:
        raise InputError(f"--draws must be from 0 to {MOST_DRAWS:,}, got {options.draws}.")
    if options.table == "coefficients" and not (options.regressors or options.steps):
        raise InputError("--table coefficients needs --regressors or --steps.")
    if options.table in (*OTHER_TABLES, "summary") and options.grid is not None:
        raise InputError(f"--grid has no effect with --table {options.table}.")
    if options.grid_range and options.grid is None:
        raise InputError("--grid-range needs --grid, with the count of points.")
    if not options.output and (flags := flags_given(options, NEED_OUTPUT)):
        raise InputError(f"{flags[0]} has no effect without --output.")
    suffixes = {Path(target).suffix.lower() for target in options.output}
    has_rows = options.grid is None and options.table not in OTHER_TABLES and suffixes != {".py"}
    if has_overlay and not has_rows and not figure_flags.writes_figure(options) and ".html" not in suffixes:
        raise InputError("An overlay needs a figure, a report, or the table of results with no --grid.")
    if options.interactive and ".html" not in suffixes:
        raise InputError("--interactive needs an --output that ends in .html.")
    figure_flags.check(options)


def _fit_curve(
    model: Model, path: Path, table: Table, column: str | None, options: Namespace, outputs: Outputs
) -> dict[str, Any]:
    frame, selection = table.frame, inputs.selection(table, column, options)
    dataset, pooled = select(path.name, frame, selection), pooling_note(frame, selection, FLAGS_THAT_SPLIT)
    dataset = replace(dataset, notes=(*table.notes, *dataset.notes, *filter(None, [pooled])))
    dataset = dataset.named(inputs.names(options, dataset))
    on_fit, on_derivative = (
        Overlay.of(frame, word and inputs.column_name(frame, word))
        for word in (options.overlay, options.overlay_derivative)
    )
    shown = replace(inputs.shown(options, dataset), overlay=on_fit, overlay_derivative=on_derivative)
    model, smoother, fit = modelling.fitted(model, dataset, options)
    if options.slope_sign and smoother.m == 1:
        raise InputError("--slope-sign needs m = 2 or more, and this fit has m = 1.")
    measures = measuring.request(options, dataset)
    analysis = export.Analysis(dataset, fit, smoother, options.sigma, model, shown, measures)
    result = {"file": str(path), **summarise(analysis, options)}
    return result | {"outputs": outputs.write(path, selection.y, partial(_content, analysis, options))}


def _content(analysis: export.Analysis, options: Namespace, kind: str) -> bytes:
    if kind in ("csv", "xlsx"):
        if make := OTHER_TABLES.get(options.table):
            return export.table_bytes(make(analysis), kind, analysis.dataset.provenance.doubts)
        return export.results_bytes(analysis, kind, options.grid)
    if kind in FIGURE_KINDS:
        wanted = {"fit": True, "derivative": True, "width": options.width_panel, "scales": options.scale_map}
        wanted |= dict.fromkeys(("residuals", "diagnostics"), options.diagnostics)
        wanted["orders"] = options.diagnostics and analysis.model.auto_order
        wanted["season"] = analysis.fit.has_season
        panels = [panel for panel, is_wanted in wanted.items() if is_wanted]
        return export.figure_bytes(analysis, kind, panels=panels, **figure_flags.figure_keywords(options))
    if kind == "html":
        return (export.interactive_html if options.interactive else export.report_html)(analysis).encode()
    return export.snippet(analysis).encode()
