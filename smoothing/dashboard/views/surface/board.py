"""The Surface section's main area: the readout, two maps and three small plots, on one grid."""

from html import escape

import panel as pn

from smoothing.analysis import palette
from smoothing.dashboard.curve.summary import RULE_NAMES
from smoothing.dashboard.session.session import READING, Session
from smoothing.dashboard.session.settings import MANUAL
from smoothing.dashboard.surface.composer import SurfaceScene
from smoothing.dashboard.surface.lab import SurfaceLab
from smoothing.dashboard.views.files.ambiguities import doubt_about
from smoothing.dashboard.views.plots.layers import card, waiting_note
from smoothing.dashboard.views.shell.sections import Parts
from smoothing.dashboard.views.shell.sharing import Sharing
from smoothing.dashboard.views.surface.controls import SurfaceControls
from smoothing.dashboard.views.surface.export_controls import surface_export_section
from smoothing.dashboard.views.surface.map_plot import MapPlot
from smoothing.dashboard.views.surface.map_view import MapView
from smoothing.dashboard.views.surface.plots import ScorePlot, SectionPlot, SiteResidualPlot
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.figure_list import figure_list, fit_figures
from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.dashboard.views.widgets.status_box import StatusBox
from smoothing.dashboard.views.widgets.theme import asset
from smoothing.data.sites import Sites
from smoothing.data.units import shortened, with_unit
from smoothing.export.maps import distance_words

SECOND_MAPS = {"stderr": "Standard error", "slope": "Slope"}
SECOND_COLORS = {"stderr": "Oranges", "slope": "PuBu"}
LONGEST_UNIT = 16  # letters in a tab


def surface_section(session: Session, sharing: Sharing) -> Parts:
    surface = SurfaceLab(session)
    sidebar = [
        *SurfaceControls(surface).items,
        *surface_export_section(surface, sharing.downloads_for(surface)).items,
    ]
    board = SurfaceBoard(surface).board
    pn.state.onload(surface.refresh)  # changes made while the browser is still loading can be lost
    return sidebar, board


class SurfaceBoard:
    def __init__(self, surface: SurfaceLab) -> None:
        self._surface = surface
        self._readout = LiveHTML(
            role="group", label="Surface readout", css_classes=["boxed"], styles={"grid-area": "readout"}
        )
        self._status = StatusBox("Surface status", surface.stop, surface.resume)
        self._map, self._second = MapPlot("map", surface.move_end), MapPlot("second map", surface.move_end)
        self._view = MapView(surface, [self._map.plot, self._second.plot])
        self._heading, self._tabs = (
            form.Form(self._on_input, sizing_mode="stretch_width", margin=0) for _ in range(2)
        )
        self._plots = SectionPlot(), SiteResidualPlot(), ScorePlot(surface)
        self.board = pn.Column(
            self._readout,
            self._status,
            card("map", self._heading, self._map.key, self._map.plot),
            card("second", self._tabs, self._second.key, self._second.plot),
            *(plot.card for plot in self._plots),
            sizing_mode="stretch_both",
            stylesheets=[asset("board.css"), asset("surface_board.css")],
        )
        surface.param.watch(self._show, "scene")
        surface.param.watch(self._wait, ["unfitted", "error"])
        surface.param.watch(self._show_status, ["scene", "unfitted", "error", "activity", "stopped"])
        surface.session.param.watch(self._show_status, ["file_error", "reading"])
        surface.settings.param.watch(self._show_headings, ["surface_map", "surface_window"])
        self._wait()
        self._show_headings()
        self._show_status()

    def _on_input(self, name: str, value: str) -> None:
        if name == "zoom":
            self._view.press(value)
        else:
            self._surface.settings.surface_map = value

    def _wait(self, *_: object) -> None:
        surface = self._surface
        if surface.drawn_scene is not None:
            return
        self._readout.html = waiting_note(surface.awaited)
        for plot in (self._second, *self._plots):
            plot.wait(surface.awaited)
        if surface.unfitted is None:
            self._map.wait(surface.awaited)
        else:
            self._map.show_rows(surface.unfitted, palette.HEIGHTS)
        self._show_headings()

    def _show(self, *_: object) -> None:
        if (scene := self._surface.scene) is None:
            return
        method = "Exact" if scene.fit.cells is None else "Grid {}×{}".format(*scene.fit.cells)
        meaning = "The exact thin plate spline, or B-splines on a grid of this many cells"
        self._readout.html = figure_list([*fit_figures(scene.fit), ("Method", meaning, method)])
        self._map.show(scene, scene.heights, palette.HEIGHTS)
        self._second.show(scene, scene.second_map, SECOND_COLORS[scene.request.second_map])
        self._show_headings()
        for plot in self._plots:
            plot.show(scene)

    def _show_headings(self, *_: object) -> None:
        scene, chosen = self._surface.drawn_scene, self._surface.settings.surface_map
        sites = self._surface.sites
        title = "Fit" if sites is None else f"Fitted {sites.labels[2]}" if scene else sites.labels[2]
        zoomed = bool(self._surface.settings.surface_window)
        hint = form.paragraph("" if zoomed else "Scroll to zoom. Click to move A or B.", "credit")
        names = SECOND_MAPS | ({"slope": _slope_title(scene.sites)} if scene else {})
        self._heading.html = form.group("top", f"<h2>{escape(title)}</h2>", hint, self._view.buttons())
        tabs = form.tabs("Second map", names, chosen, "row small")
        behind = scene is None or scene.second_map is None or scene.request.second_map != chosen
        self._tabs.html = form.group("top", tabs, form.paragraph("updating…" if behind else "", "credit"))

    def _show_status(self, *_: object) -> None:
        surface, session = self._surface, self._surface.session
        background = surface.activity if surface.up_to_date and not session.reading else ""
        stopped = surface.stopped and not (session.reading or session.file_error)
        self._status.tell(self._message(), bool(surface.activity or session.reading), stopped, background)

    def _message(self) -> tuple[str, str]:
        surface, session, scene = self._surface, self._surface.session, self._surface.drawn_scene
        if session.reading:
            return "busy", READING
        if session.file_error:
            return "error", session.file_error
        if surface.activity and not surface.up_to_date:
            return "busy", surface.activity
        if surface.error:
            return "error", surface.error
        if scene is None:
            return "busy", "Computing…"
        doubt = doubt_about(surface.settings.surface_table(session.upload))
        warnings = " ".join((doubt, *scene.sites.notes, *scene.fit.warnings, scene.section_warning)).strip()
        return ("warning", warnings) if warnings else ("plain", _summary(scene))


def _slope_title(sites: Sites) -> str:
    """Such as "Slope (mm/km)", or "Slope per km" if z has no unit."""
    unit = shortened(sites.slope_unit(), LONGEST_UNIT)
    return with_unit("Slope", unit) if sites.z_unit else f"Slope {unit}".strip()


def _summary(scene: SurfaceScene) -> str:
    fit, drawn = scene.fit, scene.points.x.size
    how = "set by hand" if fit.rule in (None, MANUAL) else f"chosen by {RULE_NAMES[str(fit.rule)]}"
    count = f"{fit.n:,} sites" + (f" ({drawn:,} drawn)" if drawn < fit.n else "")
    distance = "" if fit.distortion is None else f" Fitted {distance_words(fit.distortion)}."
    return f"{scene.sites.name}: {count}, m = {fit.m}, λ\N{NO-BREAK SPACE}{how}.{distance}"
