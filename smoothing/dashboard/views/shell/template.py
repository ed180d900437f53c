"""The HTML around Material's page, which loads only what the lab uses, and early."""

from functools import cache, partial

import panel_material_ui as pmui
from bokeh.document import Document
from bokeh.settings import settings
from jinja2 import Template
from panel.io.resources import LOCAL_DIST
from panel.io.state import state
from panel_material_ui.base import BASE_TEMPLATE

from smoothing.dashboard.views.widgets.theme import asset


@cache
def page_template() -> Template:
    names = {
        "material": BASE_TEMPLATE,
        "material_script": partial(pmui.Page._render_esm, server=True),
        "input_script": asset("numbered_input.js"),
        "drag_script": asset("late_drag.js"),
    }
    return BASE_TEMPLATE.environment.from_string(asset("page.html"), names)


def keep_style_sheets_local(doc: Document) -> None:
    """Panel does this only as it renders the HTML, and a visitor's websocket may reach another process."""
    if settings.resources(default="server") == "server":
        doc.template_variables["dist_url"] = (
            f"{state.rel_path}/{LOCAL_DIST}" if state.rel_path else LOCAL_DIST
        )
