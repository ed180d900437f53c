"""A formula, typeset by the MathJax that Bokeh ships. That is fetched when the first one shows."""

import param
from panel.custom import JSComponent

from smoothing.dashboard.views.widgets.theme import asset


class Formula(JSComponent):
    tex = param.String("")

    _esm = asset("formula.js")

    def __init__(self) -> None:
        super().__init__(margin=0, sizing_mode="stretch_width", stylesheets=[asset("formula.css")])
