"""Results as HoloViews objects, styled for the Bokeh and the Matplotlib back end alike."""

import re
from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import Any

import holoviews as hv
import numpy as np
from holoviews.core.util import dimension_sanitizer
from holoviews.operation import contours

from smoothing.analysis import palette
from smoothing.analysis.criteria import CRITERIA_NAMES, compare
from smoothing.analysis.cycle import Cycle
from smoothing.analysis.given import given_data, given_sites
from smoothing.analysis.picture import Layer, Picture, Series
from smoothing.data.sites import Sites
from smoothing.errors import InputError
from smoothing.export.date_ticks import bokeh_formatter, matplotlib_formatter
from smoothing.export.maps import CONTOURS, drawn_sites, heights
from smoothing.export.strokes import MARKERS, line, plain
from smoothing.solver import Criteria, Fit, Surface
from smoothing.solver.fitting.access import component_name
from smoothing.solver.measures.measurable import Derived

Options = dict[str, Any]

WIDTH, HEIGHT, MAP_SIDE = 500, 300, 420  # of the frame, in Bokeh's pixels
WORD_JOINER = "\u2060"


def _load_back_ends() -> None:
    """Options can be set only for a back end that is loaded, and loading one may select it."""
    # Until the user loads one, `current_backend` is only HoloViews's default.
    chosen = hv.Store.current_backend if hv.Store.loaded_backends() else "bokeh"
    for name in ("bokeh", "mpl"):
        import_module(f"holoviews.plotting.{name}")
    if hv.Store.current_backend != chosen:
        hv.Store.set_current_backend(chosen)


def _dimensions(*labels: str) -> list[str]:
    """HoloViews finds a column by its name, so two that it would take for one are told apart."""
    names: list[str] = []
    for label in map(plain, labels):
        while dimension_sanitizer(label) in map(dimension_sanitizer, names):
            label += f" ({len(names) + 1})"
        names.append(label)
    return names


def _as_text(**labels: str) -> tuple[Options, Options]:
    """Each back end's options for the labels that it would otherwise read as TeX."""
    bokeh = {
        key: re.sub(r"(\$(?=\$)|\\(?=[(\[]))", rf"\1{WORD_JOINER}", text) for key, text in labels.items()
    }
    matplotlib = {key: text.replace("$", r"\$") for key, text in labels.items()}
    return (
        {key: text for key, text in bokeh.items() if text != labels[key]},
        {key: text for key, text in matplotlib.items() if text != labels[key]},
    )


def _styled(element: Any, bokeh: Options, matplotlib: Options, **both: Any) -> Any:
    return element.opts(backend="bokeh", **bokeh, **both).opts(backend="matplotlib", **matplotlib, **both)


def _line(series: Series, x: str, y: str, label: str, style: palette.Style) -> hv.Curve:
    return _styled(
        hv.Curve((series.x, series.y), [x], [y], label=label),
        {"color": style.color, "line_dash": list(style.dash) or "solid", "line_width": 2},
        {**(line(style) if style.dash else {"color": style.color}), "linewidth": 1.6},
    )


def _dots(series: Series, x: str, y: str, label: str, style: palette.Style, size: float) -> hv.Scatter:
    return _styled(
        hv.Scatter((series.x, series.y), [x], [y], label=label),
        {"marker": style.marker, "size": size, "line_width": int(style.marker == "x")},
        {"marker": MARKERS[style.marker], "s": (0.8 * size) ** 2, "linewidth": 0},
        color=style.color,
        alpha=0.7,
    )


def _write_dates(plot: Any, _: object) -> None:
    """A hook, since a Bokeh model belongs to one document, and a plot may be shown in many."""
    plot.state.xaxis.formatter = bokeh_formatter()


def _overlay(layers: list[Any], x: str, y: str, **both: Any) -> hv.Overlay:
    # The options go on the layers, since `*` makes a new overlay, which takes them from there.
    bokeh, matplotlib = _as_text(xlabel=x, ylabel=y)
    bokeh |= {"frame_width": WIDTH, "frame_height": HEIGHT}
    matplotlib |= {"aspect": WIDTH / HEIGHT, "fig_inches": 7}
    first = layers[0].split(0, 1)[0] if isinstance(layers[0], hv.Path) else layers[0]
    if first.dimension_values(0).dtype.kind == "M":
        matplotlib["xformatter"] = matplotlib_formatter()
        bokeh["hooks"] = [_write_dates]
    overlay = hv.Overlay([_styled(layer, bokeh, matplotlib, **both) for layer in layers])
    return _styled(overlay, {"legend_position": "right"}, {})


def result_plot(
    result: Fit | Derived | Surface | Criteria, names: tuple[str, ...], nu: int = 0
) -> hv.Overlay:
    if isinstance(result, Criteria):
        return criteria_plot(result)
    if isinstance(result, Surface):
        return surface_plot(given_sites(result, names), result)
    if isinstance(result, Derived):
        return derived_plot(result, names[0], nu)
    return fit_plot(Picture(given_data(result, names), result, nu=nu))


