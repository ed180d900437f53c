"""What the Measure card's open tab draws on the plots. No layer exists until it has something to draw."""

from typing import Any

import numpy as np
from bokeh.plotting import figure

from smoothing.analysis import palette
from smoothing.analysis.measure_options import Measures
from smoothing.analysis.picture import Series
from smoothing.dashboard.curve.followers import Follower
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.measuring import Listing
from smoothing.dashboard.views.plots.layers import Layer, OnDemand, Places, plain, stroke_each


class Levels(Layer):
    def __init__(self, plot: figure, name: str) -> None:
        super().__init__(name)
        plain(plot.hspan("y", source=self.source, **stroke_each(palette.LEVEL, 1.2)))

    def _columns(self, levels: tuple[float, ...] | None) -> dict[str, Any]:
        return {"y": np.array(levels or (), dtype=float)}


class Range(Layer):
    def __init__(self, plot: figure, name: str) -> None:
        super().__init__(name)
        look = {"fill_color": palette.RANGE.color, "fill_alpha": 0.16, **stroke_each(palette.RANGE, 1)}
        plain(plot.vstrip("start", "end", source=self.source, level="underlay", **look))

    def _columns(self, ends: list[float] | None) -> dict[str, Any]:
        return {"start": np.array(ends[:1] if ends else []), "end": np.array(ends[1:] if ends else [])}


class MeasureMarks:
    def __init__(self, lab: Lab, inspector: Follower, fit: figure, derivative: figure) -> None:
        self._lab, self._inspector = lab, inspector
        self._turns = OnDemand(Places, fit, "turns", palette.TURN)
        self._bends = OnDemand(Places, fit, "bends", palette.BEND)
        self._summits = OnDemand(Places, fit, "summits", palette.TURN)
        self._range = OnDemand(Range, fit, "range")
        self._levels, self._rates = OnDemand(Levels, fit, "levels"), OnDemand(Levels, derivative, "rates")
        self._crossings = OnDemand(Places, fit, "crossings", palette.CROSSING)
        self._rate_crossings = OnDemand(Places, derivative, "rate crossings", palette.CROSSING)
        inspector.param.watch(self._show, "result")
        lab.param.watch(self._show, "scene")
        lab.settings.param.watch(self._show, ["tab", "between"])
        self._show()

    def _show(self, *_: object) -> None:
        result, settings, scene = self._inspector.result, self._lab.settings, self._lab.drawn_scene
        result = result if isinstance(result, Listing) else None
        name, marks = (result.name, result.marks) if result else ("", None)
        kinds = [getattr(row, "kind", "") for row in result.rows] if result else []
        is_turn = np.isin(kinds, ("peak", "trough"))
        self._turns.show(_some(marks, is_turn) if marks and name == "features" else None)
        self._bends.show(_some(marks, ~is_turn) if marks and name in ("features", "rates") else None)
        self._summits.show(marks if name == "peaks" else None)
        ends = settings.between if settings.tab == "range" and len(settings.between) == 2 else None
        if result and settings.window in (zooms := result.zooms):
            ends = list(result.limits(result.rows[zooms.index(settings.window)]))
        self._range.show(ends)

        asked = result.measured.request if result and name == "crossings" else Measures()
        self._crossings.show(marks if asked.crossings else None)
        self._levels.show(asked.crossings if asked.crossings and not asked.crossing_order else None)
        drawn = None
        is_drawn = scene and asked.crossing_order == scene.snapshot.shown.derivative
        if result and marks and asked.crossings and is_drawn:
            drawn = Series(marks.x, np.array([row.value for row in result.rows]), marks.band)
        self._rates.show(drawn and asked.crossings)
        self._rate_crossings.show(drawn)


def _some(marks: Series, kept: np.ndarray) -> Series:

    return Series(marks.x[kept], marks.y[kept], marks.band and (marks.band[0][kept], marks.band[1][kept]))
