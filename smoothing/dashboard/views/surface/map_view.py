"""The zoom that the two maps share. The browser moves them, and says where they came to rest."""

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from bokeh.core.property.descriptors import UnsetValueError
from bokeh.models import ColumnDataSource, CustomJS, PanTool, WheelZoomTool
from bokeh.plotting import figure

from smoothing.dashboard.surface import window
from smoothing.dashboard.surface.lab import SurfaceLab
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.theme import asset

# Each button's sign and name, and then how it scales the view and shifts it, in its own sides.
MOVES = {
    "in": ("+", "Zoom in", 0.5, (0, 0)),
    "out": ("−", "Zoom out", 2, (0, 0)),
    "left": ("←", "Move left", 1, (-0.4, 0)),
    "up": ("↑", "Move up", 1, (0, 0.4)),
    "down": ("↓", "Move down", 1, (0, -0.4)),
    "right": ("→", "Move right", 1, (0.4, 0)),
}


class MapView:
    def __init__(self, surface: SurfaceLab, plots: list[figure]) -> None:
        self._surface = surface
        self._view = ColumnDataSource({"box": [], "aspect": []}, name="map view")
        follow = CustomJS(args={"plots": plots, "view": self._view}, code=asset("map_view.js"), module=True)
        self._view.js_on_change("data", follow)
        self._view.on_change("data", self._moved)
        for k, plot in enumerate(plots):
            pan, wheel = PanTool(), WheelZoomTool(zoom_on_axis=False)
            plot.add_tools(pan, wheel)
            plot.toolbar.update(active_drag=pan, active_scroll=wheel)
            ranges: list[Any] = [plot.x_range, plot.y_range]
            for axis in ranges:
                axis.syncable = False
                axis.js_on_change("start", follow)
                axis.js_on_change("end", follow)
            for side in ("inner_width", "inner_height"):
                plot.js_on_change(side, follow)
                plot.on_change(side, partial(self._resized, k, plot))
        surface.param.watch(self._show, ["scene", "unfitted"])
        surface.settings.param.watch(self._show, "surface_window")

    def buttons(self) -> str:
        """All that a drag and the wheel do, for the keyboard. Zooming in brings the rest."""
        zoomed = bool(self._surface.settings.surface_window)
        moves = (
            form.button("zoom", sign, move, f'aria-label="{name}" title="{name}"')
            for move, (sign, name, *_) in MOVES.items()
            if zoomed or move in ("in", "out")
        )
        return form.group("row small", *moves, form.button("zoom", "Whole map", "whole") if zoomed else "")

    def press(self, move: str) -> None:
        if move in MOVES:
            self._surface.move_window(*MOVES[move][2:])
        else:
            self._surface.settings.surface_window = []

    def _show(self, *_: object) -> None:
        """A new scene alone sends nothing, since the visitor may be in the middle of a drag."""
        if (sites := self._surface.sites) is None:
            return
        box = self._surface.box.ravel().tolist()
        data: dict[str, Any] = {"box": [box], "aspect": [sites.aspect * window.is_to_scale(sites)]}
        sent: Any = self._view.data
        agreed = sent["box"] and np.allclose(sent["box"], [box], rtol=0, atol=1e-3 * (box[2] - box[0]))
        if not agreed or sent["aspect"] != data["aspect"]:
            self._view.data = data

    def _moved(self, attr: str, old: Any, new: Any) -> None:
        if new["box"] != [self._surface.box.ravel().tolist()]:
            self._surface.show_box(np.reshape(np.array(new["box"], float), (2, 2)))
            self._show()  # it may have been held back

    def _resized(self, k: int, plot: figure, attr: str, old: Any, new: Any) -> None:
        with suppress(UnsetValueError):  # the browser has told of one side so far
            self._surface.set_frame(k, window.frame_of(plot.inner_width, plot.inner_height))
