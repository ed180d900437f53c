"""The Surface section's sidebar: the smoothing, the data, and the section's line."""

from functools import partial
from math import isfinite, nan

from smoothing.analysis.scopes import Scope
from smoothing.dashboard.session.coordinates import parsed
from smoothing.dashboard.session.settings import (
    FILE,
    HILLS,
    SITE_COLUMNS,
    SITE_NAME_SETTINGS,
    Settings,
    settings_of,
)
from smoothing.dashboard.session.site_choices import site_selection
from smoothing.dashboard.surface.lab import SurfaceLab
from smoothing.dashboard.views.files.ambiguities import doubts, file_notes
from smoothing.dashboard.views.files.loader import Loader
from smoothing.dashboard.views.files.name_fields import (
    NAMES_TITLE,
    name_actions,
    names_in_use,
    site_name_fields,
)
from smoothing.dashboard.views.files.table_dialog import sheet_menu
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.controls import ROW, heading
from smoothing.dashboard.views.widgets.setting_fields import (
    WEIGHT_NAMES,
    Actions,
    respond,
    setting_checkbox,
    setting_menu,
)
from smoothing.dashboard.views.widgets.smoothing_fields import SmoothingFields
from smoothing.data.columns import y_columns
from smoothing.data.formats import number, parse_whole_number
from smoothing.data.samples import SURFACE_SAMPLES
from smoothing.data.site_columns import are_longitude_and_latitude
from smoothing.data.typed_lists import point_items
from smoothing.data.uploads import Upload

METHOD_NAMES = {"auto": "By size", "exact": "Exact", "grid": "Grid"}
WHOLE_NUMBERS = {"surface_n": "Sites n", "surface_seed": "Seed"}
ENDS = ("A", "B")


