"""The Surface section's downloads, all of the current fit."""

from functools import partial

from smoothing.dashboard.session.downloads import Downloads, File, Maker, file_name
from smoothing.dashboard.surface.composer import SurfaceScene
from smoothing.dashboard.surface.lab import SurfaceLab
from smoothing.dashboard.views.files.figure_controls import FigureControls
from smoothing.dashboard.views.files.name_fields import site_name_fields
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.controls import ROW
from smoothing.dashboard.views.widgets.lazy_section import LazySection
from smoothing.data.formats import parse_whole_number
from smoothing.data.sites import MOST_COLUMNS
from smoothing.export import maps, table_bytes
from smoothing.export.code import surface_snippet

FILES = (
    {"grid.csv": "Grid as CSV", "grid.asc": "ESRI ASCII grid"},
    {"sites.csv": "Sites as CSV", "sites.xlsx": "Sites as xlsx"},
    {"fit.py": "Python script"},
)
GRID_HELP = f"The exported grid's cells along its longer side, from 2 to {MOST_COLUMNS:,}."


def surface_export_section(lab: SurfaceLab, downloads: Downloads) -> LazySection:
    return LazySection(
        "Export",
        lambda section: [*MapFigure(lab, downloads, section.toggle).items, SurfaceExports(downloads).form],
        sticky=True,
    )


class MapFigure(FigureControls):
    download_word = "Map as"
    has_panels = False

    def name_fields(self, scene: SurfaceScene | None) -> list[str]:
        return site_name_fields(self.settings, scene.sites if scene else None)

    def maker(self, kind: str) -> Maker:
        return partial(map_file, kind, self.settings.figure_size)


def map_file(kind: str, size: str, scene: SurfaceScene) -> File:
    return file_name(scene.sites.name, f"map.{kind}"), maps.map_bytes(scene.sites, scene.fit, kind, size)


class SurfaceExports:
    def __init__(self, downloads: Downloads) -> None:
        self._downloads, self._cells = downloads, str(maps.GRID)
        html = form.text_field("cells", "Grid cells", GRID_HELP, self._cells)
        html += "".join(map(form.downloads, FILES))
        self.form = form.Form(self._on_input, html=html, **ROW)

    def _on_input(self, name: str, value: str) -> None:
        if name == "cells":
            self._cells = value
        elif any(value in row for row in FILES):
            self._downloads.make_from_fit(partial(surface_file, value, self._cells))


def surface_file(ending: str, cells: str, scene: SurfaceScene) -> File:
    """`cells` is as the visitor typed it."""
    (subject, kind), sites, fit = ending.split("."), scene.sites, scene.fit
    if subject == "fit":
        content = surface_snippet(sites, fit, scene.request.average_ties).encode()
    elif subject == "sites":
        content = table_bytes(maps.sites_table(sites, fit), kind, sites.provenance.doubts)
    else:
        count = parse_whole_number("Grid cells", cells, 2, MOST_COLUMNS)
        content = (
            maps.ascii_grid(sites, fit, count)
            if kind == "asc"
            else table_bytes(maps.grid_table(sites, fit, count), kind, sites.provenance.doubts)
        )
    return file_name(sites.name, ending), content
