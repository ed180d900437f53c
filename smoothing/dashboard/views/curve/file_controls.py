"""Controls for a file or a sample: its columns and rows, and what is in doubt about it."""

from collections.abc import Callable, Iterator
from functools import partial

from smoothing.analysis.scopes import Scope
from smoothing.dashboard.curve import left_out
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session import coordinates
from smoothing.dashboard.session.settings import settings_of
from smoothing.dashboard.views.files.ambiguities import doubts, file_notes
from smoothing.dashboard.views.files.name_fields import NAMES_TITLE, name_actions, name_fields, names_in_use
from smoothing.dashboard.views.files.scale_controls import (
    gap_field,
    scale_actions,
    scale_menus,
    scales_in_use,
)
from smoothing.dashboard.views.files.table_dialog import sheet_menu
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.controls import ROW
from smoothing.dashboard.views.widgets.setting_fields import (
    WEIGHT_NAMES,
    Actions,
    respond,
    setting_menu,
)
from smoothing.data.columns import ROW_NUMBER, x_columns, y_columns
from smoothing.data.samples import SAMPLES
from smoothing.data.series_groups import other_y_columns
from smoothing.data.time_axis import TIME_UNITS
from smoothing.data.uploads import Upload

COLUMNS = ("x_column", "y_column", "weights_column")
OVERLAYS = {"overlay": "Over the fit", "overlay_derivative": "Over the derivative"}
FOLDS = {
    "more": "Weights and x range",
    "scales": "Scales and gaps",
    "overlays": "Draw another column",
    "names": NAMES_TITLE,
}
ENDS = {"from": "x from", "to": "x to"}


