"""The lowest card: the residuals, and behind tabs the closer looks at the fit."""

from typing import Any

import panel as pn

from smoothing.dashboard.curve.followers import Follower
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.scene import Scene
from smoothing.dashboard.session.stage import AWAITING_FIT
from smoothing.dashboard.views.curve.diagnostic_plots import (
    AutocorrelationPlot,
    LocalPlot,
    QuantilePlot,
    ResidualPlot,
)
from smoothing.dashboard.views.curve.x_axis import SharedXAxis
from smoothing.dashboard.views.plots.layers import card, show_waiting
from smoothing.dashboard.views.widgets import form


def _orders_plot(*_: object) -> object:
    # Imported here, so that the first page does not wait for HoloViews.
    from smoothing.dashboard.views.curve.orders_plot import OrdersPlot

    return OrdersPlot()


def _scale_plot(lab: Lab, x_axis: SharedXAxis) -> object:
    from smoothing.dashboard.views.curve.scale_plot import ScalePlot

    return ScalePlot(lab, x_axis)


# Each tab's name, the card's title while it is chosen, and what makes its view from the lab and the x axis.
TABS: dict[str, tuple[str, str, Any]] = {
    "residuals": ("Against x", "Residuals", None),
    "autocorrelation": ("Autocorrelation", "Residuals", lambda *_: AutocorrelationPlot()),
    "quantiles": ("Normal plot", "Residuals", lambda *_: QuantilePlot()),
    "scales": ("Scale map", "Scale map", _scale_plot),
    "orders": ("Orders", "V for every order", _orders_plot),
    "width": ("Width", "Local width", lambda _, x_axis: LocalPlot(x_axis, "local width", log=True)),
    "sigma": ("σ", "Local noise", lambda _, x_axis: LocalPlot(x_axis, "local noise", log=False)),
}
WAITING = {
    "scales": "Fitting at every width…",
    "orders": "Fitting every order. The first time, this compiles each of them…",
}


class InspectionCard:
    """A view is built when its tab is first chosen."""

    def __init__(self, x_axis: SharedXAxis, lab: Lab, inspector: Follower) -> None:
        self._lab, self._settings, self._inspector = lab, lab.settings, inspector
        self._x_axis, self._tab = x_axis, "residuals"
        self._views: dict[str, Any] = {}
        self._residuals = ResidualPlot(x_axis)
        self._top = form.Form(self._choose, sizing_mode="stretch_width", margin=0)
        self.card = card("residuals", self._top, self._residuals.plot)
        self._panes = {"residuals": self.card.objects[1:]}
        inspector.param.watch(self._show_result, ["result", "error"])
        lab.settings.param.watch(self._show_tab, ["tab", "present"])
        self._show_tab()

    def wait(self, words: str) -> None:
        show_waiting(self._residuals.plot, words)
        self._show_result()

    def show(self, scene: Scene) -> None:
        show_waiting(self._residuals.plot, "" if scene.residuals else AWAITING_FIT)
        self._residuals.show(scene)
        self._show_top()

    def _show_tab(self, *_: object) -> None:
        tab = self._settings.tab
        # The Measure card may have its place. A lecture shows it only for a closer look that was chosen.
        self.card.visible = tab in TABS and not (self._settings.present and tab == "residuals")
        if tab in TABS and tab != self._tab:
            self._tab = tab
            if tab not in self._panes:
                self._views[tab] = TABS[tab][2](self._lab, self._x_axis)
                self._panes[tab] = self._views[tab].items
                self.card.extend(self._panes[tab])
            for name, panes in self._panes.items():
                for pane in panes:
                    pane.visible = name == tab
            self._show_result()
        self._show_top()

    def _choose(self, _: str, tab: str) -> None:
        self._settings.tab = tab

    def _show_result(self, *_: object) -> None:
        view, result = self._views.get(self._tab), self._inspector.result
        if view is not None:
            view.show(result if isinstance(result, view.shows) else None)
        self._show_top()

    def _cover(self, view: Any) -> None:
        if isinstance(self._inspector.result, view.shows):
            words = ""
        elif self._lab.drawn_scene is None:
            words = self._lab.awaited
        else:
            words = "Nothing to draw." if self._inspector.error else "Waiting for this view of the fit…"
        for pane in view.items:
            if isinstance(pane, pn.pane.Bokeh):
                show_waiting(pane.object, words)

    def _show_top(self) -> None:
        tab, inspector, settings = self._tab, self._inspector, self._settings
        offered = {
            "orders": settings.reads("auto_order"),
            "width": settings.adaptive,
            "sigma": settings.varying_noise,
        }
        names = {name: label for name, (label, *_) in TABS.items() if name == tab or offered.get(name, True)}
        tabs = form.tabs("A closer look", names, tab)
        message = inspector.error or (WAITING.get(tab, "") if inspector.result is None else "")
        if (view := self._views.get(tab)) is not None:
            self._cover(view)
        self._top.html = form.group("top", f"<h2>{TABS[tab][1]}</h2>", tabs) + (
            form.group("top", form.paragraph(message)) if message else ""
        )
