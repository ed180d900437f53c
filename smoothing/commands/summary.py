"""What `smoothing fit` says of a fit: plain values for JSON, and the same as lines of text."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from smoothing.analysis.advice import advice_for
from smoothing.analysis.cycle import Cycle, period_text
from smoothing.analysis.measure_tables import features, rates
from smoothing.analysis.options import KEYWORDS, PENALTIES, RULE_NAMES
from smoothing.commands import measuring
from smoothing.commands.modelling import chosen_flags, remedy_flags
from smoothing.data.dataset import Dataset
from smoothing.data.formats import first_few, number
from smoothing.data.scales import TURNS
from smoothing.export import Analysis

FIGURES = ("n", "m", "rule", "lam", "df", "gcv", "sigma", "rms_residual", "width", "cutoff")
ROWS_LISTED, LAGS_LISTED = 12, 5


def summarise(analysis: Analysis, options: Namespace) -> dict[str, Any]:
    dataset, fit, model = analysis.dataset, analysis.fit, analysis.model
    rows = np.arange(len(dataset.x)) if dataset.rows is None else dataset.rows
    terms = zip(fit.basis_names, fit.coefficients.tolist(), fit.coefficient_stderr.tolist(), strict=True)
    advice = [
        {"kind": item.kind, "message": item.message}
        | dict(zip(("add", "remove"), remedy_flags(item.remedy, fit, options), strict=True))
        for item in advice_for(dataset, fit, options.derivative or 0)
    ]
    result = {
        **axis_figures(dataset),
        **{name: getattr(fit, name) for name in FIGURES},
        "penalty": model.penalty,
        "noise": model.noise,
        "rho": analysis.rho,
        **{option.name: getattr(model, option.name) for option in KEYWORDS},
        "block": fit.block,
        "n_fitted": analysis.n_fitted,
        "width_range": analysis.width_range,
        "sigma_range": analysis.sigma_range,
        "outliers": sorted((rows[fit.outliers] + 1).tolist()),
        "coefficients": [{"name": name, "value": value, "stderr": error} for name, value, error in terms],
        "width_unit": dataset.length_unit or None,
        "blank_gaps": [[position(dataset, end) for end in gap] for gap in dataset.gaps],
        "notes": dataset.notes,
        "doubts": dataset.provenance.doubts,
        "warnings": [*fit.notes, *(item["message"] for item in advice)],
        "advice": advice,
    }
    if fit.has_season:
        season, cycle = fit.season, Cycle(dataset, fit)
        result["season"] = season.period
        result["season_figures"] = {
            **{name: getattr(season, name) for name in ("harmonics", "swing", "swing_stderr")},
            **{name: position(dataset, getattr(season, name)) for name in ("peak", "trough")},
            "text": f"Season of period {period_text(dataset, season.period)}: {cycle.summary}",
        }
    if options.auto:
        result |= {"reasons": fit.reasons, "flags": chosen_flags(fit)}
    if model.auto_order:
        result["orders"] = [
            {"m": m, "gcv": float(curves.at([curves.choice("gcv")]).gcv[0])}
            for m, curves in analysis.order_criteria.items()
        ]
    if options.peaks:
        result |= features(analysis.measured).records(partial(position, dataset))
    result |= rates(analysis.measured).records(partial(measuring.exact_place, dataset))
    if measures := measuring.figures(analysis.measured):
        result["measures"] = measures
    if not options.json:
        result["measure_lines"] = list(measuring.lines(analysis.measured))
    if options.diagnostics:
        result["autocorrelation"] = fit.autocorrelation().tolist()
    return result


def axis_figures(dataset: Dataset) -> dict[str, Any]:
    scales = dataset.scales
    return {
        "x": dataset.x_label,
        "y": dataset.y_label,
        "time_unit": dataset.time and dataset.time.unit,
        "time_zone": dataset.zone,
        "x_scale": scales.x,
        "y_scale": scales.y,
        "longest_gap": dataset.longest_gap,
        "fitted_x": scales.x_name(dataset.x_label),
        "fitted_y": scales.y_name(dataset.y_label),
        "slope": dataset.derivative_heading(1),
    }


def scale_lines(result: dict[str, Any]) -> Iterator[str]:
    if result["x_scale"] != "linear" or result["y_scale"] != "linear":
        unwrapped = f", unwrapped as an angle in {result['y_scale']}," if result["y_scale"] in TURNS else ""
        fitted = f"{result['fitted_y']}{unwrapped} against {result['fitted_x']}"
        yield f"Fitted {fitted}: σ̂ and widths are on these scales."
        yield f"Slopes: {result['slope']}"
    if "blank_gaps" in result and result["longest_gap"] is not None:
        yield f"Gaps left blank: {len(result['blank_gaps']):,}"


def position(dataset: Dataset, x: float) -> float | str:
    if not dataset.has_dates:
        return float(dataset.shown(np.array(x)))
    stamp = str(dataset.rounded(np.array(x)))
    return stamp + (dataset.zone.removeprefix("UTC") or "Z") if dataset.zone and "T" in stamp else stamp


def describe(result: dict[str, Any]) -> Iterator[str]:
    yield "{file}: {y} against {x}".format(**result)
    for part in (_figures, scale_lines, _variation, _choice, _findings, _remarks):
        yield from (f"  {line}" for line in part(result))


def _figures(result: dict[str, Any]) -> Iterator[str]:
    rule, unit = result["rule"], result["time_unit"]
    units, one = result["width_unit"], "decade" if result["x_scale"] == "log" else unit
    yield "n = {n:,}, m = {m}, λ = {lam:.4g}".format(**result) + (f" by {RULE_NAMES[rule]}" if rule else "")
    figures = "df = {df:.2f}, σ̂ = {sigma:.4g}, V = {gcv:.5g}"
    if result["shape"] or result["through"]:
        figures += " (σ̂ and V of the free fit), RMS residual = {rms_residual:.4g}"
    yield figures.format(**result)
    if result["width"] is not None:
        width, per = f"{result['width']:.4g} {units or ''}".strip(), one or units or "unit of x"
        name = "typical width" if result["width_range"] else "width"
        yield f"{name} = {width}, cutoff = {result['cutoff']:.4g} cycles per {per}"
    if result["penalty"] != "polynomial":
        yield f"Penalty: {PENALTIES[result['penalty']].label}"
    if result["noise"] != "independent":
        yield "Noise: " + ("known covariance" if result["rho"] is None else f"AR(1), ρ = {result['rho']:.4g}")
    if "orders" in result:
        yield "Least V: " + ", ".join("{gcv:.5g} at m = {m}".format(**order) for order in result["orders"])
    if unit:
        yield f"Derivatives are per {unit}, and lengths are in {unit}s."
    if result["time_zone"]:
        yield f"Times are in {result['time_zone']}."


def _variation(result: dict[str, Any]) -> Iterator[str]:
    if result["width_range"]:
        units = f" {result['width_unit']}" if result["time_unit"] or result["x_scale"] == "log" else ""
        low, high = result["width_range"]
        yield f"λ varies along x: the width runs from {low:.4g} to {high:.4g}{units}."
    elif result["adaptive"]:
        yield "λ was free to vary along x, but one λ fits as well."
    if result["sigma_range"]:
        yield "σ̂ varies along x, from {:.4g} to {:.4g}.".format(*result["sigma_range"])
    elif result["varying_noise"]:
        yield "σ was free to vary along x, but the data are too few or too precise to show how."
    if result["block"] > 1:
        yield f"λ and V are those of the {result['n_fitted']:,} means that were fitted."


def _choice(result: dict[str, Any]) -> Iterator[str]:
    if "reasons" in result:
        yield "Chosen from the data:"
        yield from (f"- {reason}" for reason in result["reasons"])
        yield f"To repeat it: {' '.join(result['flags'])}"


def _findings(result: dict[str, Any]) -> Iterator[str]:
    if "season_figures" in result:
        yield result["season_figures"]["text"]
    for term in result["coefficients"]:
        yield f"{term['name']}: {number(term['value'], 5)} ± {number(term['stderr'], 2)}"
    if result["robust"]:
        rows = result["outliers"]
        yield f"Outliers: {len(rows):,}" + (f" (data rows: {first_few(rows, ROWS_LISTED)})" if rows else "")
    if result.get("features") == []:
        yield "No peak or inflection point stands out from the noise."
    for feature in result.get("features", ()):
        x, low, high = (_text(feature[name]) for name in ("x", "x_low", "x_high"))
        what = "height" if feature["kind"] in ("peak", "trough") else "slope"
        value = f"{number(feature['value'], 4)} ± {number(feature['value_stderr'], 2)}"
        of = {"trend": " of the trend", "fit": " with the season"}.get(feature.get("curve"), "")
        yield f"{feature['kind'].capitalize()}{of} at {x} (95%: {low} to {high}), {what} {value}"
    yield from result.get("measure_lines", ())
    if lags := result.get("autocorrelation", [])[1 : LAGS_LISTED + 1]:
        listed, chance = ", ".join(f"{value:.2f}" for value in lags), 1.96 / result["n_fitted"] ** 0.5
        yield f"Autocorrelation of the residuals from lag 1: {listed} (chance gives up to ±{chance:.2f})"


def _text(place: float | str) -> str:
    return place if isinstance(place, str) else f"{place:.7g}"


def _remarks(result: dict[str, Any]) -> Iterator[str]:
    yield from (f"Note: {note}" for note in result["notes"])
    advice = {item["message"]: item for item in result["advice"]}
    for warning in result["warnings"]:
        yield f"Warning: {warning}"
        if (item := advice.get(warning)) and item["add"]:
            others = [flag for flag in item["remove"] if flag not in item["add"]]
            instead = f" in place of {' and '.join(others)}" if others else ""
            yield f"  Try: {' '.join(item['add'])}{instead}"
        elif item and item["remove"]:
            yield f"  Try: without {' and '.join(item['remove'])}"
    yield from (f"Wrote {path}" for path in result["outputs"])
