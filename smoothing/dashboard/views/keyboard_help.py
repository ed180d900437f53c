"""Help for those who do not point: Material's ⓘ answers only the mouse."""

from panel.custom import JSComponent

from smoothing.dashboard.views.theme import asset


class KeyboardHelp(JSComponent):
    """Makes each control's help its accessible description, and shows it when Tab arrives. One a page."""

    _esm = asset("keyboard_help.js")