class SurfaceControls:
    def __init__(self, surface: SurfaceLab) -> None:
        self._surface, self._session, self._settings = surface, surface.session, surface.settings
        self._faults: dict[str, str] = {}  # by field
        self._names_open = False
        self._menu = partial(setting_menu, self._settings)
        self._loader = Loader(self._session, surface.swap_axes)
        self._smoothing, self._data, self._line = (form.Form(self._on_input, **ROW) for _ in range(3))
        self._fields = fields = SmoothingFields(
            self._settings,
            "surface_",
            surface.choose_rule,
            surface.set_lam,
            lambda: self._settings.surface_source == HILLS,
        )
        self.items = [
            *(heading("Smoothing"), fields.rule, fields.lam, fields.noise, self._smoothing),
            *(heading("Data"), *self._loader.items, self._data),
            *(heading("Section"), self._line),
            self._loader.dialog.holder,
        ]
        surface.param.watch(self._show, "scene")
        self._session.param.watch(self._show, "upload")
        self._settings.param.watch(self._show, list(settings_of(Scope.SURFACE)))
        self._show()

    def _on_input(self, name: str, value: str) -> None:
        surface, settings = self._surface, self._settings
        actions: Actions = {
            "surface_m": lambda m: surface.choose_order(int(m)),
            "surface_source": surface.choose_source,
            "surface_geographic": lambda on: surface.choose_geographic(bool(on)),
            **dict.fromkeys(SITE_COLUMNS, lambda column: surface.choose_column(name, column or None)),
            **dict.fromkeys(WHOLE_NUMBERS, partial(self._set_whole_number, name)),
            **dict.fromkeys(ENDS, lambda text: surface.move_end(_point(text), ENDS.index(name))),
            "names": lambda _: setattr(self, "_names_open", not self._names_open),
            "draw": lambda _: setattr(settings, "surface_seed", (settings.surface_seed + 1) % 2**32),
            "reset": lambda _: setattr(settings, "surface_line", []),
            **name_actions(settings),
            **self._loader.actions,
        }
        self._faults = {"line" if name in ENDS else "data": respond(settings, actions, name, value)}
        self._show()

    def _set_whole_number(self, name: str, text: str) -> None:
        bounds = self._settings.param[name].bounds
        setattr(self._settings, name, parse_whole_number(WHOLE_NUMBERS[name], text, *bounds))

    def _show(self, *_: object) -> None:
        scene, up_to_date = self._surface.scene, self._surface.up_to_date
        if scene is not None:
            self._fields.show_fit(scene.fit, scene.lam_range, up_to_date)
        self._fields.show_noise(scene.scores.noise_estimate if scene and scene.scores else None, up_to_date)
        self._smoothing.html = self._model_fields()
        self._data.html = self._data_fields() + form.fault(self._faults.get("data", ""))
        self._line.html = self._line_fields() + form.fault(self._faults.get("line", ""))

    def _model_fields(self) -> str:
        scene, settings = self._surface.scene, self._settings
        has_ties = settings.surface_average_ties or bool(scene and any(a.remedy for a in scene.fit.advice()))
        menus = form.group(
            "row",
            self._menu("surface_m", "Order m", {"2": "2", "3": "3"}),
            self._menu("surface_method", "Method", METHOD_NAMES),
        )
        ties = setting_checkbox(settings, "surface_average_ties", "Average the rows at each site")
        return menus + ties * has_ties

    def _data_fields(self) -> str:
        settings, upload = self._settings, self._session.upload
        sources = {HILLS: "Test surface: sin 6a · cos 4b"} | {k: s.label for k, s in SURFACE_SAMPLES.items()}
        sources |= {FILE: f"File: {upload.name}"} if upload else {}
        menu = self._menu("surface_source", "Data set", sources)
        if (table := settings.surface_table(upload)) is not None:
            return menu + self._table_fields(table)
        fields = (
            form.text_field(name, label, settings.param[name].doc or "", f"{getattr(settings, name):,}")
            for name, label in WHOLE_NUMBERS.items()
        )
        return menu + form.group("row", *fields) + form.button("draw", "New draw")

    def _table_fields(self, table: Upload) -> str:
        sample = SURFACE_SAMPLES.get(self._settings.surface_source)
        return "".join(
            [
                form.paragraph(sample.credit, "credit") if sample else "",
                sheet_menu(table.sheets, table.table.dialect.sheet),
                *doubts(table),
                self._columns(table),
                self._name_fields(),
                form.button("table", "Preview the table…" if sample else "Preview and reading options…"),
                "" if sample else file_notes(table),
            ]
        )

    def _columns(self, table: Upload) -> str:
        try:
            chosen = site_selection(self._settings, table)
        except ValueError:  # too few columns, as the status says
            return ""
        names = {name: name for name in y_columns(table.frame)}
        axes = zip("xyz", (chosen.x, chosen.y, chosen.z), strict=True)
        x, y, z = (self._menu(f"surface_{axis}", f"{axis} column", names, name) for axis, name in axes)
        weights = self._menu("surface_weights", "Weight by", {"": "(none)"} | names)
        kinds = self._menu("surface_weights_are", "Read as", WEIGHT_NAMES)
        offered = chosen.geographic or are_longitude_and_latitude(chosen.x, chosen.y)
        distance = setting_checkbox(self._settings, "surface_geographic", "Fit by true distance (km)")
        return form.group(
            "stack",
            form.group("row", x, y),
            distance * offered,
            form.group("row", z, weights),
            kinds * bool(chosen.weights),
        )

    def _name_fields(self) -> str:
        settings, scene = self._settings, self._surface.scene
        in_use = names_in_use(settings, SITE_NAME_SETTINGS)
        fields = site_name_fields(settings, scene.sites if scene and self._names_open else None)
        return form.group("stack", form.disclosure("names", NAMES_TITLE, self._names_open, in_use), *fields)

    def _line_fields(self) -> str:
        line, help_text = (
            [f"{value:.12g}" for value in self._surface.line],
            Settings.param.surface_line.doc or "",
        )
        fields = (
            form.text_field(end, f"End {end}", help_text, ", ".join(line[2 * k : 2 * k + 2]), "x, y")
            for k, end in enumerate(ENDS)
        )
        reset = form.button("reset", "Reset the line") if self._settings.surface_line else ""
        return form.group("row", *fields) + self._end_values() + reset

    def _end_values(self) -> str:
        scene, lines = self._surface.scene, []
        if scene is not None and (section := scene.section) is not None:
            for end, k in zip(ENDS, (0, -1), strict=True):
                margin = section.band[1][k] - section.y[k] if section.band else nan
                band = f" ± {number(margin)} (95%)" if isfinite(margin) else ""
                value = number(section.y[k], 5) if isfinite(section.y[k]) else "none, far from every site"
                lines.append(form.paragraph(f"Fit at {end}: {value}{band}"))
        return f'<div role="group" aria-label="Fit at the ends">{"".join(lines)}</div>'


def _point(text: str) -> tuple[float, float]:
    x, y = point_items(text)
    return parsed(x, dates=False), parsed(y, dates=False)
