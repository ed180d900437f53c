"""Many fits overlaid, as one HoloViews object."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import cycle
from typing import Any

import holoviews as hv
import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.comparison import MOST_BANDS, MOST_NAMED
from smoothing.analysis.given import given_data
from smoothing.analysis.picture import PRINT, Picture, Series
from smoothing.export.holoviews import _as_text, _dimensions, _line, _load_back_ends, _overlay, _styled
from smoothing.export.strokes import plain
from smoothing.solver import Fit
from smoothing.solver.inputs.arrays import whole_number
from smoothing.solver.runtime.progress import counted

POINTS_IN_ALL = 60_000


def _band(curve: Series, x: str, y: str, color: str) -> list[hv.Area]:
    if not curve.band:
        return []
    area = hv.Area((curve.x, *curve.band), [x], _dimensions(x, y, f"{y} high")[1:])
    return [_styled(area, {"line_width": 0}, {"linewidth": 0}, color=color, alpha=palette.BAND_OPACITY)]


def fits_plot(fits: Mapping[Any, Fit], names: tuple[str, ...], nu: int = 0) -> hv.Overlay:
    """What `fit_many(...).plot(nu)` gives. `names` are those of x and y."""
    _load_back_ends()
    nu = whole_number("nu", nu, 0, 100)
    pictures = {name: Picture(given_data(fit, names), fit, nu=nu) for name, fit in fits.items()}
    first = next(iter(pictures.values()))
    x, y, series = _dimensions(first.dataset.shown_label, first.y_label, "series")
    columns = int(np.clip(POINTS_IN_ALL // len(pictures), 30, 600))
    medium, layers, paths = replace(PRINT, columns=columns), [], list[dict[str, Any]]()
    for (name, picture), style in zip(counted("Drawing", list(pictures.items())), cycle(palette.SERIES)):
        picture = replace(picture, medium=medium)
        curve = picture.curve if len(pictures) <= MOST_BANDS else picture.bare_curve
        if len(pictures) <= MOST_NAMED:
            layers += [*_band(curve, x, y, style.color), _line(curve, x, y, plain(str(name)), style)]
        else:  # one glyph for all, which names the curve under the pointer
            paths.append({x: curve.x, y: curve.y, series: plain(str(name)), "_color": style.color})
    # HoloViews's paths, which can name a curve under the pointer, take no dates with Matplotlib.
    if paths and first.dataset.has_dates:
        for color in dict.fromkeys(path["_color"] for path in paths):
            parts = [path for path in paths if path["_color"] == color]
            xs = np.concatenate([np.append(part[x], part[x][-1]) for part in parts])
            ys = np.concatenate([np.append(part[y], np.nan) for part in parts])  # NaN lifts the pen
            lines = hv.Curve((xs, ys), [x], [y])
            layers.append(_styled(lines, {"line_width": 1.2}, {"linewidth": 0.8}, color=color, alpha=0.7))
    elif paths:
        lines = hv.Contours(paths, [x, y], [series, "_color"])
        bokeh = {"tools": ["hover"], "hover_tooltips": [series], "line_width": 1.2}
        both = {"color": hv.dim("_color"), "alpha": 0.8 if len(paths) < 100 else 0.4, "show_legend": False}
        layers = [_styled(lines, bokeh, {"linewidth": 0.8}, **both)]
    # Matplotlib would read a name with two dollar signs as TeX.
    escaped = _as_text(**{layer.label: layer.label for layer in layers})[1]
    return _overlay(layers, x, y).opts(backend="matplotlib", legend_labels=escaped)
