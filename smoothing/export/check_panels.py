"""The panels by which a fit is judged: the criteria, the orders and the residuals' diagnostics."""

from typing import TYPE_CHECKING

import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.analysis import Analysis
from smoothing.analysis.thinning import thin
from smoothing.export.strokes import legend, line

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CRITERIA_NAMES = {"gcv": "V", "risk": "R̂", "discrepancy": "S", "error": "R"}
QUANTILE_STRIPS = 500


def criteria_panel(axes: "Axes", analysis: Analysis) -> None:
    curves = analysis.criteria
    for name, label in CRITERIA_NAMES.items():
        if (values := getattr(curves, name)) is not None:
            axes.plot(curves.lams, values, label=label, **line(palette.CRITERIA[name]))
    axes.axvline(
        np.clip(analysis.fit.lam, curves.lams[0], curves.lams[-1]), label="This fit", **line(palette.FIT)
    )
    axes.set(xscale="log", xlabel="λ", ylabel="Mean square")
    if (least := (curves.gcv if curves.error is None else np.minimum(curves.gcv, curves.error)).min()) > 0:
        axes.set_yscale("log", nonpositive="mask")
        axes.set_ylim(least / 10, 2 * curves.gcv.max())
    legend(axes, 5)


def orders_panel(axes: "Axes", analysis: Analysis) -> None:
    """Against df, because λ means something else at each order."""
    orders, fit = analysis.order_criteria, analysis.fit
    for m, curves in orders.items():
        axes.plot(curves.df, curves.gcv, label=f"m = {m}", **line(palette.ORDERS[m]))
    axes.plot(fit.df, fit.gcv, "o", color="black", label="This fit")
    axes.set(xscale="log", xlabel="Degrees of freedom", ylabel="V")
    least = [curves.gcv.min() for curves in orders.values()]
    if (room := max(1.3 * max(least), 1.05 * fit.gcv) - min(least)) > 0:  # the minima differ by little
        axes.set_ylim(min(least) - room / 20, min(least) + room)
    legend(axes)


def autocorrelation_panel(axes: "Axes", analysis: Analysis) -> None:
    values, chance = analysis.fit.autocorrelation()[1:], 1.96 / analysis.fit.n**0.5
    axes.axhspan(-chance, chance, color=palette.GUIDE.color, alpha=palette.BAND_OPACITY, linewidth=0)
    axes.bar(np.arange(1, len(values) + 1), values, width=0.5, color=palette.FIT.color)
    axes.locator_params("x", integer=True)
    axes.set(xlabel="Lag (rows)", ylabel="Autocorrelation")


def quantiles_panel(axes: "Axes", analysis: Analysis) -> None:
    expected, observed = analysis.fit.normal_quantiles()
    kept = thin(expected, observed, (expected[0], expected[-1]), QUANTILE_STRIPS)
    axes.plot(expected[kept], observed[kept], "o", color=palette.DATA.color, alpha=0.7, markeredgewidth=0)
    axes.axline((0, 0), slope=1, **line(palette.FIT))
    axes.set(xlabel="Normal quantile", ylabel="Standardised residual")
