"""Leaving points out of the fit by selecting them on its plot, and putting them back."""

from typing import Any

from bokeh.events import SelectionGeometry, Tap
from bokeh.models import BoxSelectTool
from bokeh.plotting import figure

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.views.widgets import form

CLICK_REACH = 5  # pixels


class PointPicker:
    """The box goes to the server, which knows the points that a thinned cloud does not draw."""

    def __init__(self, lab: Lab, plot: figure) -> None:
        self._lab, self._plot = lab, plot
        self._zoom = plot.toolbar.active_drag
        self._tool = BoxSelectTool(renderers=[], visible=False)
        plot.add_tools(self._tool)
        plot.on_event(SelectionGeometry, self._on_box)
        plot.on_event(Tap, self._on_click)
        self._picking = False
        self.buttons = form.Form(self._on_button, margin=(0, 8, 0, 0), align="center")
        lab.settings.param.watch(self._show, ["source", "excluded"])
        lab.session.param.watch(self._show, "upload")
        self._show()

    def _on_button(self, name: str, _: str) -> None:
        if name == "pick":
            self._picking = not self._picking
        elif name == "undo":
            self._lab.undo_exclusion()
        else:
            self._lab.put_back_all()
        self._show()

    def _on_box(self, event: Any) -> None:
        if event.final:
            box = event.geometry
            self._lab.leave_out((box["x0"], box["x1"]), (box["y0"], box["y1"]))

    def _on_click(self, event: Any) -> None:
        if self._picking:
            plot: Any = self._plot
            dx = CLICK_REACH * (plot.x_range.end - plot.x_range.start) / plot.inner_width
            dy = CLICK_REACH * (plot.y_range.end - plot.y_range.start) / plot.inner_height
            self._lab.leave_out((event.x - dx, event.x + dx), (event.y - dy, event.y + dy))

    def _show(self, *_: object) -> None:
        lab = self._lab
        self._picking &= lab.table is not None
        self._plot.toolbar.active_drag = self._tool if self._picking else self._zoom
        state = f'aria-pressed="{str(self._picking).lower()}" title="Then click a point, or drag a box."'
        buttons = [form.button("pick", "Leave out points", attributes=state)]
        if lab.settings.excluded or lab.can_undo:
            buttons[:0] = [
                form.button("undo", "Undo", attributes="disabled" * (not lab.can_undo)),
                form.button("all", "Put all back", attributes="disabled" * (not lab.settings.excluded)),
            ]
        self.buttons.html = "" if lab.table is None else form.group("row small", *buttons)
