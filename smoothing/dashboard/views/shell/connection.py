"""Says that the server has gone, which the server cannot do itself."""

from panel.custom import JSComponent

from smoothing.dashboard.views.widgets.theme import asset


class ConnectionWatch(JSComponent):
    """A dialog over the dead controls. It reloads the address, which holds the settings. One a page."""

    _esm = asset("connection.js")

    def __init__(self) -> None:
        sheets = [asset("form.css"), asset("connection.css")]
        super().__init__(margin=0, width=0, height=0, stylesheets=sheets)
