"""Controls for an uploaded file: its columns, and what was assumed in reading it."""

from html import escape

from smoothing.dashboard.lab import Lab
from smoothing.dashboard.views.controls import ROW, Control
from smoothing.dashboard.views.live_html import LiveHTML
from smoothing.dashboard.views.menu import Menu
from smoothing.data.dataset import ROW_NUMBER, x_columns, y_columns


class FileControls:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._x, self._y = self._chooser("x_column", "x column"), self._chooser("y_column", "y column")
        self._notes = LiveHTML(role="note", label="How the file was read", margin=(8, 14))
        self.items = [self._x.widget, self._y.widget, self._notes]
        lab.param.watch(self._show, "upload")
        lab.settings.param.watch(self._show, ["x_column", "y_column"])
        self._show()

    def _chooser(self, name: str, label: str) -> Control:
        menu = Menu(label=label, description=self._lab.settings.param[name].doc, **ROW)
        # A menu's values are text, so the row number goes by the empty name.
        return Control(menu, lambda column: self._lab.choose_data(**{name: column or None}))

    def _show(self, *_: object) -> None:
        upload, settings = self._lab.upload, self._lab.settings
        if upload is None:
            return
        x_options = [("", f"({ROW_NUMBER.lower()})"), *((name, name) for name in x_columns(upload.frame))]
        self._x.show(options=x_options, value=settings.x_column or "")
        self._y.show(options=[(name, name) for name in y_columns(upload.frame)], value=settings.y_column)
        notes = (f"{len(upload.frame):,} rows read.", *upload.notes)
        self._notes.html = f'<ul class="notes">{"".join(f"<li>{escape(note)}</li>" for note in notes)}</ul>'
