"""One HTML file with the plots and a λ slider, which needs no server and no network.

It holds the chosen fit and the frames. assets/interactive.js draws them as SVG, in a few kilobytes where
Bokeh's script would take over a megabyte.
"""

import json
import math
from html import escape
from importlib.resources import files
from typing import Any

import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.analysis import Analysis
from smoothing.analysis.criteria import CRITERIA_NAMES, compare
from smoothing.analysis.frames import FIGURES, Frames, make_frames
from smoothing.analysis.scale_map import KINDS, MEANING, NoScaleMap, holds_slopes, scale_map
from smoothing.analysis.series import SCREEN, Picture, Series
from smoothing.data.dataset import Dataset
from smoothing.data.units import shortened
from smoothing.export.methods import methods_paragraph
from smoothing.export.report import all_notes, page_head
from smoothing.export.strokes import plain
from smoothing.solver.inputs.arrays import Array

PLACES = 6  # decimal figures of an array's own range
LONGEST_LABEL = 36
PADDING = 0.015


def interactive_html(analysis: Analysis) -> str:
    dataset, fit, shown = analysis.dataset, analysis.fit, analysis.shown
    frames = make_frames(dataset, analysis.model, analysis.smoother, shown, around=fit.lam, seconds=math.inf)
    pictures = {
        name: Picture(dataset, fit, shown, nu, SCREEN, baseline=analysis.measured.baseline)
        for name, nu in (("curve", 0), ("derivative", shown.derivative))
    }
    pictures["derivative"] = pictures["derivative"].without_season
    content = {
        "frames": frames.encoded,
        "chosen": {name: _columns(_on_axes(picture, picture.curve)) for name, picture in pictures.items()}
        | {name: _figure(getattr(fit, name)) for name in ("lam", *FIGURES)},
        "names": {
            "lam": "λ" + " (varies)" * fit.adaptive,
            "df": "df",
            **({} if fit.width is None or fit.adaptive else {"width": dataset.with_length_unit("Width")}),
            "sigma": "σ̂" + " (varies)" * fit.varying_noise,
            "gcv": "V",
        },
        "step": 0.1 * fit.m,  # in log λ: 5% of the width
        "x": _x_axis(dataset),
        "fit": _look(palette.FIT) | {"opacity": palette.BAND_OPACITY},
        **{name: _over_x(picture) for name, picture in pictures.items()},
        "criteria": _criteria(analysis),
        "scales": _scales(analysis, frames),
    }
    # No "<" is left, so no name can end the script.
    text = json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    notes = "".join(f"<p>{escape(note)}</p>" for note in (methods_paragraph(analysis), *all_notes(analysis)))
    return "\n".join(
        [
            page_head(dataset, _asset("interactive.css")),
            "<noscript><p>The plots and the slider need JavaScript.</p></noscript>",
            '<form><label>Rough <input type="range" aria-label="Smoothing λ" autocomplete="off" autofocus>',
            'Smooth</label><button type="button">Chosen fit</button>',
            '<dl role="group" aria-label="Readout"></dl></form><main>',
            *(f'<section id="{name}"></section>' for name in ("curve", "criteria", "derivative", "scales")),
            "</main><p>The page opens at the chosen fit. At any other λ it blends fits that were computed",
            f"beforehand, for looking at and not for quoting.</p><h2>The chosen fit</h2>{notes}",
            f'<script type="application/json" id="content">{text}</script>',
            f"<script>{_asset('frames.js')}\n{_asset('interactive.js')}</script></body></html>",
        ]
    )


def _asset(name: str) -> str:
    return (files("smoothing") / "assets" / name).read_text(encoding="utf-8")


def _figure(value: float | None) -> str:
    """As JavaScript's `Number` reads it, since JSON has no infinity."""
    return json.dumps(math.nan if value is None else float(value))


def _short(values: Array) -> list[float | None]:
    finite = values[np.isfinite(values)]
    spread = np.ptp(finite) if finite.size else 0
    places = PLACES - math.floor(math.log10(spread)) if 0 < spread < math.inf else 400
    return [round(value, places) if math.isfinite(value) else None for value in values.tolist()]


def _columns(series: Series) -> dict[str, Any]:
    band = dict(zip(("low", "high"), series.band or (), strict=False))
    return {name: _short(values) for name, values in {"x": series.x, "y": series.y, **band}.items()}


