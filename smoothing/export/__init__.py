"""Files out: tables, figures, a report and code, all from one `Analysis`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from smoothing.analysis.analysis import Analysis
from smoothing.export.measure_tables import (
    crossings_table,
    features_table,
    measures_table,
    peaks_table,
    results_bytes,
)
from smoothing.export.spreadsheets import table_bytes
from smoothing.export.tables import coefficients_table, criteria_table, results_table

if TYPE_CHECKING:
    from smoothing.export.code import equivalents, snippet
    from smoothing.export.figures import figure_bytes
    from smoothing.export.interactive import interactive_html
    from smoothing.export.report import report_html
else:
    _DEFERRED = {
        "equivalents": "code",
        "snippet": "code",
        "figure_bytes": "figures",
        "interactive_html": "interactive",
        "report_html": "report",
    }

    def __getattr__(name: str) -> Any:
        """A command that writes no figure, page or script does not wait for their imports."""
        if name not in _DEFERRED:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_DEFERRED[name]}"), name)