class FileControls:
    def __init__(self, lab: Lab, table_actions: Actions) -> None:
        self._lab, self._table_actions = lab, table_actions
        self._menu = partial(setting_menu, lab.settings)
        self._unfolded: set[str] = set()
        self._fault = ""
        self._form = form.Form(self._on_input, **ROW)
        self.items = [self._form]
        lab.param.watch(self._show, "scene")
        lab.session.param.watch(self._show, "upload")
        lab.settings.param.watch(self._show, ["source", *settings_of(Scope.TABLE)])
        self._show()

    def _on_input(self, name: str, value: str) -> None:

        lab, settings = self._lab, self._lab.settings
        actions: Actions = {
            # The row number, or no weights, has the empty name.
            **dict.fromkeys(COLUMNS, lambda column: lab.choose_data(**{name: column or None})),
            **dict.fromkeys(ENDS, lambda text: lab.restrict(self._typed_range(name, text))),
            **dict.fromkeys(OVERLAYS, lambda column: setattr(settings, name, column or None)),
            **scale_actions(lab),
            **name_actions(settings),
            "time_unit": lab.choose_time_unit,
            "everywhere": lambda _: left_out.extend_to_every_column(lab.session),
            "rows": lambda _: setattr(settings, "excluded", []),
            "zoomed": lambda _: lab.restrict(settings.window),
            "all": lambda _: lab.restrict(None),
            **dict.fromkeys(FOLDS, lambda _: self._unfolded.symmetric_difference_update({name})),
            **self._table_actions,
        }
        self._fault = respond(settings, actions, name, value)
        self._show()

    def _typed_range(self, end: str, text: str) -> tuple[float, float] | None:
        """The x range with one end changed. An empty end is the table's own."""
        table, settings = self._lab.session.table, self._lab.settings
        if table is None:
            return None
        whole = coordinates.extent(table, settings.x_column, settings.y_column)
        ends, side = list(settings.x_range or whole), list(ENDS).index(end)
        dates = coordinates.has_dates(table, settings.x_column)
        zone = coordinates.axis_zone(table, settings.x_column)
        ends[side] = coordinates.parsed(text, dates, zone) if text.strip() else whole[side]
        return None if tuple(ends) == whole else (ends[0], ends[1])

    def _show(self, *_: object) -> None:
        table, settings = self._lab.session.table, self._lab.settings
        if table is None:
            return
        sample = SAMPLES.get(settings.source)
        parts = [
            form.paragraph(f"{sample.credit} Public domain.", "credit") if sample else "",
            sheet_menu(table.sheets, table.table.dialect.sheet),
            *doubts(table),
            form.group("row", *self._columns(table)),
            self._time_unit(),
            self._left_out(table),
            form.group("folds", *self._folds(table)),
            form.fault(self._fault),
            "" if sample else file_notes(table),
        ]
        self._form.html = "".join(parts)

    def _columns(self, table: Upload) -> list[str]:
        x_options = {"": f"({ROW_NUMBER.lower()})"} | {name: name for name in x_columns(table.frame)}
        y_options = {name: name for name in y_columns(table.frame)}
        return [self._menu("x_column", "x column", x_options), self._menu("y_column", "y column", y_options)]

    def _left_out(self, table: Upload) -> str:
        settings, parts = self._lab.settings, []
        if left_out.has_own(settings, self._lab.scene):
            columns = other_y_columns(table.frame, settings.selection(), settings.group_column)
            if len(columns) > 1:
                parts += [
                    form.paragraph(f"Points are left out of “{settings.y_column}” alone.", "credit"),
                    form.button("everywhere", "Leave their rows out of every column"),
                ]
        if settings.excluded:
            parts += [
                form.paragraph(f"Rows left out of every column: {len(settings.excluded):,}.", "credit"),
                form.button("rows", "Put those rows back"),
            ]
        return form.group("stack small", *parts) if parts else "<span hidden></span>"

    def _time_unit(self) -> str:
        time = self._lab.scene and self._lab.scene.dataset.time
        if not time:
            return ""
        unit = self._lab.settings.time_unit or time.unit
        menu = self._menu("time_unit", "Derivatives per", {name: name for name in TIME_UNITS}, unit)
        return form.group("inline", menu)

    def _weights(self, table: Upload) -> list[str]:
        columns = {"": "(none)"} | {name: name for name in y_columns(table.frame)}
        menus = (
            self._menu("weights_column", "Weight by", columns),
            self._menu("weights_are", "Read as", WEIGHT_NAMES),
        )
        return [form.group("row", *menus)]

    def _folds(self, table: Upload) -> Iterator[str]:
        """Two buttons share a line until one unfolds its fields."""
        lab, settings = self._lab, self._lab.settings

        def fold(name: str, in_use: object, fields: Callable[[], list[str]]) -> str:
            unfolded = name in self._unfolded
            button = form.disclosure(name, FOLDS[name], unfolded, in_use)
            return form.group("stack", button, *(fields() if unfolded else ()))

        weighted = settings.weights_column or settings.x_range
        yield fold("more", weighted, lambda: [*self._weights(table), *self._range(table)])
        yield fold("scales", scales_in_use(settings), lambda: [scale_menus(lab), gap_field(lab)])
        names, overlaid = y_columns(table.frame), any(getattr(settings, name) for name in OVERLAYS)
        if overlaid or set(names) - {settings.x_column, settings.y_column}:
            columns = {"": "(none)"} | {name: name for name in names}
            menus = (self._menu(name, label, columns) for name, label in OVERLAYS.items())
            yield fold("overlays", overlaid, lambda: [form.group("row", *menus)])
        yield fold(
            "names",
            names_in_use(settings),
            lambda: name_fields(settings, lab.scene.dataset if lab.scene else None),
        )
        preview = "Preview the table…" if settings.source in SAMPLES else "Preview and reading options…"
        yield form.button("table", preview, attributes='class="link"')

    def _range(self, table: Upload) -> list[str]:
        settings = self._lab.settings
        dates = coordinates.has_dates(table, settings.x_column)
        texts = [coordinates.written(end, dates) for end in settings.x_range or ()] or ["", ""]
        hints = ("yyyy-mm-dd",) * 2 if dates else ("first", "last")
        fields = [
            form.text_field(name, label, settings.param.x_range.doc, text, hint)
            for (name, label), text, hint in zip(ENDS.items(), texts, hints, strict=True)
        ]
        buttons = [
            form.button("zoomed", "Fit the zoomed range", attributes="" if settings.window else "disabled"),
            form.button("all", "Fit all of x", attributes="" if settings.x_range else "disabled"),
        ]
        return [form.group("row", *fields), form.group("row small", *buttons)]
