"""The main area for a curve: the readout, the plots and the table of rules, on one grid."""

import panel as pn

from smoothing.dashboard.curve.followers import adviser
from smoothing.dashboard.curve.inspection import inspector
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.pin import Pin
from smoothing.dashboard.curve.suggestions import Suggester
from smoothing.dashboard.session.settings import MEASURE_TABS
from smoothing.dashboard.views.curve.advice import AdviceBox
from smoothing.dashboard.views.curve.criteria_plot import CriteriaPlot
from smoothing.dashboard.views.curve.derivative_plot import DerivativePlot
from smoothing.dashboard.views.curve.fit_plot import FitPlot
from smoothing.dashboard.views.curve.inspection_card import InspectionCard
from smoothing.dashboard.views.curve.measure_card import MeasureCard
from smoothing.dashboard.views.curve.measure_marks import MeasureMarks
from smoothing.dashboard.views.curve.readout import Readout
from smoothing.dashboard.views.curve.rule_table import RuleTable
from smoothing.dashboard.views.curve.season_plot import SeasonPlot
from smoothing.dashboard.views.curve.series_box import SeriesBox
from smoothing.dashboard.views.curve.status import Status
from smoothing.dashboard.views.curve.suggestion_card import SuggestionCard
from smoothing.dashboard.views.curve.x_axis import SharedXAxis
from smoothing.dashboard.views.widgets.pause import AfterPause
from smoothing.dashboard.views.widgets.theme import asset

# In a low window the column scrolls, so that the criteria stay readable.
BESIDE = """
:host { height: auto !important; min-height: 0 !important; min-width: 0 !important; overflow: hidden auto; }
:host > .bk-panel-models-layout-Column { flex: 1 0 170px !important; }
:host(.presenting) > :not(.bk-panel-models-layout-Column) { display: none !important; }
"""


def curve_board(lab: Lab) -> pn.Column:
    x_axis, suggester = SharedXAxis(lab), Suggester(lab)
    advice, inspection, criteria = adviser(lab), inspector(lab), CriteriaPlot(lab)
    pin = Pin(lab)
    readout, fit = Readout(pin), FitPlot(x_axis, lab, pin)
    derivative = DerivativePlot(x_axis, lab.settings, pin)
    MeasureMarks(lab, inspection, fit.plot, derivative.plot)
    rules = RuleTable()
    seasons: list[SeasonPlot] = []  # built at the first season
    closer = InspectionCard(x_axis, lab, inspection)
    views = (readout, fit, derivative, closer, criteria, rules)

    def wait(*_: object) -> None:
        if lab.drawn_scene is not None:
            return
        if lab.unfitted is not None:
            x_axis.show(lab.unfitted)
        fit.wait(lab.awaited, lab.unfitted)
        for view in (readout, derivative, closer, criteria, rules):
            view.wait(lab.awaited)
        make_room()

    def show(*_: object) -> None:
        if lab.scene is None or lab.unfitted is not None:
            return
        if lab.preview is not None:
            for moving in (readout, fit, derivative, criteria):
                moving.show_preview(lab.preview)
            return
        x_axis.show(lab.scene)
        for view in views:
            view.show(lab.scene)
        if lab.scene.season is not None and not seasons:
            seasons.append(SeasonPlot(fit.plot))
            board.append(seasons[0].card)
        for season in seasons:
            season.show(lab.scene)
            make_room()

    def make_room(*_: object) -> None:
        measuring = lab.settings.tab in MEASURE_TABS
        presenting = lab.settings.present
        seasonal = bool(seasons and lab.drawn_scene and lab.drawn_scene.season) and not presenting
        rules.card.visible = not (measuring or seasonal or presenting)  # the season has their place
        # While presenting, an open tab takes the place of the derivative.
        derivative.card.visible = not presenting or lab.settings.tab == "residuals"
        beside.param.update(
            css_classes=["presenting"] if presenting else [], visible=not (presenting and measuring)
        )
        for season in seasons:
            season.card.visible = seasonal and not measuring
        states = {
            "inspecting": lab.settings.tab != "residuals" and not measuring,
            "measuring": measuring,
            "seasonal": seasonal and not measuring,
            "presenting": presenting,
            "suggesting": suggester.wanted and not presenting,
        }
        board.css_classes = [name for name, holds in states.items() if holds]

    def follow_scene() -> None:
        if lab.is_computing and lab.scene is not None and lab.scene.comparison is None:
            return  # large data's criteria come first, or together they would leave a browser no processor
        advice.update()
        suggester.update()

    # Suggestions and advice take room from the criteria alone, so the data never move under the pointer.
    beside = pn.Column(
        SeriesBox(lab).form,
        SuggestionCard(lab, suggester).form,
        AdviceBox(lab, advice).form,
        criteria.card,
        sizing_mode="stretch_both",
        styles={"grid-area": "criteria"},
        stylesheets=[BESIDE],
    )
    cards = [Status(lab).card, *(beside if view is criteria else view.card for view in views)]
    cards.insert(cards.index(derivative.card) + 1, MeasureCard(lab, inspection).card)
    board = pn.Column(*cards, sizing_mode="stretch_both", stylesheets=[asset("board.css")])
    lab.param.watch(show, ["scene", "preview"])
    lab.param.watch(wait, ["unfitted", "error"])
    pin.param.watch(show, ["held", "curves"])
    lab.param.watch(AfterPause(follow_scene, lab.post), ["scene", "error"])
    lab.settings.param.watch(make_room, ["tab", "present"])
    suggester.param.watch(make_room, "wanted")
    make_room()
    wait()
    show()
    pn.state.onload(follow_scene)  # for a scene that goes out with the page
    return board
