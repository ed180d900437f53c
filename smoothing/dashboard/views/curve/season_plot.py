"""One cycle of the season in a card of its own. Built at the first season."""

from html import escape
from typing import Any

from bokeh.models import BasicTicker, FixedTicker, Range1d

from smoothing.analysis.cycle import Cycle
from smoothing.dashboard.curve.scene import Scene
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.plots.layers import (
    BandedLine,
    add_frame_line,
    blank_figure,
    card,
    label_axis,
    present,
    thickness,
)
from smoothing.dashboard.views.plots.y_axis import SteadyRange, short_ticks
from smoothing.dashboard.views.widgets.live_html import LiveHTML


class SeasonPlot:
    def __init__(self, fit_plot: Any) -> None:
        self._plot = plot = blank_figure(
            "season plot",
            x_range=Range1d(start=0, end=1),
            y_range=Range1d(start=0, end=1),
            min_border_left=56,
        )
        plot.yaxis[0].update(ticker=BasicTicker(desired_num_ticks=4), formatter=short_ticks())
        self._season = BandedLine(plot, "season")
        self._season.source.tags = ["moves"]
        add_frame_line(plot, "season")
        present(plot, thickness(fit_plot) > 1)
        self._y_range, self._axis = SteadyRange(plot.y_range), object()
        self._heading = LiveHTML(legend.card_heading("Season", {}))
        self.card = card("rules", self._heading, plot)

    def show(self, scene: Scene) -> None:
        if scene.season is None:
            return
        cycle, season = Cycle(scene.dataset, scene.fit), scene.season
        self._season.show(season)
        self._y_range.cover(scene.viewpoint, season.y, *(season.band or ()))
        label_axis(self._plot.yaxis[0], cycle.y_label)
        if (axis := (cycle.calendar, cycle.ends, cycle.x_label)) != self._axis:
            self._axis = axis
            self._describe_x(cycle)
        said = f'<span class="season-figures" aria-label="Season">{escape(cycle.summary)}</span>'
        self._heading.html = legend.card_heading("Season", {said: ""})

    def _describe_x(self, cycle: Cycle) -> None:
        plot, calendar = self._plot, cycle.calendar
        plot.x_range.update(start=cycle.ends[0], end=cycle.ends[1])
        ticks = dict(calendar.ticks) if calendar else {}
        ticks = dict(list(ticks.items())[:: 1 + len(ticks) // 12])  # twelve names would touch
        ticker = FixedTicker(ticks=list(ticks)) if ticks else BasicTicker()
        plot.xaxis[0].update(
            ticker=ticker, major_label_overrides={int(at): text for at, text in ticks.items()}
        )
        label_axis(plot.xaxis[0], cycle.x_label)
        self._season.read_x_as(calendar.format if calendar else None)
