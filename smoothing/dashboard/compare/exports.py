"""The Compare section's files."""

from dataclasses import replace

from smoothing.analysis.picture import Shown
from smoothing.dashboard.compare.scene import CompareScene
from smoothing.dashboard.session.downloads import File, file_name
from smoothing.export import table_bytes
from smoothing.export.many_files import comparison_figure, results_bytes, summary_table

FILES = {"series.xlsx": "Workbook", "series.csv": "Fits as CSV", "summary.csv": "Summary"}


def comparison_file(ending: str, scene: CompareScene) -> File:
    (subject, kind), nu = ending.split("."), scene.request.derivative
    compared = replace(scene.compared, pair=scene.pair if scene.difference else ())
    if subject == "summary":
        content = table_bytes(summary_table(compared), kind, compared.series.provenance.doubts)
    else:
        content = results_bytes(compared, kind, shown=Shown(nu))
    return file_name(scene.dataset.name, ending), content


def figure_file(kind: str, size: str, letters: bool, scene: CompareScene) -> File:
    content = comparison_figure(scene.compared, kind, size, scene.request.derivative, letters)
    return file_name(scene.dataset.name, f"series.{kind}"), content
