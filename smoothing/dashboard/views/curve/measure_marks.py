"""What the Measure card's open tab draws on the plots. No layer exists until it has something to draw."""

from typing import Any

import numpy as np
from bokeh.plotting import figure

from smoothing.analysis import palette
from smoothing.dashboard.curve.followers import Follower
from smoothing.dashboard.curve.inspection import Features
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.measuring import Crossings, Peaks
from smoothing.dashboard.views.plots.layers import Layer, Places, plain, stroke_each
from smoothing.dashboard.views.plots.on_demand import OnDemand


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
        result, settings, scene = self._inspector.result, self._lab.settings, self._lab.scene
        features = result if isinstance(result, Features) else None
        self._turns.show(features and features.turns)
        self._bends.show(features and features.bends)
        self._summits.show(result.marks if isinstance(result, Peaks) else None)
        ends = settings.between if settings.tab == "range" and len(settings.between) == 2 else None
        if isinstance(result, Peaks) and settings.window in result.zooms:
            ends = result.limits[result.zooms.index(settings.window)]
        self._range.show(ends)

        crossings = result if isinstance(result, Crossings) and result.levels else None
        self._crossings.show(crossings and crossings.on_curve)
        self._levels.show(crossings.levels if crossings and not crossings.nu else None)
        nu = scene.snapshot.shown.derivative if scene else None
        drawn = crossings if crossings and crossings.nu == nu else None
        self._rates.show(drawn and drawn.levels)
        self._rate_crossings.show(drawn and drawn.at_level)
