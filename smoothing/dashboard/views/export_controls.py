"""The sidebar's last section: tables, figures, a report and code, all of the current fit."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import panel_material_ui as pmui

from smoothing.dashboard import export_choices as files
from smoothing.dashboard.errands import Errands, File
from smoothing.dashboard.lab import Lab
from smoothing.dashboard.scene import Scene
from smoothing.dashboard.views.buttons import Buttons
from smoothing.dashboard.views.code_box import CodeBoxes
from smoothing.dashboard.views.controls import ROW, button_grid
from smoothing.dashboard.views.lazy_section import LazySection
from smoothing.dashboard.views.menu import Menu
from smoothing.dashboard.views.pause import AfterPause
from smoothing.dashboard.worker import Post, Worker
from smoothing.data.export.tables import MOST_GRID_POINTS

TABLES = [
    ("data", "The fit at the data"),
    ("grid", "The fit on an even grid"),
    ("criteria", "The criteria over λ"),
]
STYLES = [("paper", "For a paper"), ("slide", "For a slide")]
PANELS = {"Fit": "fit", "Derivative": "derivative", "Residuals": "residuals", "Criteria": "criteria"}
GRID_POINTS = 200


def export_section(lab: Lab, post: Post | None, errands: Errands) -> LazySection:
    return LazySection("Export", lambda section: ExportControls(lab, post, errands, section).items)


class ExportControls:
    def __init__(self, lab: Lab, post: Post | None, errands: Errands, section: LazySection) -> None:
        self._lab, self._errands, self._toggle = lab, errands, section.toggle
        self._table = Menu(
            label="Table",
            description="The fit comes with its band, derivatives and standard errors, in your units.",
            options=TABLES,
            value="data",
            **ROW,
        )
        self._grid = pmui.IntInput(
            label="Grid points",
            value=GRID_POINTS,
            start=2,
            end=MOST_GRID_POINTS,
            size="small",
            visible=False,
            **(ROW | {"margin": (8, 14, 4, 14)}),
        )
        self._style = Menu(
            label="Figure",
            description="A slide has larger type and lines.",
            options=STYLES,
            value="paper",
            **ROW,
        )
        self._panels = pmui.CheckButtonGroup(
            options=PANELS, value=["fit", "derivative"], size="small", sx=button_grid(4, "3px 4px"), **ROW
        )
        self._code = CodeBoxes(**ROW)
        self._writer = Worker(post, self._show_code, self._show_no_code, lambda _: None)
        self.items = [
            self._table,
            self._grid,
            self._buttons(
                {"Download CSV": "csv", "Download xlsx": "xlsx"}, self._export_table, "Download the table."
            ),
            self._style,
            self._panels,
            self._buttons(
                {"Download SVG": "svg", "Download PNG": "png"}, self._export_figure, "Download the figure."
            ),
            self._buttons(
                {"HTML report": files.report_file, "Python script": files.script_file},
                errands.make_from_fit,
                "Download a report with its methods, or a script with its data. Neither needs another file.",
            ),
            self._code,
        ]

        self._table.param.watch(lambda event: setattr(self._grid, "visible", event.new == "grid"), "value")
        lab.param.watch(AfterPause(self._write_code, post), "scene")
        self._toggle.param.watch(self._write_code, "opened")
        self._write_code()

    def _write_code(self, *_: object) -> None:
        if self._lab.scene is not None and self._toggle.opened:
            self._writer.submit(partial(_listings, self._lab.scene))

    @staticmethod
    def _buttons(choices: dict[str, Any], action: Callable[[Any], None], description: str) -> Buttons:
        actions = {text: partial(action, choice) for text, choice in choices.items()}
        return Buttons(actions, description=description, **(ROW | {"margin": (4, 14, 10, 14)}))

    def _export_table(self, kind: str) -> None:
        maker: Callable[[Scene], File] = partial(files.criteria_file, kind)
        if self._table.value != "criteria":
            # An emptied field must be refused, and not taken for "no grid".
            maker = partial(files.table_file, kind, (self._grid.value or 0) if self._grid.visible else None)
        self._errands.make_from_fit(maker)

    def _export_figure(self, kind: str) -> None:
        panels = tuple(panel for panel in PANELS.values() if panel in (self._panels.value or ()))
        self._errands.make_from_fit(partial(files.figure_file, kind, self._style.value, panels))

    def _show_code(self, listings: list[tuple[str, str]], _latest: bool) -> None:
        self._code.listings = listings

    def _show_no_code(self, cause: str) -> None:
        self._code.listings = [("No code for this fit", cause)]


def _listings(scene: Scene) -> Iterator[list[tuple[str, str]]]:
    yield files.listings(scene)
