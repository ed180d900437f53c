"""The main area for a curve: the readout, the plots and the table of rules, on one grid."""

import panel as pn

from smoothing.dashboard.lab import Lab
from smoothing.dashboard.views.criteria_plot import CriteriaPlot
from smoothing.dashboard.views.derivative_plot import DerivativePlot
from smoothing.dashboard.views.fit_plot import FitPlot
from smoothing.dashboard.views.readout import Readout
from smoothing.dashboard.views.residual_plot import ResidualPlot
from smoothing.dashboard.views.rule_table import RuleTable
from smoothing.dashboard.views.status import Status
from smoothing.dashboard.views.theme import asset
from smoothing.dashboard.views.x_axis import SharedXAxis


def curve_board(lab: Lab) -> pn.Column:
    x_axis = SharedXAxis(lab)
    views = (
        Readout(),
        FitPlot(x_axis, lab),
        DerivativePlot(x_axis, lab.settings),
        ResidualPlot(x_axis),
        CriteriaPlot(lab),
        RuleTable(),
    )

    def show(*_: object) -> None:
        if lab.scene is not None:
            x_axis.show(lab.scene)
            for view in views:
                view.show(lab.scene)

    lab.param.watch(show, "scene")
    show()
    cards = [Status(lab).card, *(view.card for view in views)]
    return pn.Column(*cards, sizing_mode="stretch_both", stylesheets=[asset("board.css")])
