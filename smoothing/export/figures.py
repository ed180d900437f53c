"""Figures for a paper or a slide, drawn by Matplotlib with no browser."""

import io
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from smoothing.analysis.analysis import Analysis
from smoothing.analysis.figure_sizes import SIZES, USUAL_SIZE
from smoothing.errors import InputError
from smoothing.export import check_panels, curve_panels
from smoothing.export.fonts import add_fallback_fonts, has_only_truetype
from smoothing.export.strokes import label_x
from smoothing.export.text_fitting import lay_out

FIGURE_FORMATS = ("svg", "png", "pdf")
PREVIEW, PREVIEW_PIXELS = "preview", 1100  # a PNG of this width, for the page
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}  # so that one fit always gives one file
HEIGHTS = {
    "fit": 1.3,
    "derivative": 1.0,
    "width": 0.6,
    "scales": 1.1,
    "residuals": 0.6,
    "season": 0.9,
    "criteria": 1.1,
    "orders": 1.1,
    "diagnostics": 1.0,
}
ROOMY = 2.9  # the panels that a fixed height holds before their type is set smaller
OVER_X = ("fit", "derivative", "width", "scales", "residuals")
_HALVES = {"diagnostics": ["autocorrelation", "quantiles"]}
_DRAW = {
    "fit": curve_panels.fit_panel,
    "derivative": curve_panels.derivative_panel,
    "width": curve_panels.width_panel,
    "scales": curve_panels.scales_panel,
    "residuals": curve_panels.residuals_panel,
    "season": curve_panels.season_panel,
    "criteria": check_panels.criteria_panel,
    "orders": check_panels.orders_panel,
    "autocorrelation": check_panels.autocorrelation_panel,
    "quantiles": check_panels.quantiles_panel,
}
_drawing = threading.Lock()  # Matplotlib's settings are global


def figure_file(
    draw: Callable[[Any], None], kind: str, style: str, panels_high: float, letters: bool = False
) -> bytes:
    """The file of whatever `draw` puts on a figure of this style."""
    from matplotlib import rc_context, rcParams
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    is_preview, kind = kind == PREVIEW, "png" if kind == PREVIEW else kind
    for name, value, allowed in (("format", kind, FIGURE_FORMATS), ("style", style, tuple(SIZES))):
        if value not in allowed:
            raise InputError(f"A figure's {name} must be one of {', '.join(allowed)}, got {value!r}")
    size = SIZES[style]
    type_size = size.type_size * (min(1, ROOMY / panels_high) if size.height else 1)
    settings: Any = {
        "font.size": type_size,
        **{f"figure.constrained_layout.{pad}": type_size / 3 / 72 for pad in ("w_pad", "h_pad")},
        "lines.linewidth": size.line_width,
        "lines.markersize": 2.5 * size.line_width,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "svg.fonttype": "none",  # text stays editable
        "svg.hashsalt": "smoothing",
    }
    output = io.BytesIO()
    with _drawing, rc_context(settings), warnings.catch_warnings():
        if kind == "svg":  # the viewer's fonts draw the text
            warnings.filterwarnings("ignore", "Glyph .* missing")
        height = size.height or size.panel_height * panels_high + 0.3
        figure = Figure((size.width, height), size.dots_per_inch, layout="constrained")
        FigureCanvasAgg(figure)  # to measure text
        draw(figure)
        add_fallback_fonts(figure)
        lay_out(figure, letters)
        if kind == "pdf":
            # Journals ask for TrueType (42). Matplotlib would label a CFF font so too, and it prints blank.
            rcParams["pdf.fonttype"] = 42 if has_only_truetype(figure) else 3
        dpi = PREVIEW_PIXELS / size.width if is_preview else size.dots_per_inch
        figure.savefig(output, format=kind, dpi=dpi, metadata=_UNDATED.get(kind))
    return output.getvalue()


def figure_bytes(
    analysis: Analysis,
    kind: str,
    style: str = USUAL_SIZE,
    panels: Sequence[str] = ("fit", "derivative"),
    letters: bool = False,
) -> bytes:
    if not panels or not set(panels) <= set(HEIGHTS):
        raise InputError(f"A figure needs one or more of the panels {', '.join(HEIGHTS)}, got {panels!r}")
    panels = list(dict.fromkeys(panels))
    heights = [HEIGHTS[panel] for panel in panels]

    def draw(figure: Any) -> None:
        rows: Any = [_HALVES.get(panel, [panel, panel]) for panel in panels]
        all_axes = figure.subplot_mosaic(rows, height_ratios=heights)
        over_x = [all_axes[panel] for panel in panels if panel in OVER_X]
        for name, axes in all_axes.items():
            _DRAW[name](axes, analysis)
        for axes in over_x[:-1]:
            axes.sharex(over_x[-1])
            axes.tick_params(which="both", labelbottom=False)
            axes.xaxis.offsetText.set_visible(False)
        if over_x:
            label_x(over_x[-1], analysis.dataset)
        figure.align_ylabels()

    return figure_file(draw, kind, style, sum(heights), letters)
