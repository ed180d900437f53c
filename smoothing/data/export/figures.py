"""Figures for a paper or a slide, drawn by Matplotlib with no browser."""

import io
import re
import threading
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from smoothing.data import palette
from smoothing.data.export.analysis import Analysis
from smoothing.data.thinning import thin
from smoothing.solver.arrays import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FIGURE_FORMATS = ("svg", "png")
# The width and one panel's height in inches, the type size and the line width in points, and dots per inch.
STYLES = {"paper": (6.5, 2.3, 9, 1.2, 300), "slide": (13.33, 3.75, 18, 3.0, 144)}
HEIGHTS = {"fit": 1.3, "derivative": 1.0, "residuals": 0.6, "criteria": 1.1}
CURVE_POINTS, CLOUD_STRIPS, CLOUD_FILL = 1500, 1000, 6000
CRITERIA_NAMES = {"gcv": "V", "risk": "R̂", "discrepancy": "S", "error": "R"}
_drawing = threading.Lock()  # Matplotlib's settings are global


def figure_bytes(
    analysis: Analysis, kind: str, style: str = "paper", panels: Sequence[str] = ("fit", "derivative")
) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    for name, value, allowed in (("format", kind, FIGURE_FORMATS), ("style", style, tuple(STYLES))):
        if value not in allowed:
            raise ValueError(f"A figure's {name} must be one of {', '.join(allowed)}, got {value!r}")
    if not panels or not set(panels) <= set(HEIGHTS):
        raise ValueError(f"A figure needs one or more of the panels {', '.join(HEIGHTS)}, got {panels!r}")
    width, height, type_size, line, dpi = STYLES[style]
    heights = [HEIGHTS[panel] for panel in panels]
    settings: Any = {
        "font.size": type_size,
        "lines.linewidth": line,
        "lines.markersize": 2.5 * line,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "date.converter": "concise",
        "svg.fonttype": "none",  # text stays editable
        "svg.hashsalt": "smoothing",
    }
    output = io.BytesIO()
    with _drawing, rc_context(settings), warnings.catch_warnings():
        if kind == "svg":  # the viewer's fonts draw the text
            warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(
            (width, 7.5 if style == "slide" else height * sum(heights) + 0.3), layout="constrained"
        )
        all_axes = figure.subplots(len(panels), squeeze=False, height_ratios=heights)[:, 0]
        over_x = [axes for axes, panel in zip(all_axes, panels, strict=True) if panel != "criteria"]
        for axes, panel in zip(all_axes, panels, strict=True):
            _PANELS[panel](axes, analysis)
        for axes in over_x[:-1]:
            axes.sharex(over_x[-1])
            axes.tick_params(labelbottom=False)
            axes.xaxis.offsetText.set_visible(False)
        for axes in over_x[-1:]:
            axes.set_xlabel(_plain(analysis.dataset.shown_label), parse_math=False)
        figure.align_ylabels()
        figure.savefig(output, format=kind, dpi=dpi, metadata={"Date": None} if kind == "svg" else None)
    return output.getvalue()


def _plain(text: str) -> str:
    """Control characters are not allowed in XML."""
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)


def _line(style: palette.Style) -> dict[str, Any]:
    return {
        "color": style.color,
        "linestyle": (0, [length / 2 for length in style.dash]) if style.dash else "-",
    }


def _legend(axes: "Axes") -> None:
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=6, borderaxespad=0, columnspacing=1.2)


def _cloud(axes: "Axes", analysis: Analysis, y: Array, label: str) -> None:
    dataset = analysis.dataset
    kept = thin(dataset.x, y, dataset.domain, CLOUD_STRIPS, CLOUD_FILL)
    label += "" if len(kept) == len(y) else f" ({len(kept):,} of {len(y):,} drawn)"
    marker = "o" if len(kept) < 400 else "."
    x = dataset.shown(dataset.x[kept])
    axes.plot(x, y[kept], marker, color=palette.DATA.color, alpha=0.7, markeredgewidth=0, label=label)


def _curve(axes: "Axes", analysis: Analysis, nu: int) -> None:
    dataset, fit = analysis.dataset, analysis.fit
    x = np.linspace(*dataset.domain, CURVE_POINTS)
    if fit.df > CURVE_POINTS / 20:  # an even grid alone would cut the corners of a rough fit
        x = np.union1d(x, dataset.x[thin(dataset.x, fit.fitted, dataset.domain, CURVE_POINTS)])
    shown = dataset.shown(x)
    axes.plot(shown, fit(x, nu), label="Spline", zorder=3, **_line(palette.FIT))
    if nu < fit.m:
        low, high = fit.band(x, nu)
        axes.fill_between(
            shown,
            low,
            high,
            color=palette.FIT.color,
            alpha=palette.BAND_OPACITY,
            linewidth=0,
            label="95% band",
        )
    if dataset.truth is not None:
        axes.plot(shown, dataset.truth(x, nu), label="Truth", **_line(palette.TRUTH))


def _fit(axes: "Axes", analysis: Analysis) -> None:
    dataset = analysis.dataset
    _cloud(axes, analysis, dataset.y, "Data")
    _curve(axes, analysis, 0)
    if len(dataset.excluded[0]):
        x, y = dataset.excluded
        axes.plot(dataset.shown(x), y, "x", color=palette.DATA.color, label="Left out")
    axes.set_ylabel(_plain(dataset.y_label), parse_math=False)
    _legend(axes)


def _derivative(axes: "Axes", analysis: Analysis) -> None:
    _curve(axes, analysis, analysis.nu)
    if axes.get_ylim()[0] < 0 < axes.get_ylim()[1]:
        axes.axhline(0, linewidth=0.8, **_line(palette.GUIDE))
    axes.set_ylabel(_plain(analysis.dataset.derivative_label(analysis.nu, longest=20)), parse_math=False)


def _residuals(axes: "Axes", analysis: Analysis) -> None:
    _cloud(axes, analysis, analysis.fit.residuals, "Residuals")
    axes.axhline(0, **_line(palette.FIT))
    axes.set_ylabel("Residual")


def _criteria(axes: "Axes", analysis: Analysis) -> None:
    curves = analysis.criteria
    for name, label in CRITERIA_NAMES.items():
        if (values := getattr(curves, name)) is not None:
            axes.plot(curves.lams, values, label=label, **_line(palette.CRITERIA[name]))
    axes.axvline(
        np.clip(analysis.fit.lam, curves.lams[0], curves.lams[-1]), label="This fit", **_line(palette.FIT)
    )
    axes.set(xscale="log", xlabel="λ", ylabel="Mean square")
    if (least := (curves.gcv if curves.error is None else np.minimum(curves.gcv, curves.error)).min()) > 0:
        axes.set_yscale("log", nonpositive="mask")
        axes.set_ylim(least / 10, 2 * curves.gcv.max())
    _legend(axes)


_PANELS = {"fit": _fit, "derivative": _derivative, "residuals": _residuals, "criteria": _criteria}
