"""The panels that are drawn against x, from the parts of a `Picture`."""

from typing import TYPE_CHECKING

import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.analysis import Analysis
from smoothing.analysis.cycle import Cycle
from smoothing.analysis.scale_map import KINDS, MEANING, NoScaleMap, scale_map
from smoothing.analysis.series import Picture, Series, Stretches
from smoothing.data.formats import number
from smoothing.data.units import with_unit
from smoothing.export.strokes import is_narrow, label_y, legend, line, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _cloud(axes: "Axes", picture: Picture, residuals: bool = False) -> None:
    (label, cloud), outliers = picture.labelled_points(residuals)
    marker = "o" if cloud.y.size < 400 else "."
    axes.plot(cloud.x, cloud.y, marker, color=palette.DATA.color, alpha=0.7, markeredgewidth=0, label=label)
    if outliers:
        label, cloud = outliers
        (rings,) = axes.plot(
            cloud.x, cloud.y, "o", color=palette.OUTLIER.color, fillstyle="none", label=label
        )
        rings.set_markersize(2.2 * rings.get_markersize())


def _shade(axes: "Axes", slopes: Stretches) -> None:
    # The two differ in place as well as in colour.
    for sign, style, label, strip in (
        (1, palette.RISING, "Rising", (0.95, 1.0)),
        (-1, palette.FALLING, "Falling", (0.0, 0.05)),
    ):
        chosen = slopes.signs == sign
        for start, end in zip(slopes.starts[chosen], slopes.ends[chosen], strict=True):
            axes.axvspan(start, end, color=style.color, alpha=0.1, linewidth=0, zorder=0)
            axes.axvspan(start, end, *strip, color=style.color, alpha=0.6, linewidth=0, zorder=0, label=label)
            label = "_"


def _banded(axes: "Axes", series: Series, style: palette.Style, label: str) -> None:
    axes.plot(series.x, series.y, label=label, zorder=4, **line(style))
    if series.band:
        axes.fill_between(series.x, *series.band, color=style.color, alpha=palette.BAND_OPACITY, lw=0)


def _curve(axes: "Axes", picture: Picture) -> None:
    curve = picture.curve
    axes.plot(curve.x, curve.y, label="Spline", zorder=3, **line(palette.FIT))
    if curve.band:
        color, label = palette.FIT.color, picture.band_label
        axes.fill_between(curve.x, *curve.band, color=color, alpha=palette.BAND_OPACITY, lw=0, label=label)
    if trend := picture.trend:
        _banded(axes, trend, palette.TREND, "Trend")
    if draws := picture.draws:
        axes.plot(draws.x, draws.ys.T, color=palette.DRAW.color, alpha=0.5, lw=0.5)[0].set_label("Draws")
    if edges := picture.prediction:
        axes.plot(edges.x, edges.ys.T, lw=0.8, label=["95% prediction", "_"], **line(palette.PREDICTION))
    if slopes := picture.slopes:
        _shade(axes, slopes)
    if through := picture.through:
        (stars,) = axes.plot(
            through.x, through.y, "*", color=palette.THROUGH.color, label="Passes through", zorder=4
        )
        stars.set_markersize(3 * stars.get_markersize())
    if under := picture.under:
        axes.plot(under.x, under.y, label="Baseline", zorder=3, **line(palette.BASELINE))
    if truth := picture.truth:
        axes.plot(truth.x, truth.y, label="Truth", **line(palette.TRUTH))
    if picture.overlay and (other := picture.overlaid):
        name = " " + plain(picture.overlay.name)  # a legend drops names that start with _
        axes.plot(other.x, other.y, label=name, **line(palette.OVERLAY))
    label_y(axes, picture.y_label, picture.dataset, picture.nu)


def _say(axes: "Axes", sentence: str) -> None:
    axes.text(0.5, 0.5, sentence, ha="center", va="center", transform=axes.transAxes, wrap=True)
    axes.set_yticks([])


def draw_fit(axes: "Axes", picture: Picture) -> None:
    _cloud(axes, picture)
    _curve(axes, picture)
    if (excluded := picture.excluded).y.size:
        axes.plot(excluded.x, excluded.y, "x", color=palette.LEFT_OUT.color, label="Left out")
    legend(axes)


def fit_panel(axes: "Axes", analysis: Analysis) -> None:
    draw_fit(axes, analysis.picture())


def derivative_panel(axes: "Axes", analysis: Analysis) -> None:
    _curve(axes, analysis.picture(analysis.shown.derivative).without_season)
    if axes.get_ylim()[0] < 0 < axes.get_ylim()[1]:
        axes.axhline(0, linewidth=0.8, **line(palette.GUIDE))
    if analysis.shown.overlay_derivative:
        legend(axes)


def season_panel(axes: "Axes", analysis: Analysis) -> None:
    if (season := analysis.picture().season) is None:
        return _say(axes, "This fit has no season.")
    cycle = Cycle(analysis.dataset, analysis.fit)
    _banded(axes, season, palette.FIT, "Season")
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
    _cloud(axes, analysis.picture(), residuals=True)
    axes.axhline(0, **line(palette.FIT))
    label = analysis.dataset.residual_label(with_unit("Residual", analysis.dataset.y_unit))
    axes.set_ylabel(plain(label), parse_math=False)
