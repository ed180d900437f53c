"""The panels by which a fit is judged: the criteria, the orders and the residuals' diagnostics."""

from typing import TYPE_CHECKING

import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.analysis import Analysis
from smoothing.analysis.criteria import CRITERIA_NAMES, compare
from smoothing.analysis.thinning import thin
from smoothing.export.strokes import legend, line

if TYPE_CHECKING:
    from matplotlib.axes import Axes

QUANTILE_STRIPS = 500


def criteria_panel(axes: "Axes", analysis: Analysis) -> None:
    comparison, fit, n = compare(analysis.criteria), analysis.fit, analysis.n_fitted
    for name, (curve, mark) in comparison.on_log_axes(n).items():
        axes.plot(curve.x, curve.y, label=CRITERIA_NAMES[name], **line(palette.CRITERIA[name]))
        axes.plot(mark.x, mark.y, "o", color=palette.CRITERIA[name].color)
    axes.axvline(np.clip(fit.lam, *comparison.lams[[0, -1]]), label="This fit", **line(palette.FIT))
    axes.set(xscale="log", yscale="log", ylim=comparison.value_range(n), xlabel="λ", ylabel="Mean square")
    legend(axes, 5)


def orders_panel(axes: "Axes", analysis: Analysis) -> None:
    """Against df, because λ means something else at each order."""
    orders, fit = analysis.order_criteria, analysis.fit
    for m, curves in orders.items():
        axes.plot(curves.df, curves.gcv, label=f"m = {m}", **line(palette.ORDERS[m]))
    axes.plot(fit.df, fit.gcv, "o", color="black", label="This fit")
    axes.set(xscale="log", xlabel="Degrees of freedom", ylabel="V")
    least = [curves.gcv.min() for curves in orders.values()]
    if (spread := max(1.3 * max(least), 1.05 * fit.gcv) - min(least)) > 0:  # the minima differ by little
        axes.set_ylim(min(least) - spread / 20, min(least) + spread)
    legend(axes)


def autocorrelation_panel(axes: "Axes", analysis: Analysis) -> None:
    values, chance = analysis.fit.autocorrelation()[1:], 1.96 / analysis.n_fitted**0.5
    axes.axhspan(-chance, chance, color=palette.GUIDE.color, alpha=palette.BAND_OPACITY, linewidth=0)
    axes.bar(np.arange(1, len(values) + 1), values, width=0.5, color=palette.FIT.color)
    axes.locator_params("x", integer=True)
    axes.set(xlabel="Lag (means)" if analysis.fit.block > 1 else "Lag (rows)", ylabel="Autocorrelation")


def quantiles_panel(axes: "Axes", analysis: Analysis) -> None:
    expected, observed = analysis.fit.normal_quantiles()
    kept = thin(expected, observed, (expected[0], expected[-1]), QUANTILE_STRIPS)
    axes.plot(expected[kept], observed[kept], "o", color=palette.DATA.color, alpha=0.7, markeredgewidth=0)
    axes.axline((0, 0), slope=1, **line(palette.FIT))
    axes.set(xlabel="Normal quantile", ylabel="Standardised residual")
