"""Many fits as HoloViews objects: overlaid, as small multiples, or as the difference of two."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

import holoviews as hv
import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.comparison import MOST_BANDS, MOST_NAMED, Compared
from smoothing.analysis.given import given_data
from smoothing.analysis.series import PRINT, SMALL, Picture, Series
from smoothing.export.holoviews import _as_text, _dimensions, _dots, _line, _load_back_ends, _overlay, _styled
from smoothing.export.strokes import plain
from smoothing.solver import Fit
from smoothing.solver.inputs.arrays import whole_number
from smoothing.solver.runtime.progress import counted

MOST_MULTIPLES = 48
POINTS_IN_ALL = 60_000
SMALL_WIDTH, SMALL_HEIGHT = 170, 110


def _with_legend(layers: list[Any], x: str, y: str) -> hv.Overlay:
    """Matplotlib would read a name with two dollar signs as TeX."""
    escaped = _as_text(**{layer.label: layer.label for layer in layers})[1]
    return _overlay(layers, x, y).opts(backend="matplotlib", legend_labels=escaped)


def _band(curve: Series, x: str, y: str, color: str, label: str = "") -> list[hv.Area]:
    if not curve.band:
        return []
    area = hv.Area((curve.x, *curve.band), [x], _dimensions(x, y, f"{y} high")[1:], label=label)
    return [_styled(area, {"line_width": 0}, {"linewidth": 0}, color=color, alpha=palette.BAND_OPACITY)]


def _overlaid(pictures: Mapping[Any, Picture], x_label: str, y_label: str, hover: bool = True) -> hv.Overlay:
    _load_back_ends()
    x, y, series = _dimensions(x_label, y_label, "series")
    columns = int(np.clip(POINTS_IN_ALL // len(pictures), 30, 600))
    medium, layers, paths = replace(PRINT, columns=columns), [], list[dict[str, Any]]()
    for (name, picture), style in zip(counted("Drawing", list(pictures.items())), cycle(palette.SERIES)):
        picture = replace(picture, medium=medium)
        curve = picture.curve if len(pictures) <= MOST_BANDS else picture.bare_curve
        if len(pictures) <= MOST_NAMED:
            layers += [*_band(curve, x, y, style.color), _line(curve, x, y, plain(str(name)), style)]
        else:  # one glyph for all, which names the curve under the pointer
            paths.append({x: curve.x, y: curve.y, series: plain(str(name)), "_color": style.color})
    if paths and not hover:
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
    return _with_legend(layers, x, y)


def fits_plot(fits: Mapping[Any, Fit], names: tuple[str, ...], nu: int = 0) -> hv.Overlay:
    """What `fit_many(...).plot(nu)` gives. `names` are those of x and y."""
    nu = whole_number("nu", nu, 0, 100)
    pictures = {name: Picture(given_data(fit, names), fit, nu=nu) for name, fit in fits.items()}
    first = next(iter(pictures.values()))
    # HoloViews's paths, which can name a curve under the pointer, take no dates with Matplotlib.
    return _overlaid(pictures, first.dataset.shown_label, first.y_label, hover=not first.dataset.has_dates)


def overlaid_plot(compared: Compared, nu: int = 0, names: Sequence[str] | None = None) -> hv.Overlay:
    """For the page. With dates and more than `MOST_NAMED` series, only Bokeh can draw it."""
    pictures = {name: compared.picture(name, nu) for name in names or compared.datasets}
    return _overlaid(pictures, compared.axes.shown_label, compared.y_label(nu))


def multiples_plot(
    compared: Compared, nu: int = 0, names: Sequence[str] | None = None, columns: int = 4
) -> hv.Layout:
    """A small plot for each of `names`, or for each of the first `MOST_MULTIPLES` series."""
    _load_back_ends()
    x, y = _dimensions(compared.axes.shown_label, compared.y_label(nu))
    plots = []
    for name in counted("Drawing", list(names or compared.datasets)[:MOST_MULTIPLES]):
        picture = compared.picture(name, nu, SMALL)
        curve = picture.curve
        layers = [] if nu else [_dots(picture.labelled_points()[0][1], x, y, "", palette.DATA, 2)]
        layers += [*_band(curve, x, y, palette.FIT.color), _line(curve, x, y, "", palette.FIT)]
        title = plain(name).replace("{", "{{").replace("}", "}}")  # HoloViews formats it
        bokeh, matplotlib = _as_text(title=title)
        bokeh |= {"frame_width": SMALL_WIDTH, "frame_height": SMALL_HEIGHT}
        plot = hv.Overlay(layers).opts(backend="bokeh", **{"title": title} | bokeh)
        plot = plot.opts(backend="matplotlib", **{"title": title} | matplotlib)
        plots.append(_styled(plot, {}, {}, xlabel="", ylabel="", xticks=3, yticks=3, show_legend=False))
    return hv.Layout(plots).cols(columns).opts(backend="matplotlib", sublabel_format="")


def difference_plot(compared: Compared, first: str, second: str, nu: int = 0) -> hv.Overlay:
    _load_back_ends()
    curve = compared.difference(first, second, nu)
    x, y = _dimensions(compared.axes.shown_label, f"Difference in {compared.y_label(nu)}")
    zero = _line(Series(curve.x[[0, -1]], np.zeros(2)), x, y, "", palette.GUIDE)
    line = _line(curve, x, y, plain(f"{first} − {second}"), palette.FIT)
    return _with_legend([*_band(curve, x, y, palette.FIT.color, "95% band"), zero, line], x, y)
