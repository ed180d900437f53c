"""One HTML file with the plots and a λ slider, which needs no server and no network.

It holds the chosen fit and the frames. assets/interactive.js draws them as SVG, in a few kilobytes where
Bokeh's script would take over a megabyte.
"""

import json
import math
from dataclasses import replace
from html import escape
from importlib.resources import files
from typing import Any

import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.analysis import Analysis
from smoothing.analysis.criteria import CRITERIA_NAMES, compare
from smoothing.analysis.frames import FIGURES, Frames, make_frames
from smoothing.analysis.picture import SCREEN, Layer, Picture, Series, drawn_domain
from smoothing.analysis.scale_map import KINDS, MEANING, NoScaleMap, holds_slopes, scale_map
from smoothing.data.dataset import Dataset
from smoothing.data.units import shortened
from smoothing.export.date_ticks import only_clock, tick_texts
from smoothing.export.methods import methods_paragraph
from smoothing.export.report import all_notes, page_head
from smoothing.export.strokes import plain
from smoothing.solver.inputs.arrays import Array

PLACES = 6  # decimal figures of an array's own range
LONGEST_LABEL = 36
PADDING = 0.015
FAR = 1e300  # beyond any axis


def interactive_html(analysis: Analysis) -> str:
    dataset, fit, shown = analysis.dataset, analysis.fit, analysis.shown
    frames = make_frames(dataset, analysis.model, analysis.smoother, shown, around=fit.lam, seconds=math.inf)
    frames = frames.less(analysis.measured.subtracted, dataset)
    picture = replace(analysis.picture(), medium=SCREEN)
    pictures = {"curve": picture, "derivative": replace(picture.without_season, nu=shown.derivative)}
    free = " (free fit)" if fit.constrained else ""
    content = {
        "frames": frames.encoded,
        "chosen": {name: _figure(getattr(fit, name)) for name in ("lam", *FIGURES)},
        "names": {
            "lam": "λ (varies)" if fit.adaptive else "λ",
            "df": "df",
            **({} if fit.width is None or fit.adaptive else {"width": dataset.with_length_unit("Width")}),
            "sigma": ("σ̂ (varies)" if fit.varying_noise else "σ̂") + free,
            "gcv": "V" + free,
            **({"rms_residual": "RMS residual"} if free else {}),
        },
        "step": 0.1 * fit.m,  # in log λ: 5% of the width
        "x": _x_axis(replace(dataset, domain=drawn_domain(dataset, fit))),
        "fit": _look(palette.FIT),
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
            f"beforehand, so its numbers are approximate.</p><h2>The chosen fit</h2>{notes}",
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


def _on_axes(picture: Picture, series: Series) -> Series:
    """The script takes the places on a logarithmic axis as powers of ten."""
    scales = picture.dataset.scales
    up = np.log10 if scales.log_y and not picture.nu else np.asarray
    band = series.band and (up(series.band[0]), up(series.band[1]))
    return Series(scales.fitted_x(series.x), up(series.y), band)


def _look(style: palette.Style) -> dict[str, Any]:
    return {"color": style.color, "dash": " ".join(map(str, style.dash))}


def _layer(shape: str, label: str, style: palette.Style, series: Series) -> dict[str, Any]:
    return {"shape": shape, "label": label, **_look(style), "x": _short(series.x), "y": _short(series.y)}


def _x_axis(dataset: Dataset) -> dict[str, Any]:
    ends = np.array(dataset.domain)
    low, high = dataset.scales.fitted_x(dataset.to_axis(ends)).tolist()
    axis: dict[str, Any] = {"range": [low - PADDING * (high - low), high + PADDING * (high - low)]}
    axis |= {"log": dataset.scales.log_x, "label": plain(dataset.axis_label)}
    if not dataset.has_dates:
        return axis
    from matplotlib.dates import AutoDateLocator, date2num, num2date

    first, last = date2num(dataset.shown(ends))
    days = AutoDateLocator(minticks=3, maxticks=8).tick_values(num2date(first), num2date(last))
    days = [day for day in days if first <= day <= last]
    dates, dated = [num2date(day) for day in days], not only_clock(dataset)
    # The script may keep only every second tick, or every third.
    texts = [tick_texts(dates[::step], dated) for step in (1, 2, 3)]
    return axis | {"dates": {"places": np.interp(days, [first, last], [low, high]).tolist(), "texts": texts}}


def _shapes(picture: Picture, layer: Layer) -> list[dict[str, Any]]:
    """The script moves the shapes of the curve itself. Others that depend on λ stay, under a new name."""
    data, label, style = layer.data, layer.label, layer.style
    if layer.kind == "stretches":
        x = picture.dataset.scales.fitted_x(np.column_stack([data.starts, data.ends]).ravel())
        corners = Series(x, np.resize([-FAR, FAR], x.size))
        shapes = [_layer("boxes", label, style, corners) | {"opacity": 0.13}]
    else:
        series = _on_axes(picture, data.joined if layer.kind == "lines" else data)
        shape = "line" if layer.kind in ("curve", "lines") else layer.kind
        shapes = [_layer(shape, label, style, Series(series.x, series.y))]
        if layer.kind == "lines":
            shapes[0] |= {"width": 1, "opacity": layer.opacity}
        if series.band:
            area = _layer("area", layer.band_label, style, Series(series.x, series.band[0]))
            shapes.append(area | {"high": _short(series.band[1]), "opacity": palette.BAND_OPACITY})
    for each in shapes:
        each |= {"slides": layer.key in ("fit", "derivative"), "inView": layer.in_view}
        if layer.moves and each["label"] and not each["slides"]:
            each["staleLabel"] = f"{label} of the chosen fit"
    return shapes


def _over_x(picture: Picture) -> dict[str, Any]:
    dataset, nu = picture.dataset, picture.nu
    label = shortened(dataset.derivative_formula(nu, longest=20) if nu else dataset.y_label, LONGEST_LABEL)
    return {
        "title": f"{picture.title} − baseline" if picture.subtract else picture.title,
        "label": plain(label),
        "log": dataset.scales.log_y and not nu,
        "layers": [shape for layer in picture.layers for shape in _shapes(picture, layer)],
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
        x, y = analysis.dataset.scales.fitted_x(boxes[:, ::2].ravel()), np.log10(boxes[:, 1::2].ravel())
        layers.append(_layer("boxes", label, style, Series(x, y)))
    lams, widths = np.log10([scales.lams, scales.widths]).tolist()
    return {"note": MEANING, "label": scales.label, "lams": lams, "widths": widths, "layers": layers}
