"""The sidebar's last section: tables, figures, a report and code, all of the current fit."""

from collections.abc import Callable, Iterator
from functools import partial

from smoothing.dashboard.curve import exports as files
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.scene import Scene
from smoothing.dashboard.session import coordinates
from smoothing.dashboard.session.downloads import Downloads, File, Maker
from smoothing.dashboard.session.worker import Post, Worker
from smoothing.dashboard.views.files.figure_controls import FigureControls
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.code_box import CodeBoxes
from smoothing.dashboard.views.widgets.controls import ROW
from smoothing.dashboard.views.widgets.lazy_section import LazySection
from smoothing.dashboard.views.widgets.pause import AfterPause
from smoothing.dashboard.views.widgets.setting_fields import Actions
from smoothing.errors import InputError

TABLES = {
    "data": "The fit at the data",
    "grid": "The fit on an even grid",
    "criteria": "The criteria over λ",
    "peaks": "Peaks, with their widths and areas",
    "range": "The area and the mean slope",
    "crossings": "Crossings",
    "features": "Turning and inflection points",
    "coefficients": "The regressors' coefficients",
}
PANELS = ("fit", "derivative", "width", "scales", "residuals", "season", "criteria")
PANEL_TITLES = {panel: panel.title() for panel in PANELS} | {"scales": "Scale map"}
DOCUMENTS = {"html": files.report_file, "py": files.script_file, "interactive": files.interactive_file}
GRID_ENDS = {"grid_from": "Grid from", "grid_to": "Grid to"}
TABLE_HELP = "The fit comes with its band, derivatives and standard errors, in your units."


def export_section(lab: Lab, post: Post | None, downloads: Downloads) -> LazySection:
    return LazySection(
        "Export", lambda section: ExportControls(lab, post, downloads, section).items, sticky=True
    )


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

    def own_actions(self) -> Actions:
        return {"panel": self._switch}

    def _switch(self, panel: str) -> None:
        self.settings.figure_panels = [name for name in PANELS if name in self._panels ^ {panel}]


class ExportControls:
    def __init__(self, lab: Lab, post: Post | None, downloads: Downloads, section: LazySection) -> None:
        self._lab, self._downloads, self._toggle = lab, downloads, section.toggle
        self._fields = {"table": "data", "grid": "200"}
        self._fault = ""
        self._form = form.Form(self._on_input, html=self._markup(), **ROW)
        self._code = CodeBoxes(**ROW)
        self._writer = Worker(post, self._show_code, self._show_no_code)
        lab.session.workers.append(self._writer)
        self.items = [*CurveFigure(lab, downloads, section).items, self._form, self._code]

        lab.param.watch(AfterPause(self._write_code, post), "scene")
        lab.param.watch(self._show, "scene")  # which follows the grid's ends, and says if they are dates
        self._toggle.param.watch(self._write_code, "opened")
        self._write_code()

    def _markup(self) -> str:
        fields = self._fields
        return form.group(
            "stack",
            form.select("table", "Table", TABLE_HELP, TABLES, fields["table"]),
            self._grid_fields() if fields["table"] == "grid" else "<span hidden></span>",
            _buttons(csv="Download CSV", xlsx="Download xlsx"),
            _buttons(html="HTML report", py="Python script"),
            _buttons(interactive="Interactive page, with a λ slider"),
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
            self._downloads.make_from_fit(self._maker(value))
        elif name not in GRID_ENDS:
            self._fields[name] = value
        elif (scene := self._lab.scene) is not None:
            dates, zone = scene.dataset.has_dates, scene.dataset.zone
            try:
                setattr(
                    self._lab.settings,
                    name,
                    coordinates.parsed(value, dates, zone) if value.strip() else None,
                )
            except InputError as error:
                self._fault = str(error)
        self._show()

    def _show(self, *_: object) -> None:
        self._form.html = self._markup()

    def _maker(self, kind: str) -> Callable[[Scene], File]:
        fields = self._fields
        if kind in DOCUMENTS:
            return DOCUMENTS[kind]
        if fields["table"] == "grid":
            return partial(files.grid_file, kind, fields["grid"])
        others = {
            "criteria": files.criteria_file,
            "peaks": files.peaks_file,
            "range": files.range_file,
            "crossings": files.crossings_file,
            "features": files.features_file,
            "coefficients": files.coefficients_file,
        }
        return partial(others.get(fields["table"], files.fit_file), kind)

    def _write_code(self, *_: object) -> None:
        if self._lab.scene is not None and self._toggle.opened:
            self._writer.submit(partial(_listings, self._lab.scene))

    def _show_code(self, listings: list[tuple[str, str]], _latest: bool) -> None:
        self._code.listings = listings

    def _show_no_code(self, cause: str) -> None:
        self._code.listings = [("No code for this fit", cause)]


def _buttons(**texts: str) -> str:
    return form.group(
        "row", *(form.button("download", text, kind, 'class="wide"') for kind, text in texts.items())
    )


def _listings(scene: Scene) -> Iterator[list[tuple[str, str]]]:
    yield files.listings(scene)
