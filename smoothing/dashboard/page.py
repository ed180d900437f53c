"""Puts the views on one page, and ties a lab to the visitor's session."""

from collections.abc import Callable

import panel as pn
import panel_material_ui as pmui
from bokeh.document import Document
from panel.io.state import set_curdoc

from smoothing.dashboard.lab import Lab
from smoothing.dashboard.views import theme
from smoothing.dashboard.views.curve_board import curve_board
from smoothing.dashboard.views.data_controls import DataControls
from smoothing.dashboard.views.smoothing_controls import SmoothingControls
from smoothing.dashboard.worker import Post


def create_page() -> pmui.Page:
    """A page with a lab of its own. Call it once for each visitor."""
    lab = _session_lab()
    return pmui.Page(
        title="Smoothing Lab",
        meta_description="Smoothing splines and cross-validation, live.",
        logo=theme.ASSETS / "logo.svg",
        favicon=theme.ASSETS / "logo.svg",
        site_url="",
        sidebar=[*SmoothingControls(lab).items, *DataControls(lab).items],
        main=[curve_board(lab)],
        sidebar_width=theme.SIDEBAR_WIDTH,
        sidebar_resizable=False,
        busy_indicator=None,  # it would flash at every step; the status line reports slow work
        theme_config=theme.THEME,
        sx=theme.PAGE_STYLE,
    )


def _session_lab() -> Lab:
    doc = pn.state.curdoc
    if doc is None or doc.session_context is None:
        lab = Lab()
        lab.refresh()
        return lab
    lab = Lab(_post_to(doc))
    if not lab.start_if_quick():
        pn.state.onload(lab.refresh)  # changes made while the browser is still loading can be lost
    doc.on_session_destroyed(lambda _: lab.close())
    return lab


def _post_to(doc: Document) -> Post:
    """Run callbacks on the session's event loop, each one's changes leaving as a single message."""

    def post(callback: Callable[[], None]) -> None:
        def run() -> None:
            with set_curdoc(doc), pn.io.hold(doc):
                callback()

        doc.add_next_tick_callback(run)

    return post
