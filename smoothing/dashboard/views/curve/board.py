"""The main area for a curve: the readout, the plots and the table of rules, on one grid."""

import panel as pn

from smoothing.dashboard.curve.followers import adviser
from smoothing.dashboard.curve.inspection import inspector
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.views.curve.advice import AdviceBox
from smoothing.dashboard.views.curve.criteria_plot import CriteriaPlot
from smoothing.dashboard.views.curve.derivative_plot import DerivativePlot
from smoothing.dashboard.views.curve.fit_plot import FitPlot
from smoothing.dashboard.views.curve.inspection_card import InspectionCard
from smoothing.dashboard.views.curve.readout import Readout
from smoothing.dashboard.views.curve.rule_table import RuleTable
from smoothing.dashboard.views.curve.status import Status
from smoothing.dashboard.views.curve.x_axis import SharedXAxis
from smoothing.dashboard.views.widgets.pause import AfterPause
from smoothing.dashboard.views.widgets.theme import asset


def curve_board(lab: Lab) -> pn.Column:
    x_axis = SharedXAxis(lab)
    advice, inspection, criteria = adviser(lab), inspector(lab), CriteriaPlot(lab)
    readout, fit, derivative = (
        Readout(),
        FitPlot(x_axis, lab, inspection),
        DerivativePlot(x_axis, lab.settings),
    )
    views = (
        readout,
        fit,
        derivative,
        InspectionCard(x_axis, lab, inspection),
        criteria,
        RuleTable(),
    )

    def show(*_: object) -> None:
        if lab.scene is None:
            return
        if lab.preview is not None:
            for moving in (readout, fit, derivative, criteria):
                moving.show_preview(lab.preview)
            return
        x_axis.show(lab.scene)
        for view in views:
            view.show(lab.scene)

    def make_room(*_: object) -> None:
        board.css_classes = ["inspecting"] * (lab.settings.tab != "residuals") + [
            "presenting"
        ] * lab.settings.present

    # Advice takes its room from the criteria alone, so that the data never move under the pointer.
    beside = pn.Column(
        AdviceBox(lab, advice).form,
        criteria.card,
        sizing_mode="stretch_both",
        styles={"grid-area": "criteria"},
        stylesheets=[":host { height: auto !important; min-height: 0 !important; min-width: 0 !important; }"],
    )
    cards = [Status(lab).card, *(beside if view is criteria else view.card for view in views)]
    board = pn.Column(*cards, sizing_mode="stretch_both", stylesheets=[asset("board.css")])
    lab.param.watch(show, ["scene", "preview"])
    lab.param.watch(AfterPause(advice.update, lab.post), "scene")
    lab.settings.param.watch(make_room, ["tab", "present"])
    make_room()
    show()
    pn.state.onload(advice.update)  # for a scene that goes out with the page
    return board
