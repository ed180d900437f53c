"""The card for the numbers that a visitor came for. While it is open, it has the foot of the board."""

from typing import Any

from smoothing.analysis.measure_options import TABLES
from smoothing.dashboard.curve.followers import Follower
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.measuring import Listing
from smoothing.dashboard.session.settings import Settings
from smoothing.dashboard.views.curve.measure_panes import MeasurePanes
from smoothing.dashboard.views.curve.measure_tabs import (
    CrossingList,
    FeatureList,
    PeakTable,
    RangeTable,
    ValueList,
)
from smoothing.dashboard.views.plots.layers import card
from smoothing.dashboard.views.widgets import form

# The measures that have fields of their own. Any other is listed by `MeasurePanes`.
VIEWS: dict[str, type[MeasurePanes]] = {
    "peaks": PeakTable,
    "range": RangeTable,
    "crossings": CrossingList,
    "values": ValueList,
    "features": FeatureList,
}
SLOW = {"peaks": "Measuring peaks…", "features": "Looking for peaks and troughs…"}


class MeasureCard:
    """It holds nothing until it is first opened, and builds each view when its tab is first chosen."""

    def __init__(self, lab: Lab, inspector: Follower) -> None:
        self._lab, self._inspector = lab, inspector
        self._views: dict[str, Any] = {}
        self._top: form.Form | None = None
        self.card = card("measure")
        inspector.param.watch(self._show, ["result", "error"])
        lab.settings.param.watch(self._show, ["tab", "y_scale"])
        lab.param.watch(self._show_top, "stopped")
        self._show()

    def _choose(self, name: str, tab: str) -> None:
        self._lab.settings.tab = tab if name == "tab" else Settings.tab

    def _show(self, *_: object) -> None:
        tab, result = self._lab.settings.tab, self._inspector.result
        self.card.visible = tab in TABLES
        if tab not in TABLES:
            return
        added = []
        if self._top is None:
            self._top = form.Form(self._choose, sizing_mode="stretch_width", margin=0)
            added.append(self._top)
        if tab not in self._views:
            self._views[tab] = VIEWS.get(tab, MeasurePanes)(self._lab)
            added += self._views[tab].items
        for name, view in self._views.items():
            for pane in view.items:
                pane.visible = name == tab
        view = self._views[tab]
        view.show(result if isinstance(result, Listing) and result.name == tab else None)
        self._show_top()
        if added:
            self.card.extend(added)

    def _show_top(self, *_: object) -> None:
        tab, inspector = self._lab.settings.tab, self._inspector
        if self._top is None or tab not in TABLES:
            return
        tabs = form.tabs(
            "What to measure", {name: TABLES[name].tab for name in self._lab.settings.measure_tabs}, tab
        )
        waiting = "Stopped." if self._lab.stopped else SLOW.get(tab, "")
        state = form.paragraph(waiting if inspector.result is None and not inspector.error else "", "wide")
        close = form.group("small", form.button("shut", "Close", attributes='aria-label="Close Measure"'))
        fault = form.group("top", form.fault(inspector.error)) if inspector.error else ""
        self._top.html = form.group("top spaced", "<h2>Measure</h2>", tabs, state, close) + fault
