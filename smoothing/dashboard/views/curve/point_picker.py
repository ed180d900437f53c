"""What the pointer does on the fit's plot, and the buttons in that card's corner."""

from typing import Any, cast

from bokeh.events import SelectionGeometry, Tap
from bokeh.models import BoxSelectTool
from bokeh.plotting import figure

from smoothing.dashboard.curve import left_out
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.pin import Pin
from smoothing.dashboard.session.settings import MEASURE_TABS, Settings
from smoothing.dashboard.views.plots.log_axis import is_log
from smoothing.dashboard.views.widgets import form

CLICK_RADIUS = 5  # pixels


def _around(at: float, axis: Any, pixels: int, log: bool) -> tuple[float, float]:
    if log:
        factor = (axis.end / axis.start) ** (CLICK_RADIUS / pixels)
        return at / factor, at * factor
    radius = CLICK_RADIUS * (axis.end - axis.start) / pixels
    return at - radius, at + radius


class PointPicker:
    """The box goes to the server, which knows the points that a thinned cloud does not draw."""

    def __init__(self, lab: Lab, plot: figure, pin: Pin) -> None:
        self._lab, self._plot, self._pin = lab, plot, pin
        self._pinned = self._has_crosses = False
        self._zoom = plot.toolbar.active_drag
        self._tool = BoxSelectTool(renderers=[], visible=False)
        plot.add_tools(self._tool)
        plot.on_event(SelectionGeometry, self._on_box)
        plot.on_event(Tap, self._on_click)
        self.buttons = form.Form(self._on_button, margin=(0, 8, 0, 0), align="center")
        lab.settings.param.watch(self._show, ["source", "y_column", "excluded", "excluded_in"])
        lab.settings.param.watch(self._follow_tab, "tab")
        lab.param.watch(self._show, "pointer")
        lab.param.watch(self._follow_scene, "scene")
        lab.session.param.watch(self._show, "upload")
        self._follow_tab()
        self._follow_scene()

    def show_pinned(self, pinned: bool) -> None:
        if pinned != self._pinned:
            self._pinned = pinned
            self._show()

    def _follow_scene(self, *_: object) -> None:
        scene = self._lab.scene
        if (has_crosses := bool(scene and scene.dataset.excluded[0].size)) != self._has_crosses:
            self._has_crosses = has_crosses
            self._show()

    def _follow_tab(self, *_: object) -> None:
        lab = self._lab
        if (lab.settings.tab == "range") != (lab.pointer == "range"):
            lab.toggle_pointer("range")
        self._show()

    def _on_button(self, name: str, _: str) -> None:
        if name == "pick":
            self._lab.toggle_pointer("leave out")
        elif name == "measure":
            settings = self._lab.settings
            settings.tab = Settings.tab if settings.tab in MEASURE_TABS else settings.measure_tabs[0]
        elif name == "pin":
            self._pin.toggle()
        else:
            left_out.put_back(self._lab.session)
        self._show()

    def _on_box(self, event: Any) -> None:
        box, plot = event.geometry, cast(Any, self._plot)
        if event.final and self._lab.pointer == "range":
            ends = min(box["x0"], box["x1"]), max(box["x0"], box["x1"])
            low, high = _around(ends[0], plot.x_range, plot.inner_width, is_log(plot, "x"))
            self._lab.measure_over(ends, (high - low) / (2 * CLICK_RADIUS))
        elif event.final and self._lab.pointer == "leave out":
            self._lab.leave_out((box["x0"], box["x1"]), (box["y0"], box["y1"]))

    def _on_click(self, event: Any) -> None:
        if act := {"leave out": self._lab.leave_out, "place": self._lab.place_point}.get(self._lab.pointer):
            plot: Any = self._plot
            act(
                _around(event.x, plot.x_range, plot.inner_width, is_log(plot, "x")),
                _around(event.y, plot.y_range, plot.inner_height, is_log(plot, "y")),
            )

    def _show(self, *_: object) -> None:
        lab = self._lab
        if lab.pointer == "leave out" and lab.table is None:
            lab.pointer = "zoom"
        self._tool.dimensions = "width" if lab.pointer == "range" else "both"
        self._plot.toolbar.active_drag = self._tool if lab.pointer in ("leave out", "range") else self._zoom
        hint = "Then click a point, or drag a box."
        buttons = [form.switch("pick", "Leave out points", lab.pointer == "leave out", hint)]
        if lab.settings.excluded or left_out.has_own(lab.settings, lab.scene):
            buttons.insert(0, form.button("all", "Put all back"))
        hint = "Peaks, areas, slopes, crossings and values, each with its uncertainty."
        measure = form.switch("measure", "Measure", lab.settings.tab in MEASURE_TABS, hint)
        pin = form.switch("pin", "Pin", self._pinned, "Keep this fit as a faint curve while you try another.")
        self.buttons.html = form.group("row small", *(buttons if lab.table else ()), pin, measure)
