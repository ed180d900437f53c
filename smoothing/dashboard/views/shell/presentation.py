"""Presentation mode: large type and thick lines over the whole page, and few controls."""

from typing import Any

import panel as pn
from bokeh.plotting import figure

from smoothing.dashboard.session.settings import CURVE, LEARN, SECTIONS, Settings
from smoothing.dashboard.views.plots.layers import present
from smoothing.dashboard.views.shell.frame import Frame
from smoothing.dashboard.views.widgets.theme import ON_STAGE

SIDEBAR_ZOOM, BOARD_ZOOM = 1.12, 1.2  # the most that a 1280x720 projector has room for
ONLY_SLIDERS = f":host(.presenting) > :not(.{ON_STAGE}) {{ display: none !important; }}"


def follow_presentation(page: Frame, settings: Settings) -> None:
    curve_sidebar = page.sidebar.objects[SECTIONS.index(CURVE)]
    curve_sidebar.stylesheets = [*curve_sidebar.stylesheets, ONLY_SLIDERS]

    def show(*_: object) -> None:
        large = settings.present
        sparse = large and settings.section in (CURVE, LEARN)  # these keep only their sliders
        page.sidebar.css_classes = ["narrow"] if sparse else []
        curve_sidebar.css_classes = ["presenting"] if large else []
        for sidebar in page.sidebar:
            sidebar.styles = {"zoom": f"{SIDEBAR_ZOOM if sparse else 1}"}
        for board in page.main:
            # Bokeh would misplace the pointer on a zoomed plot, so only the text around it takes this up.
            board.styles = {"--zoom": f"{BOARD_ZOOM if large else 1}"}
            panes: list[Any] = board.select(pn.pane.Bokeh)
            for pane in panes:
                for plot in pane.object.select({"type": figure}):
                    present(plot, large)

    def show_if_large(*_: object) -> None:
        if settings.present:
            show()

    settings.param.watch(show, "present", precedence=1)
    settings.param.watch(show_if_large, ["section", "tab"], precedence=1)  # after they have built their plots
    show_if_large()
