"""Help for those who do not point: a control's ⓘ answers only the mouse."""

from panel.custom import JSComponent

from smoothing.dashboard.views.widgets.theme import asset


class KeyboardHelp(JSComponent):
    """Shows a control's help when Tab arrives.

    It also names the plots and their tools, which Bokeh makes stops of Tab, gives each plot its button
    to fill the window, and lists the page's keys. One a page.
    """

    _esm = "\n".join(asset(name) for name in ("keys.js", "enlarge.js", "keyboard_help.js"))

    def __init__(self) -> None:
        sheets = [asset(name) for name in ("form.css", "icon_buttons.css", "keys.css")]
        super().__init__(margin=0, align="center", stylesheets=sheets)
