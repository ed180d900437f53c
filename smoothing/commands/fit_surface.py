"""`smoothing fit` with `--z`."""

from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import Any

from smoothing.analysis.advice import DATA_CHOICES
from smoothing.analysis.options import RULE_NAMES
from smoothing.commands import inputs, measuring, modelling
from smoothing.commands.figure_flags import FIGURE_KINDS, figure_keywords
from smoothing.commands.model_flags import flags_given
from smoothing.commands.outputs import Outputs
from smoothing.data.reading import Table
from smoothing.data.site_columns import guess_site_columns
from smoothing.data.sites import Sites, SiteSelection, select_sites
from smoothing.errors import InputError
from smoothing.export import maps, table_bytes
from smoothing.export.code import surface_snippet
from smoothing.solver import Surface, SurfaceSmoother

KINDS = ("csv", "xlsx", "asc", *FIGURE_KINDS, "py")
FIGURES = ("n", "m", "method", "rule", "lam", "df", "gcv", "sigma", "geographic", "distortion", "warnings")
# Flags outside the model that need a single x.
ALONG_X = (
    *DATA_CHOICES,
    *("derivative_name", "panel_letters", "width_panel"),
    *("auto", "range", "grid_range", "time_unit", "width", "cutoff", "derivative", "simultaneous"),
    *("prediction", "draws", "slope_sign", "peaks", "diagnostics", "scale_map", "interactive"),
)


def check(options: Namespace) -> None:
    unused = modelling.curve_flags(options) + measuring.given_flags(options)
    unused += flags_given(options, ALONG_X) + ([] if options.table in (None, "sites") else ["--table"])
    if unused:
        raise InputError(f"{unused[0]} is for curves, and is not supported with --z.")
    if options.table == "sites" and options.grid is not None:
        raise InputError("--grid has no effect with --table sites.")
    if len(options.y or ()) > 1 or (options.x is None) != (options.y is None):
        raise InputError("With --z, give one --x and one --y as the coordinates, or neither.")


def fit_one(path: Path, table: Table, column: str, options: Namespace, outputs: Outputs) -> dict[str, Any]:
    frame = table.frame
    x, y = (options.x, options.y[0]) if options.y else guess_site_columns(frame)[:2]
    x, y, z = (inputs.column_name(frame, word) for word in (x, y, column))
    selection = SiteSelection(x, y, z, *inputs.weighting(frame, options), options.geographic)
    sites = select_sites(path.name, frame, selection).named(inputs.site_names(options))
    smoother = SurfaceSmoother(
        sites.points,
        sites.z,
        options.m or 2,
        weights=sites.weights,
        method=options.method or "auto",
        average_ties=options.average_ties,
        geographic=options.geographic,
    )
    fit = smoother.fit(**modelling.amount(options))
    return {
        **{"file": str(path), "x": x, "y": y, "z": z},
        **{name: getattr(fit, name) for name in FIGURES},
        "add": ["--average-ties"] if any(advice.remedy for advice in fit.advice()) else [],
        "notes": (*table.notes, *sites.notes),
        "doubts": sites.provenance.doubts,
        "outputs": outputs.write(path, z, partial(_content, sites, fit, options)),
    }


def _content(sites: Sites, fit: Surface, options: Namespace, kind: str) -> bytes:
    grid = maps.GRID if options.grid is None else options.grid
    if kind == "py":
        return surface_snippet(sites, fit, options.average_ties).encode()
    if kind == "asc":
        return maps.ascii_grid(sites, fit, grid)
    if kind in FIGURE_KINDS:
        return maps.map_bytes(sites, fit, kind, **figure_keywords(options))
    table = maps.sites_table(sites, fit) if options.table else maps.grid_table(sites, fit, grid)
    return table_bytes(table, kind, sites.provenance.doubts)


def describe(result: dict[str, Any]) -> list[str]:
    rule = f" by {RULE_NAMES[result['rule']]}" if result["rule"] else ""
    return [
        "{file}: {z} over {x} and {y}".format(**result),
        "  n = {n:,}, m = {m}, {method} method, λ = {lam:.4g}{how}".format(**result, how=rule),
        "  df = {df:.2f}, σ̂ = {sigma:.4g}, V = {gcv:.5g}".format(**result),
        *([f"  Fitted {maps.distance_words(result['distortion'])}"] if result["geographic"] else []),
        *(f"  Note: {note}" for note in result["notes"]),
        *(f"  Warning: {warning}" for warning in result["warnings"]),
        *(f"    Try: {flag}" for flag in result["add"]),
        *(f"  Wrote {path}" for path in result["outputs"]),
    ]
