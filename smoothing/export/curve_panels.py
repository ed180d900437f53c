"""The panels that are drawn against x, from the layers of a `Picture`."""

from typing import TYPE_CHECKING, Any

import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.analysis import Analysis
from smoothing.analysis.cycle import Cycle
from smoothing.analysis.picture import Layer, Picture
from smoothing.analysis.scale_map import KINDS, MEANING, NoScaleMap, scale_map
from smoothing.data.formats import number
from smoothing.data.units import with_unit
from smoothing.export.strokes import MARKERS, is_narrow, label_y, legend, line, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _draw(axes: "Axes", layer: Layer) -> None:
    from matplotlib import rcParams

    data, style, size = layer.data, layer.style, rcParams["lines.markersize"]
    label = plain(layer.label)
    # A legend would drop a label that starts with an underscore.
    look: dict[str, Any] = {"label": f" {label}" if label.startswith("_") else label}
    match layer.kind:
        case "dots":
            marker = "o" if data.y.size < 400 else "."
            axes.plot(data.x, data.y, marker, color=style.color, alpha=0.7, markeredgewidth=0, **look)
        case "rings":
            axes.plot(data.x, data.y, "o", color=style.color, fillstyle="none", ms=2.2 * size, **look)
        case "marks":
            size *= palette.MARK_SIZES[style.marker] / 5
            marker = MARKERS[style.marker]
            axes.plot(data.x, data.y, marker, color=style.color, ms=size, mew=0, zorder=4, **look)
        case "line":
            axes.plot(data.x, data.y, **line(style), **look)
        case "lines":
            axes.plot(data.x, data.ys.T, lw=0.7, alpha=layer.opacity, **line(style))[0].set(**look)
        case "curve":
            axes.plot(data.x, data.y, zorder=3, **line(style), **look)
            if data.band:
                look = {"alpha": palette.BAND_OPACITY, "label": layer.band_label}
                axes.fill_between(data.x, *data.band, color=style.color, lw=0, **look)
        case "stretches":
            # Rising and falling differ in place as well as in colour.
            strip = (0.95, 1.0) if data.signs[0] > 0 else (0.0, 0.05)
            for start, end in zip(data.starts, data.ends, strict=True):
                axes.axvspan(start, end, color=style.color, alpha=0.1, linewidth=0, zorder=0)
                axes.axvspan(start, end, *strip, color=style.color, alpha=0.6, linewidth=0, zorder=0, **look)
                look = {}


def draw_picture(axes: "Axes", picture: Picture) -> None:
    for layer in picture.layers:
        _draw(axes, layer)
    label_y(axes, picture.y_label, picture.dataset, picture.nu)
    if not picture.nu:
        legend(axes)


def _say(axes: "Axes", sentence: str) -> None:
    axes.text(0.5, 0.5, sentence, ha="center", va="center", transform=axes.transAxes, wrap=True)
    axes.set_yticks([])


def fit_panel(axes: "Axes", analysis: Analysis) -> None:
    draw_picture(axes, analysis.picture())


def derivative_panel(axes: "Axes", analysis: Analysis) -> None:
    draw_picture(axes, analysis.picture(analysis.shown.derivative).without_season)
    if axes.get_ylim()[0] < 0 < axes.get_ylim()[1]:
        axes.axhline(0, linewidth=0.8, **line(palette.GUIDE))
    if analysis.shown.overlay_derivative:
        legend(axes)


def season_panel(axes: "Axes", analysis: Analysis) -> None:
    if (season := analysis.picture().season) is None:
        return _say(axes, "This fit has no season.")
    cycle = Cycle(analysis.dataset, analysis.fit)
    _draw(axes, Layer("season", "curve", "Season", palette.FIT, season))
    axes.axhline(float(analysis.dataset.scales.log_y), linewidth=0.8, **line(palette.GUIDE))
    if cycle.calendar:
        ticks = list(cycle.calendar.ticks.items())[:: 1 + is_narrow(axes.figure)]
        axes.set_xticks([place for place, _ in ticks], [name for _, name in ticks])
    axes.set_xlim(cycle.ends)
    axes.set_xlabel(plain(cycle.x_label), parse_math=False)
    axes.set_ylabel(plain(f"Season, {cycle.y_label}"), parse_math=False)


def width_panel(axes: "Axes", analysis: Analysis) -> None:
    widths = analysis.picture().widths
    axes.set_ylabel(plain(analysis.dataset.with_length_unit("Width")), parse_math=False)
    if not widths.y.size:
        _say(axes, f"The width is {number(analysis.fit.width)} everywhere.")
    else:
        axes.semilogy(widths.x, widths.y, **line(palette.FIT))


def scales_panel(axes: "Axes", analysis: Analysis) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    dataset = analysis.dataset
    try:
        scales = scale_map(dataset, analysis.model, analysis.smoother)
    except NoScaleMap as reason:
        return _say(axes, str(reason))
    ends, width = dataset.shown(dataset.from_axis(scales.x[[0, -1]])), scales.width_at(analysis.fit.lam)
    (marker,) = axes.semilogy(ends, [width, width], color="black")
    for kind, (label, style) in KINDS.items():
        boxes = scales.boxes(kind)
        x = np.interp(boxes[:, [0, 2, 2, 0]], scales.x[[0, -1]], axes.convert_xunits(ends))
        # One path, so that no seams show between the rows.
        outline = Path.make_compound_path_from_polys(np.stack([x, boxes[:, [1, 1, 3, 3]]], axis=-1))
        axes.add_artist(PathPatch(outline, facecolor=style.color, linewidth=0, label=label))
    marker.set_label("This fit")
    axes.set_ylim(scales.width_range)
    axes.set_ylabel(plain(scales.label), parse_math=False)
    legend(axes, title=MEANING)


def residuals_panel(axes: "Axes", analysis: Analysis) -> None:
    for layer in analysis.picture().residual_layers:
        _draw(axes, layer)
    axes.axhline(0, **line(palette.FIT))
    label = analysis.dataset.residual_label(with_unit("Residual", analysis.dataset.y_unit))
    axes.set_ylabel(plain(label), parse_math=False)
