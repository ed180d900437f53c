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


def fit_file(kind: str, scene: Scene) -> File:
    return _named(scene, f"fit.{kind}", export.results_bytes(_analysis(scene), kind))


def grid_file(kind: str, points: str, scene: Scene) -> File:
    """The fit on an even grid. `points` is as the visitor typed it."""
    count = parse_whole_number("The count of grid points", points, 2, MOST_GRID_POINTS)
    return _named(scene, f"grid.{kind}", export.results_bytes(_analysis(scene), kind, count))


def criteria_file(kind: str, scene: Scene) -> File:
    return _table_file(export.criteria_table, "criteria", kind, scene)


def features_file(kind: str, scene: Scene) -> File:
    return _table_file(export.features_table, "features", kind, scene)


def peaks_file(kind: str, scene: Scene) -> File:
    return _table_file(export.peaks_table, "peaks", kind, scene)


def range_file(kind: str, scene: Scene) -> File:
    if not scene.measured.request.between:
        raise InputError("There is no range yet. Choose one under Measure, in Area and slope.")
    return _table_file(export.measures_table, "range", kind, scene)


def crossings_file(kind: str, scene: Scene) -> File:
    if not scene.measured.request.crossings:
        raise InputError("There is no level yet. Type one under Measure, in Crossings.")
    return _table_file(export.crossings_table, "crossings", kind, scene)


def coefficients_file(kind: str, scene: Scene) -> File:
    if not scene.fit.basis_names:
        raise InputError(f"This fit has no coefficients. Add a step or a column under “{WHAT_CURVE}”")
    return _table_file(export.coefficients_table, "coefficients", kind, scene)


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


def _table_file(make: Callable[[export.Analysis], Any], subject: str, kind: str, scene: Scene) -> File:
    content = export.table_bytes(make(_analysis(scene)), kind, scene.dataset.provenance.doubts)
    return _named(scene, f"{subject}.{kind}", content)


def _named(scene: Scene, ending: str, content: bytes) -> File:
    return file_name(scene.dataset.name, ending), content
