"""Controls for an uploaded file: its columns, and what was assumed in reading it."""

from html import escape

import panel_material_ui as pmui

from smoothing.dashboard.datasets import ROW_NUMBER
from smoothing.dashboard.lab import Lab
from smoothing.dashboard.views.controls import ROW, Control
from smoothing.dashboard.views.live_html import LiveHTML


class FileControls:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._x, self._y = self._chooser("x_column", "x column"), self._chooser("y_column", "y column")
        self._notes = LiveHTML(role="note", label="How the file was read", margin=ROW["margin"])
        self.items = [self._x.widget, self._y.widget, self._notes]
        lab.param.watch(self._show, "upload")
        lab.settings.param.watch(self._show, ["x_column", "y_column"])
        self._show()

    def _chooser(self, name: str, label: str) -> Control:
        select = pmui.Select(
            label=label,
            description=self._lab.settings.param[name].doc,
            size="small",
            sizing_mode="stretch_width",
            margin=(8, 14),
        )
        # The select takes None for no choice at all, so the row number goes by the empty name.
        return Control(select, lambda column: self._lab.choose_data(**{name: column or None}))

    def _show(self, *_: object) -> None:
        upload, settings = self._lab.upload, self._lab.settings
        x_options = {f"({ROW_NUMBER.lower()})": ""} | {name: name for name in upload.x_columns}
        for control, options, value in (
            (self._x, x_options, settings.x_column or ""),
            (self._y, {name: name for name in upload.y_columns}, settings.y_column),
        ):
            control.show(
                options=options, value=value if value in options.values() else next(iter(options.values()))
            )
        notes = (f"Read {len(upload.frame):,} rows from {upload.name}.", *upload.notes)
        self._notes.html = f'<ul class="notes">{"".join(f"<li>{escape(note)}</li>" for note in notes)}</ul>'
