"""The criteria against λ, with each one's choice marked (Craven and Wahba, Fig. 3)."""

from functools import partial

import numpy as np
from bokeh.models import ColumnDataSource
from bokeh.models.annotations.geometry import Span

from smoothing.analysis import palette
from smoothing.analysis.criteria import CriteriaCurves
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.scene import Preview, Scene
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.plots.lambda_plot import LambdaPlot
from smoothing.dashboard.views.plots.layers import card, plain, show_waiting, stroke
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.controls import IN_CORNER
from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.dashboard.views.widgets.setting_fields import set_from_field, setting_checkbox

CURVE_NAMES = {"gcv": "V", "risk": "R̂", "discrepancy": "S", "error": "R", "slope_error": "R<sub>D</sub>"}
CURVE_MEANINGS = {
    "gcv": "Generalised cross-validation: n·RSS / (n − df)²",
    "risk": "An unbiased estimate of R, given σ: S − σ² + 2σ²·df / n",
    "discrepancy": "The mean squared residual: RSS / n",
    "error": "The true mean squared error of the fit",
    "slope_error": "The true mean squared error of the first derivative",
}
TITLE = "Criteria against λ"
COMPARING = "Waiting for the rules to be compared…"


class CriteriaPlot:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._shown: CriteriaCurves | None = None
        self._frame = LambdaPlot("criteria plot", "rougher ← click to set → smoother", lab.settings.set_lam)
        self._frame.marker.name = "current λ"
        plot = self._frame.figure
        self._curves = ColumnDataSource({name: [] for name in ("lam", *CURVE_NAMES)}, name="criteria")
        self._marks = ColumnDataSource(
            {key: [] for key in ("lam", "height", "color", "marker")}, name="choices"
        )
        for name in reversed(CURVE_NAMES):
            width = 2.4 if name == "gcv" else 1.9
            plain(plot.line("lam", name, source=self._curves, **stroke(palette.CRITERIA[name], width)))
        plain(plot.scatter("lam", "height", source=self._marks, size=11, color="color", marker="marker"))
        self._variance = Span(dimension="width", level="underlay", **stroke(palette.GUIDE, 1.4))
        plot.add_layout(self._variance)

        self._heading = LiveHTML(legend.card_heading(TITLE, {}))
        self._legend = LiveHTML(legend.keys({}))
        self._slope_error = form.Form(partial(set_from_field, lab.settings), **IN_CORNER)
        lab.settings.param.watch(self._show_slope_error, "slope_error")
        self._show_slope_error()
        self.card = card("criteria", self._heading, self._slope_error, self._legend, plot)

    def show_preview(self, preview: Preview) -> None:
        self._frame.show_lam(preview.lam)

    def wait(self, words: str) -> None:
        self._shown, self._legend.html = None, legend.keys({})
        self._heading.html = legend.card_heading(TITLE, {})
        show_waiting(self._frame.figure, words)

    def show(self, scene: Scene) -> None:
        show_waiting(self._frame.figure, "" if scene.comparison or self._shown else COMPARING)
        self._show_slope_error()
        comparison = scene.comparison
        self._heading.html = legend.card_heading(TITLE, {} if comparison else {"updating…": ""})
        if comparison is None:
            return
        self._frame.show_range(*scene.lam_range)
        self._frame.show_lam(scene.fit.lam)
        if comparison is not self._shown:
            self._shown = comparison
            self._draw(comparison, scene)

    def _show_slope_error(self, *_: object) -> None:
        settings, scene = self._lab.settings, self._lab.scene
        no_truth = scene is not None and scene.dataset.truth is None
        self._slope_error.html = setting_checkbox(settings, "slope_error", "Slope error", no_truth)

    def _draw(self, comparison: CriteriaCurves, scene: Scene) -> None:
        bottom, top = comparison.value_range(scene.fit.n)
        self._frame.figure.y_range.update(start=bottom, end=top)
        self._variance.update(location=max(comparison.variance, bottom), visible=comparison.variance > 0)

        # A log axis cannot show R̂ where it is negative, so it dives out through the floor.
        hidden = np.full(comparison.lams.size, np.nan)
        self._curves.data = {"lam": comparison.lams} | {
            name: np.maximum(comparison.curves.get(name, hidden), bottom / 10) for name in CURVE_NAMES
        }
        marks = list(comparison.choices.items())[::-1]  # GCV's on top
        floor = bottom * (top / bottom) ** 0.02
        self._marks.data = {
            "lam": [scene.within_range(choice.lam) for _, choice in marks],
            "height": np.clip([choice.height for _, choice in marks], floor, top),
            "color": [palette.CRITERIA[name].color for name, _ in marks],
            "marker": [palette.CRITERIA[name].marker for name, _ in marks],
        }
        keys = {
            f'<abbr title="{CURVE_MEANINGS[name]}">{CURVE_NAMES[name]}</abbr>': legend.line(
                palette.CRITERIA[name]
            )
            for name in comparison.curves
        }
        keys |= {"σ²": legend.line(palette.GUIDE), "Current λ": legend.line(palette.FIT)}
        self._legend.html = legend.keys(keys)
