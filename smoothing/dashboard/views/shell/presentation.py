"""Presentation mode: large type and thick lines, over the whole page."""

import panel as pn
import panel_material_ui as pmui
from bokeh.plotting import figure

from smoothing.dashboard.session.settings import Settings
from smoothing.dashboard.views.plots.layers import present
from smoothing.dashboard.views.widgets.theme import SIDEBAR_WIDTH

SIDEBAR_ZOOM, BOARD_ZOOM = 1.12, 1.2  # the most that a 1280x720 projector has room for


def follow_presentation(page: pmui.Page, settings: Settings) -> None:
    def show(*_: object) -> None:
        large = settings.present
        page.sidebar_width = round(SIDEBAR_WIDTH * (SIDEBAR_ZOOM if large else 1))
        for sidebar in page.sidebar:
            sidebar.styles = {"zoom": f"{SIDEBAR_ZOOM if large else 1}"}
        for board in page.main:
            # Bokeh would misplace the pointer on a zoomed plot, so only the text around it takes this up.
            board.styles = {"--zoom": f"{BOARD_ZOOM if large else 1}"}
            for pane in board.select(pn.pane.Bokeh):
                for plot in pane.object.select({"type": figure}):
                    present(plot, large)

    def show_if_large(*_: object) -> None:
        if settings.present:
            show()

    settings.param.watch(show, "present", precedence=1)
    settings.param.watch(show_if_large, ["section", "tab"], precedence=1)  # after they have built their plots
    show_if_large()
