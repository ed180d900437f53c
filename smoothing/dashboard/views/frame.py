"""The HTML around Material's page, which loads only what the lab uses, and early."""

from functools import cache, partial

import panel_material_ui as pmui
from jinja2 import Template
from panel_material_ui.base import BASE_TEMPLATE

from smoothing.dashboard.views.theme import asset


@cache
def page_template() -> Template:
    names = {
        "material": BASE_TEMPLATE,
        "material_script": partial(pmui.Page._render_esm, server=True),
        "loading_script": asset("loading.js"),
    }
    return BASE_TEMPLATE.environment.from_string(asset("page.html"), names)