def fit_plot(picture: Picture) -> hv.Overlay:
    if component_name(picture.fit) == "season":
        return _season_plot(picture)
    return _layers_plot(picture.layers, picture.dataset.shown_label, picture.y_label)


def derived_plot(curve: Derived, x_name: str, nu: int) -> hv.Overlay:
    """It has no rows to draw, so there are only the curve and its band."""
    x, y = curve.grid(), f"{curve.name}, derivative {nu}" if nu else curve.name
    series = Series(x, curve(x, nu), curve.band(x, nu) if curve.has_band(nu) else None)
    return _layers_plot([Layer("fit", "curve", curve.name, palette.FIT, series, "95% band")], x_name, y)


def _layers_plot(layers: Iterable[Layer], x: str, y: str, **options: Any) -> hv.Overlay:
    _load_back_ends()
    names = _dimensions(x, y, f"{y} high")
    return _overlay([each for layer in layers for each in _elements(layer, names)], *names[:2], **options)


def _elements(layer: Layer, names: Sequence[str]) -> list[Any]:
    (x, y, high), data, label, style = names, layer.data, plain(layer.label), layer.style
    shade = {"line_width": 0}, {"linewidth": 0, "show_legend": True}
    match layer.kind:
        case "dots":
            return [_dots(data, x, y, label, style, 5 if data.y.size < 400 else 3)]
        case "rings" | "marks":
            return [_dots(data, x, y, label, style, palette.MARK_SIZES.get(style.marker, 7))]
        case "lines":
            thin = _line(data.joined, x, y, label, style)
            return [_styled(thin, {"line_width": 1}, {"linewidth": 0.7}, alpha=layer.opacity)]
        case "stretches":
            spans = hv.VSpans((data.starts, data.ends), label=label)
            return [_styled(spans, *shade, color=style.color, alpha=0.13)]
        case "curve" if data.band:
            area = hv.Area((data.x, *data.band), [x], [y, high], label=layer.band_label)
            band = _styled(area, *shade, color=style.color, alpha=palette.BAND_OPACITY)
            return [band, _line(data, x, y, label, style)]
        case "curve" | "line":
            return [_line(data, x, y, label, style)]


def _season_plot(picture: Picture) -> hv.Overlay:
    """One cycle."""
    cycle, season = Cycle(picture.dataset, picture.fit), picture.season
    if picture.nu or season is None:
        raise InputError(f"nu must be 0 for a plot of the season, got {picture.nu}")
    ticks: Options = {"xticks": list(cycle.calendar.ticks.items())} if cycle.calendar else {}
    layer = Layer("season", "curve", "Season", palette.FIT, season, picture.band_label)
    return _layers_plot([layer], cycle.x_label, cycle.y_label, **ticks)


def criteria_plot(criteria: Criteria) -> hv.Overlay:
    if np.unique(criteria.lams[(criteria.lams > 0) & (criteria.lams < np.inf)]).size < 2:
        raise InputError("A plot of the criteria needs two or more lams that are positive and finite.")
    _load_back_ends()
    comparison, n, x, y = compare(criteria), criteria.n, "λ", "Mean square"
    layers = []
    for name, (curve, mark) in comparison.on_log_axes(n).items():
        layers.append(_line(curve, x, y, CRITERIA_NAMES[name], palette.CRITERIA[name]))
        if mark.x.size:
            layers.append(_dots(mark, x, y, "", palette.CRITERIA[name], 10))
    return _overlay(layers, x, y, logx=True, logy=True, ylim=comparison.value_range(n))


def surface_plot(sites: Sites, fit: Surface) -> hv.Overlay:
    _load_back_ends()
    (lattice, values), (x, y, z) = heights(sites, fit), _dimensions(*sites.labels)
    image = hv.Image((*lattice.axes, values.filled(np.nan)), [x, y], [z], rtol=0.1)
    shape = float(np.clip(lattice.columns / lattice.rows / sites.aspect, 0.1, 10))
    bokeh, matplotlib = _as_text(xlabel=x, ylabel=y, clabel=z)
    bokeh |= {"frame_width": round(MAP_SIDE * min(shape, 1)), "frame_height": round(MAP_SIDE / max(shape, 1))}
    bokeh = {"clabel": z, "tools": ["hover"], **bokeh}
    matplotlib |= {"aspect": shape, "fig_inches": 5}
    layers = [_styled(image, bokeh, matplotlib, cmap=palette.HEIGHTS, colorbar=True)]
    if np.ptp(values.compressed()) > 0:
        lines = hv.Path(contours(image, levels=CONTOURS).split(datatype="array", dimensions=[x, y]), [x, y])
        layers.append(_styled(lines, {"line_width": 0.5}, {"linewidth": 0.3}, color="black"))
    dots = hv.Points(drawn_sites(sites), [x, y])
    layers.append(_styled(dots, {"size": 2}, {"s": 3, "linewidth": 0}, color="black", alpha=0.6))
    return hv.Overlay(layers)
