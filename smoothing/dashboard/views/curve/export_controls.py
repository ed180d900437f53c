"""The sidebar's last section: tables, figures, a report and code, all of the current fit."""

from functools import partial

from smoothing.dashboard.curve import exports as files
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session import coordinates
from smoothing.dashboard.session.downloads import Downloads, Maker
from smoothing.dashboard.views.files.figure_controls import FigureControls
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.code_box import CodeBoxes
from smoothing.dashboard.views.widgets.controls import ROW
from smoothing.dashboard.views.widgets.lazy_section import LazySection
from smoothing.dashboard.views.widgets.pause import AfterPause
from smoothing.data.dataset import Dataset

TABLES = {name: label for name, (label, _) in files.TABLES.items()}
PANELS = ("fit", "derivative", "width", "scales", "residuals", "season", "criteria")
PANEL_TITLES = {panel: panel.title() for panel in PANELS} | {"scales": "Scale map"}
DOCUMENTS = {"html": files.report_file, "py": files.script_file, "interactive": files.interactive_file}
BUTTONS = (
    {"csv": "Download CSV", "xlsx": "Download xlsx"},
    {"html": "HTML report", "py": "Python script"},
    {"interactive": "Interactive page, with a λ slider"},
)
GRID_ENDS = {"grid_from": "Grid from", "grid_to": "Grid to"}
TABLE_HELP = "The fit comes with its band, derivatives and standard errors, in your units."


def export_section(lab: Lab, downloads: Downloads) -> LazySection:
    return LazySection("Export", lambda section: ExportControls(lab, downloads, section).items, sticky=True)


class CurveFigure(FigureControls):
    def __init__(self, lab: Lab, downloads: Downloads, section: LazySection) -> None:
        super().__init__(lab, downloads, section.toggle)
        lab.settings.param.watch(self._outdate, "figure_panels")

    @property
    def _panels(self) -> set[str]:
        return set(self.settings.figure_panels)

    @property
    def _offered(self) -> list[str]:
        return [panel for panel in PANELS if panel != "season" or self.settings.season]

    def maker(self, kind: str) -> Maker:
        settings, panels = self.settings, tuple(panel for panel in self._offered if panel in self._panels)
        return partial(files.figure_file, kind, settings.figure_size, panels, letters=settings.panel_letters)

    def own_fields(self) -> str:
        keys = (
            form.switch("panel", PANEL_TITLES[panel], panel in self._panels, "A panel of the figure", panel)
            for panel in self._offered
        )
        return form.group("row wrap small", *keys)

    def _on_input(self, name: str, value: str) -> None:
        if name == "panel":
            self.settings.figure_panels = [panel for panel in PANELS if panel in self._panels ^ {value}]
        else:
            super()._on_input(name, value)


class ExportControls:
    def __init__(self, lab: Lab, downloads: Downloads, section: LazySection) -> None:
        self._lab, self._downloads, self._toggle = lab, downloads, section.toggle
        self._fields = {"table": "data", "grid": "200"}
        self._fault = ""
        self._form = form.Form(self._on_input, html=self._markup(), **ROW)
        self._code = CodeBoxes(**ROW)
        self._writer = lab.session.worker(self._show_code, self._show_no_code)
        self.items = [*CurveFigure(lab, downloads, section).items, self._form, self._code]

        lab.param.watch(AfterPause(self._write_code, lab.post), "scene")
        lab.param.watch(self._show, "scene")  # which follows the grid's ends, and says if they are dates
        self._toggle.param.watch(self._write_code, "opened")
        self._write_code()

    def _markup(self) -> str:
        fields = self._fields
        return form.group(
            "stack",
            form.select("table", "Table", TABLE_HELP, TABLES, fields["table"]),
            self._grid_fields() if fields["table"] == "grid" else "<span hidden></span>",
            *map(form.downloads, BUTTONS),
        )

    def _grid_fields(self) -> str:
        settings, scene = self._lab.settings, self._lab.scene
        dates, ends = scene is not None and scene.dataset.has_dates, []
        for name, label in GRID_ENDS.items():
            text = "" if (end := getattr(settings, name)) is None else coordinates.written(end, dates)
            ends.append(form.text_field(name, label, settings.param[name].doc or "", text, "as the plot"))
        count = form.text_field("grid", "Grid points", "How many evenly spaced x.", self._fields["grid"])
        return form.group("stack", count, form.group("row", *ends), form.fault(self._fault))

    def _on_input(self, name: str, value: str) -> None:
        self._fault = ""
        if name == "download":
            table = partial(files.table_file, self._fields["table"], value, points=self._fields["grid"])
            self._downloads.make_from_fit(DOCUMENTS.get(value, table))
        elif name not in GRID_ENDS:
            self._fields[name] = value
        elif (scene := self._lab.scene) is not None:
            self._fault = form.attempt(self._set_grid_end, name, value.strip(), scene.dataset)
        self._show()

    def _set_grid_end(self, name: str, text: str, dataset: Dataset) -> None:
        end = coordinates.parsed(text, dataset.has_dates, dataset.zone) if text else None
        setattr(self._lab.settings, name, end)

    def _show(self, *_: object) -> None:
        self._form.html = self._markup()

    def _write_code(self, *_: object) -> None:
        if self._lab.scene is not None and self._toggle.opened:
            self._writer.submit_call(files.listings, self._lab.scene)

    def _show_code(self, listings: list[tuple[str, str]], _latest: bool) -> None:
        self._code.listings = listings

    def _show_no_code(self, cause: str) -> None:
        self._code.listings = [("No code for this fit", cause)]
