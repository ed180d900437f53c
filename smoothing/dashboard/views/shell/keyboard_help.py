"""Help for those who do not point: Material's ⓘ answers only the mouse."""

from panel.custom import JSComponent

from smoothing.dashboard.views.widgets.theme import asset


class KeyboardHelp(JSComponent):
    """Makes each control's help its accessible description, and shows it when Tab arrives.

    It also names the plots and their tools, which Bokeh makes stops of Tab. One a page.
    """

    _esm = asset("keyboard_help.js")
