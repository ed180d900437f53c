"""`smoothing fit`."""

import sys
from argparse import Namespace
from dataclasses import replace
from functools import lru_cache, partial
from itertools import product
from pathlib import Path
from typing import Any

from smoothing.commands import inputs
from smoothing.commands.console import complain, one_line, print_json, progress
from smoothing.commands.outputs import STANDARD_OUTPUT, Outputs
from smoothing.data import export
from smoothing.data.dataset import select
from smoothing.data.reading import Table
from smoothing.data.wording import RULE_NAMES
from smoothing.solver import Smoother

KINDS = ("csv", "xlsx", "svg", "png", "html", "py")


def run(options: Namespace) -> int:
    jobs = list(product(options.files, options.y or [None]))
    several, piped = len(jobs) > 1, STANDARD_OUTPUT in options.output
    if piped and options.json:
        raise ValueError("--json and --output - both want the standard output.")
    outputs = Outputs(options.output, options.files, several, KINDS)
    read = lru_cache(maxsize=1)(partial(inputs.read, options=options))
    fits, errors = [], []
    for number, (path, column) in enumerate(jobs, start=1):
        if several:
            progress(f"[{number}/{len(jobs)}] {path} {column or ''}")
        try:
            fits.append(_fit_curve(path, read(path), column, options, outputs))
        except BrokenPipeError:
            raise
        except (ValueError, OSError) as error:  # one bad file does not stop the others
            errors.append({"file": str(path), "error": str(error)})
            complain(f"{path}: {error}")
            continue
        if not options.json:
            print("\n".join(map(one_line, _describe(fits[-1]))), file=sys.stderr if piped else sys.stdout)
    if options.json and (several or fits):
        print_json({"fits": fits, "errors": errors} if several else fits[0])
    return int(bool(errors))


def _fit_curve(
    path: Path, table: Table, column: str | None, options: Namespace, outputs: Outputs
) -> dict[str, Any]:
    dataset = select(path.name, table.frame, inputs.selection(table, column, options))
    dataset = replace(dataset, notes=(*table.notes, *dataset.notes))
    smoother = Smoother(dataset.x, dataset.y, options.m, weights=dataset.weights)
    fit = smoother.fit(options.lam, df=options.df, sigma=options.sigma)
    analysis = export.Analysis(dataset, fit, smoother, options.sigma, options.derivative)
    return {
        "file": str(path),
        "x": dataset.x_label,
        "y": dataset.y_label,
        **{name: getattr(fit, name) for name in ("n", "m", "rule", "lam", "df", "gcv", "sigma", "warnings")},
        "time_unit": dataset.time and dataset.time.unit,
        "notes": dataset.notes,
        "outputs": outputs.write(path, dataset.y_label, partial(_content, analysis, options.grid)),
    }


def _content(analysis: export.Analysis, grid: int | None, kind: str) -> bytes:
    if kind in ("csv", "xlsx"):
        return export.table_bytes(export.results_table(analysis, grid), kind)
    if kind in ("svg", "png"):
        return export.figure_bytes(analysis, kind)
    return (export.report_html(analysis) if kind == "html" else export.snippet(analysis)).encode()


def _describe(result: dict[str, Any]) -> list[str]:
    rule = f" by {RULE_NAMES[result['rule']]}" if result["rule"] else ""
    return [
        "{file}: {y} against {x}".format(**result),
        "  n = {n:,}, m = {m}, λ = {lam:.4g}{how}".format(**result, how=rule),
        "  df = {df:.2f}, σ̂ = {sigma:.4g}, V = {gcv:.5g}".format(**result),
        *([f"  Derivatives are per {result['time_unit']}."] if result["time_unit"] else []),
        *(f"  Note: {note}" for note in result["notes"]),
        *(f"  Warning: {warning}" for warning in result["warnings"]),
        *(f"  Wrote {path}" for path in result["outputs"]),
    ]
