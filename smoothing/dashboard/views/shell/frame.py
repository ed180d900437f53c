"""The HTML around the header's buttons, the sidebar and the plots. Its style and script go out with it."""

from base64 import b64encode
from collections.abc import Sequence
from functools import cache
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.settings import settings
from jinja2 import Template
from panel.io.resources import BASE_TEMPLATE, LOCAL_DIST
from panel.io.state import state
from panel.viewable import Viewable

from smoothing.dashboard.views.widgets.theme import ASSETS, asset

# The parts of Roboto in assets/roboto. Where two hold a character, the later one is used.
FONT_RANGES = {
    "math": "U+302-303,U+2070-209C,U+2190-22FF",
    "greek": "U+370-3FF",
    "latin": "U+0-2DC,U+304,U+308,U+2000-206F,U+20AC,U+2122,U+2191,U+2193,U+2212",
}


class Frame(pn.Template):
    """Each of its three parts is laid out alone, so a new control does not move the plots."""

    def __init__(
        self, header: Sequence[Viewable], sidebar: Sequence[Viewable], main: Sequence[Viewable]
    ) -> None:
        self.header = pn.Row(sizing_mode="stretch_width", align="center", styles={"min-width": "0"})
        self.sidebar = pn.Column(sizing_mode="stretch_width")
        self.main = pn.Column(sizing_mode="stretch_both")
        parts = {"header": self.header, "sidebar": self.sidebar, "main": self.main}
        super().__init__(_template(), items=parts)
        # Only now, since a Template writes out a description of all that it is given.
        self.header.objects, self.sidebar.objects, self.main.objects = list(header), list(sidebar), list(main)
        self.add_variable("app_favicon", _data_url("logo.svg", "image/svg+xml"))

    def server_doc(
        self, doc: Document | None = None, title: str | None = None, location: Any = True
    ) -> Document:
        doc = doc or state.curdoc or Document()
        with doc.models.freeze():  # or Bokeh would list all the models afresh five times
            return super().server_doc(doc, title, location)


@cache
def _template() -> Template:
    fonts = "".join(
        f"@font-face {{ font-family: Roboto; font-weight: 100 900; unicode-range: {characters};"
        f" src: url({_data_url(f'roboto/{part}.woff2', 'font/woff2')}); }}\n"
        for part, characters in FONT_RANGES.items()
    )
    names = {
        "page_style": fonts + asset("page.css"),
        "page_script": f"{asset('page.js')};\n{asset('late_drag.js')}",
    }
    return BASE_TEMPLATE.environment.from_string(asset("page.html"), names)


@cache
def _data_url(name: str, kind: str) -> str:
    return f"data:{kind};base64,{b64encode((ASSETS / name).read_bytes()).decode()}"


def keep_style_sheets_local(doc: Document) -> None:
    """Panel does this only as it renders the HTML, and a visitor's websocket may reach another process."""
    if settings.resources(default="server") == "server":
        doc.template_variables["dist_url"] = (
            f"{state.rel_path}/{LOCAL_DIST}" if state.rel_path else LOCAL_DIST
        )