def _on_axes(picture: Picture, series: Series) -> Series:
    """The script takes the places on a logarithmic axis as powers of ten."""
    scales = picture.dataset.scales
    up = np.log10 if scales.log_y and not picture.nu else np.asarray
    band = series.band and (up(series.band[0]), up(series.band[1]))
    return Series(scales.fitted_x(series.x), up(series.y), band)


def _look(style: palette.Style) -> dict[str, Any]:
    return {"color": style.color, "dash": " ".join(map(str, style.dash))}


def _layer(shape: str, label: str, style: palette.Style, series: Series) -> dict[str, Any]:
    return {"shape": shape, "label": label, **_look(style), **_columns(series)}


def _x_axis(dataset: Dataset) -> dict[str, Any]:
    ends = np.array(dataset.domain)
    low, high = dataset.scales.fitted_x(dataset.to_axis(ends)).tolist()
    axis: dict[str, Any] = {"range": [low - PADDING * (high - low), high + PADDING * (high - low)]}
    if not dataset.has_dates:
        return axis | {
            "log": dataset.scales.log_x,
            "label": plain(f"{dataset.x_label} (s)" if dataset.time else dataset.x_label),
        }
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num, num2date

    locator = AutoDateLocator(minticks=3, maxticks=8)
    formatter, (first, last) = ConciseDateFormatter(locator), date2num(dataset.shown(ends))
    days = [day for day in locator.tick_values(num2date(first), num2date(last)) if first <= day <= last]
    ticks = list(zip(np.interp(days, [first, last], [low, high]), formatter.format_ticks(days), strict=True))
    # The reader puts clock times that have no date on the first day of 1970.
    offset = "" if 0 <= first < 1 and last < 2 else formatter.get_offset()
    label = ", ".join(filter(None, [dataset.shown_label, offset]))
    return axis | {"label": plain(label), "ticks": ticks}


def _over_x(picture: Picture) -> dict[str, Any]:
    layers = []
    if not picture.nu:
        (label, cloud), outliers = picture.labelled_points()
        layers.append(_layer("dots", label, palette.DATA, _on_axes(picture, cloud)))
        if outliers:
            layers.append(_layer("marks", outliers[0], palette.OUTLIER, _on_axes(picture, outliers[1])))
    if under := picture.under:
        layers.append(_layer("line", "Baseline", palette.BASELINE, _on_axes(picture, under)))
    if trend := picture.trend:
        layers.append(_layer("line", "Trend of the chosen fit", palette.TREND, _on_axes(picture, trend)))
    if truth := picture.truth:
        layers.append(_layer("line", "Truth", palette.TRUTH, truth))
    band = picture.band_label if picture.nu < picture.fit.m else None
    dataset, nu = picture.dataset, picture.nu
    label = dataset.derivative_formula(nu, longest=20) if nu else dataset.y_label
    label = shortened(label, LONGEST_LABEL)
    return {
        "title": picture.title,
        "label": plain(label),
        "log": dataset.scales.log_y and not nu,
        "band": band,
        "layers": layers,
    }


def _criteria(analysis: Analysis) -> dict[str, Any]:
    comparison, layers = compare(analysis.criteria), []
    for name, parts in comparison.on_log_axes(analysis.n_fitted).items():
        curve, mark = (Series(np.log10(part.x), np.log10(part.y)) for part in parts)
        layers.append(_layer("line", CRITERIA_NAMES[name], palette.CRITERIA[name], curve))
        layers.append(_layer("marks", "", palette.CRITERIA[name], mark))
    return {"range": np.log10(comparison.value_range(analysis.n_fitted)).tolist(), "layers": layers}


def _scales(analysis: Analysis, frames: Frames) -> dict[str, Any]:
    try:
        usable = frames if holds_slopes(analysis.shown) else None
        scales = scale_map(analysis.dataset, analysis.model, analysis.smoother, usable)
    except NoScaleMap as reason:
        return {"note": str(reason)}
    layers = []
    for kind, (label, style) in KINDS.items():
        boxes = scales.boxes(kind)
        corners = Series(
            analysis.dataset.scales.fitted_x(boxes[:, ::2].ravel()), np.log10(boxes[:, 1::2].ravel())
        )
        layers.append(_layer("boxes", label, style, corners))
    lams, widths = np.log10([scales.lams, scales.widths]).tolist()
    return {"note": MEANING, "label": scales.label, "lams": lams, "widths": widths, "layers": layers}
