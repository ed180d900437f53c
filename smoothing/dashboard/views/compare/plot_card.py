"""A card of the Compare section, with its heading and one HoloViews picture."""

from collections import Counter
from collections.abc import Callable
from html import escape
from typing import Any

import holoviews as hv
from bokeh.events import Tap
from bokeh.plotting import figure

from smoothing.dashboard.session.settings import Settings
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.plots.composed import ComposedPlot
from smoothing.dashboard.views.plots.date_axis import describe_x
from smoothing.dashboard.views.plots.layers import card, present, waiting_note
from smoothing.dashboard.views.plots.log_axis import set_log
from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.data.dataset import Dataset

POINTER = ".bk-events { cursor: pointer !important; }"


class PlotCard:
    """Each picture gets a figure of its own, since its layers and the kinds of its axes may be new."""

    def __init__(self, area: str, title: str, settings: Settings) -> None:
        self._area, self._title, self._settings, self._count = area, title, settings, Counter[str]()
        self._heading = LiveHTML(legend.card_heading(title, {}))
        self._note = LiveHTML(margin=(24, 0))
        self.card = card(area, self._heading)

    def show(
        self,
        picture: hv.Overlay,
        keys: dict[str, str],
        x_of: Dataset | None,
        on_click: Callable[[float, float], None] | None = None,
        log_y: bool = False,
        kind: str = "plot",
    ) -> None:
        """`x_of` has the x that is on the axis. Without it, the picture has its own ticks."""

        def clicked(event: Any) -> None:
            if on_click and event.x is not None and event.y is not None:
                on_click(event.x, event.y)

        def prepare(plot: figure) -> None:
            if x_of is None:
                plot.grid.visible = False
            else:
                describe_x(plot, x_of)
                plot.xgrid[0].update(ticker=plot.xaxis[0].ticker)
                set_log(plot, "y", log_y)
                plot.ygrid[0].update(ticker=plot.yaxis[0].ticker)
            if on_click:
                plot.on_event(Tap, clicked)
                plot.stylesheets = [*plot.stylesheets, POINTER]

        # The browser remembers the name of a figure that was replaced.
        self._count[kind] += 1
        plot = ComposedPlot(f"{self._area} {kind} {self._count[kind]}", self._title, prepare)
        plot.show(picture)
        present(plot.figure, self._settings.present)
        self._heading.html = legend.card_heading(self._title, {escape(k): icon for k, icon in keys.items()})
        self.card.objects = [self._heading, plot.pane]

    def wait(self, words: str) -> None:
        self._heading.html = legend.card_heading(self._title, {})
        self._note.html = waiting_note(words)
        self.card.objects = [self._heading, self._note]
