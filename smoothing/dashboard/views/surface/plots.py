"""The small plots under a surface's maps: the section, the residuals, and V over λ."""

import numpy as np
from bokeh.models import BasicTicker, FixedTicker, Range1d
from bokeh.models.annotations.geometry import Span

from smoothing.analysis import palette
from smoothing.dashboard.surface.composer import SurfaceScene
from smoothing.dashboard.surface.lab import SurfaceLab
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.plots.lambda_plot import LambdaPlot
from smoothing.dashboard.views.plots.layers import (
    BandedLine,
    Line,
    Points,
    blank_figure,
    card,
    label_axis,
    show_waiting,
    stroke,
)
from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.data.formats import number
from smoothing.data.units import with_unit

UPDATING = {"updating…": ""}


class SectionPlot:
    def __init__(self) -> None:
        self._plot = plot = blank_figure(
            "section plot",
            x_axis_label="Distance from A",
            x_range=Range1d(start=0, end=1),
            min_border_left=62,
        )
        self._truth = Line(plot, "true section", palette.TRUTH)
        self._fit = BandedLine(plot, "section")
        self._fit.read_x_as(None)
        self._heading = LiveHTML(legend.card_heading("Section", {}))
        self.card = card("section", self._heading, plot)

    def wait(self, words: str) -> None:
        show_waiting(self._plot, words)
        self._heading.html = legend.card_heading("Section, A to B", {})

    def show(self, scene: SurfaceScene) -> None:
        keys = UPDATING
        if scene.section is not None:
            show_waiting(self._plot, "")
            label_axis(self._plot.yaxis[0], scene.sites.labels[2])
            label_axis(self._plot.xaxis[0], with_unit("Distance from A", scene.sites.length_unit()))
            self._plot.x_range.update(end=scene.section.x[-1])  # B, even where the section is blank
            self._fit.show(scene.section)
            self._truth.show(scene.true_section)
            keys = {"95% band": legend.band(palette.FIT)}
            keys |= {"Truth": legend.line(palette.TRUTH)} if scene.true_section else {}
            keys |= {"Blank far from the sites": ""} if np.isnan(scene.section.y).any() else {}
        self._heading.html = legend.card_heading("Section, A to B", keys)


class SiteResidualPlot:
    def __init__(self) -> None:
        self._plot = plot = blank_figure("site residual plot", min_border_left=62)
        plot.xaxis.ticker = plot.xgrid.ticker = BasicTicker(desired_num_ticks=4)
        plot.add_layout(Span(location=0, dimension="width", **stroke(palette.FIT, 1.2)))
        self._points = Points(plot, "site residuals", size=5)
        self.card = card("residuals", LiveHTML(legend.card_heading("Residuals", {})), plot)

    def wait(self, words: str) -> None:
        show_waiting(self._plot, words)

    def show(self, scene: SurfaceScene) -> None:
        show_waiting(self._plot, "")
        for axis, name in ((self._plot.xaxis, "Fit"), (self._plot.yaxis, "z − fit")):
            label_axis(axis[0], with_unit(name, scene.sites.z_unit))
        self._points.show(scene.residuals)


def _log_ticks(bottom: float, top: float) -> list[float]:
    """Bokeh's own crowd together on an axis of less than two decades."""
    powers = range(int(np.log10(bottom) // 1), int(np.log10(top) // 1) + 1)
    steps = (1, 2, 5) if top < 100 * bottom else (1,)
    ticks = [
        tick for power in powers for step in steps if bottom <= (tick := float(f"{step}e{power}")) <= top
    ]
    return ticks[:: 1 + len(ticks) // 7]


class ScorePlot:
    def __init__(self, surface: SurfaceLab) -> None:
        self._frame = LambdaPlot("score plot", "click to set", surface.set_lam)
        self._plot = plot = self._frame.figure
        plot.yaxis.ticker = plot.ygrid.ticker = self._ticker = FixedTicker(ticks=[])
        self._error = Line(plot, "surface error", palette.CRITERIA["error"])
        self._gcv = Line(plot, "surface gcv", palette.CRITERIA["gcv"], 2.4)
        self._heading = LiveHTML(legend.card_heading("Criteria", {}))
        self.card = card("criteria", self._heading, plot)

    def wait(self, words: str) -> None:
        show_waiting(self._plot, words)
        self._heading.html = legend.card_heading("Criteria", {})

    def show(self, scene: SurfaceScene) -> None:
        keys, scores = UPDATING, scene.scores
        show_waiting(self._plot, "" if scores else "Waiting for V at every λ…")
        self._frame.show_range(*scene.lam_range)
        self._frame.show_lam(scene.fit.lam)
        self._gcv.show(scores and scores.gcv)
        self._error.show(scores and scores.error)
        if scores is not None:
            curves = [series.y for series in (scores.gcv, scores.error) if series]
            # V can soar towards interpolation, so the range holds the minima and the ends of the rest.
            levels = [v for y in curves for v in (y.min(), y[-1], min(y[0], 10 * y[-1])) if v > 0] or [1.0]
            bottom, top = min(levels) / 1.7, max(levels) * 1.7
            self._plot.y_range.update(start=bottom, end=top)
            self._ticker.ticks = ticks = _log_ticks(bottom, top)
            self._plot.yaxis.major_label_overrides = {
                tick: number(tick).replace(".00×", "×") for tick in ticks
            }
            keys = {"V": legend.line(palette.CRITERIA["gcv"])}
            keys |= {"True error R": legend.line(palette.CRITERIA["error"])} if scores.error else {}
            keys |= {"Current λ": legend.line(palette.FIT)}
        self._heading.html = legend.card_heading("Criteria", keys)
