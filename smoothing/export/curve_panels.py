"""The panels that are drawn against x."""

from typing import TYPE_CHECKING

import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.analysis import Analysis
from smoothing.analysis.thinning import thin
from smoothing.export.strokes import legend, line, plain
from smoothing.solver.inputs.arrays import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CURVE_POINTS, CLOUD_STRIPS, CLOUD_FILL = 1500, 1000, 6000
SIMULTANEOUS = palette.Style(palette.FIT.color, dash=(14, 4))


def _cloud(axes: "Axes", analysis: Analysis, y: Array, label: str) -> None:
    dataset, outliers = analysis.dataset, analysis.fit.outliers
    kept = thin(dataset.x, y, dataset.domain, CLOUD_STRIPS, CLOUD_FILL)
    label += "" if len(kept) == len(y) else f" ({len(kept):,} of {len(y):,} drawn)"
    marker = "o" if len(kept) < 400 else "."
    x = dataset.shown(dataset.x[kept])
    axes.plot(x, y[kept], marker, color=palette.DATA.color, alpha=0.7, markeredgewidth=0, label=label)
    if len(marked := kept[outliers[kept]]):
        x, label = dataset.shown(dataset.x[marked]), f"Outliers ({outliers.sum():,})"
        (rings,) = axes.plot(x, y[marked], "o", color=palette.OUTLIER.color, fillstyle="none", label=label)
        rings.set_markersize(2.2 * rings.get_markersize())


def _grid(analysis: Analysis) -> Array:
    dataset, fit = analysis.dataset, analysis.fit
    x = np.linspace(*dataset.domain, CURVE_POINTS)
    if fit.df > CURVE_POINTS / 20:  # an even grid alone would cut the corners of a rough fit
        x = np.union1d(x, dataset.x[thin(dataset.x, fit.fitted, dataset.domain, CURVE_POINTS)])
    return x


def _edges(axes: "Axes", x: np.ndarray, band: tuple[Array, Array], style: palette.Style, label: str) -> None:
    axes.plot(x, np.transpose(band), linewidth=0.8, label=[label, "_"], **line(style))


def _shade_slope(axes: "Axes", analysis: Analysis, x: Array) -> None:
    signs = analysis.fit.slope_sign(x, simultaneous=analysis.simultaneous)
    # The two differ in place as well as in colour.
    for sign, style, label, heights in (
        (1, palette.RISING, "Rising", (0.95, 1.0)),
        (-1, palette.FALLING, "Falling", (0.0, 0.05)),
    ):
        for (low, high), alpha, name in (((0.0, 1.0), 0.1, "_"), (heights, 0.6, label)):
            if (signs == sign).any():
                axes.fill_between(
                    analysis.dataset.shown(x),
                    low,
                    high,
                    where=(signs == sign).tolist(),
                    transform=axes.get_xaxis_transform(),
                    color=style.color,
                    alpha=alpha,
                    linewidth=0,
                    label=name,
                    zorder=0,
                )


def _curve(axes: "Axes", analysis: Analysis, nu: int) -> None:
    dataset, fit, x = analysis.dataset, analysis.fit, _grid(analysis)
    shown, color = dataset.shown(x), palette.FIT.color
    axes.plot(shown, fit(x, nu), label="Spline", zorder=3, **line(palette.FIT))
    if nu < fit.m:
        low, high = fit.band(x, nu)
        axes.fill_between(
            shown, low, high, color=color, alpha=palette.BAND_OPACITY, linewidth=0, label="95% band"
        )
        if analysis.simultaneous:
            band = fit.band(x, nu, simultaneous=True)
            _edges(axes, shown, band, SIMULTANEOUS, "95% simultaneous")
        if analysis.draws:
            draws = fit.draws(x, analysis.draws, nu).T
            axes.plot(shown, draws, color=palette.DRAW.color, alpha=0.5, linewidth=0.5)[0].set_label("Draws")
    if analysis.prediction and nu == 0:
        _edges(axes, shown, fit.prediction_interval(x), palette.PREDICTION, "95% prediction")
    if analysis.shade_slope and fit.m > 1 and nu < 2:
        _shade_slope(axes, analysis, x)
    if dataset.truth is not None:
        axes.plot(shown, dataset.truth(x, nu), label="Truth", **line(palette.TRUTH))


def fit_panel(axes: "Axes", analysis: Analysis) -> None:
    dataset, fit = analysis.dataset, analysis.fit
    if dataset.covariates:  # the curve holds them at their means, so the points must too
        _cloud(axes, analysis, fit(dataset.x) + fit.residuals, "Data at mean regressors")
    else:
        _cloud(axes, analysis, dataset.y, "Data")
    _curve(axes, analysis, 0)
    if len(dataset.excluded[0]):
        x, y = dataset.excluded
        axes.plot(dataset.shown(x), y, "x", color=palette.DATA.color, label="Left out")
    axes.set_ylabel(plain(dataset.y_label), parse_math=False)
    legend(axes)


def derivative_panel(axes: "Axes", analysis: Analysis) -> None:
    _curve(axes, analysis, analysis.nu)
    if axes.get_ylim()[0] < 0 < axes.get_ylim()[1]:
        axes.axhline(0, linewidth=0.8, **line(palette.GUIDE))
    axes.set_ylabel(plain(analysis.dataset.derivative_label(analysis.nu, longest=20)), parse_math=False)


def residuals_panel(axes: "Axes", analysis: Analysis) -> None:
    _cloud(axes, analysis, analysis.fit.residuals, "Residuals")
    axes.axhline(0, **line(palette.FIT))
    axes.set_ylabel("Residual")
