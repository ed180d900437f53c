"""What the Export section offers, and the file that each choice gives."""

from collections.abc import Callable
from typing import Any

from smoothing import export
from smoothing.analysis.options import WHAT_CURVE
from smoothing.dashboard.curve.scene import Scene
from smoothing.dashboard.session.downloads import File, file_name
from smoothing.data.formats import parse_whole_number
from smoothing.errors import InputError
from smoothing.export.tables import MOST_GRID_POINTS

# Each table's label, and what makes it if it is not the fit itself.
TABLES: dict[str, tuple[str, Callable[[export.Analysis], Any] | None]] = {
    "data": ("The fit at the data", None),
    "grid": ("The fit on an even grid", None),
    "criteria": ("The criteria over λ", export.criteria_table),
    "peaks": ("Peaks, with their widths and areas", export.peaks_table),
    "range": ("The area and the mean slope", export.measures_table),
    "crossings": ("Crossings", export.crossings_table),
    "features": ("Turning and inflection points", export.features_table),
    "coefficients": ("The regressors' coefficients", export.coefficients_table),
}


def table_file(name: str, kind: str, scene: Scene, points: str = "") -> File:
    """One of `TABLES`. `points` is the size of the grid, as the visitor typed it."""
    if name == "range" and not scene.measured.request.between:
        raise InputError("There is no range yet. Choose one under Measure, in Area and slope.")
    if name == "crossings" and not scene.measured.request.crossings:
        raise InputError("There is no level yet. Type one under Measure, in Crossings.")
    if name == "coefficients" and not scene.fit.basis_names:
        raise InputError(f"This fit has no coefficients. Add a step or a column under “{WHAT_CURVE}”")
    if make := TABLES[name][1]:
        content = export.table_bytes(make(_analysis(scene)), kind, scene.dataset.provenance.doubts)
        return _named(scene, f"{name}.{kind}", content)
    if name == "grid":
        count = parse_whole_number("The count of grid points", points, 2, MOST_GRID_POINTS)
        return _named(scene, f"grid.{kind}", export.results_bytes(_analysis(scene), kind, count))
    return _named(scene, f"fit.{kind}", export.results_bytes(_analysis(scene), kind))


def figure_file(kind: str, style: str, panels: tuple[str, ...], scene: Scene, letters: bool = False) -> File:
    if not panels:
        raise InputError("Choose at least one panel for the figure.")
    figure = export.figure_bytes(_analysis(scene), kind, style=style, panels=panels, letters=letters)
    return _named(scene, f"{style}.{kind}", figure)


def report_file(scene: Scene) -> File:
    return _named(scene, "report.html", export.report_html(_analysis(scene)).encode())


def interactive_file(scene: Scene) -> File:
    return _named(scene, "interactive.html", export.interactive_html(_analysis(scene)).encode())


def script_file(scene: Scene) -> File:
    return _named(scene, "fit.py", export.snippet(_analysis(scene)).encode())


def listings(scene: Scene) -> list[tuple[str, str]]:
    """Code to show, by title: the script without its data, and the equal calls of other programs."""
    analysis = _analysis(scene)
    others = [(f"The same fit in {program}", call) for program, call in export.equivalents(analysis).items()]
    return [("The script, without its data", export.snippet(analysis, abridged=True)), *others]


def _analysis(scene: Scene) -> export.Analysis:
    snapshot = scene.snapshot
    return export.Analysis(
        scene.dataset,
        scene.fit,
        scene.smoother,
        snapshot.sigma,
        snapshot.model,
        snapshot.shown,
        measures=scene.measured.request,
    )


def _named(scene: Scene, ending: str, content: bytes) -> File:
    return file_name(scene.dataset.name, ending), content
