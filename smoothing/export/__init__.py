"""Files out: tables, figures, a report and code, all from one `Analysis`."""

from smoothing.analysis.analysis import Analysis
from smoothing.export.code import equivalents, snippet
from smoothing.export.figures import figure_bytes
from smoothing.export.interactive import interactive_html
from smoothing.export.measure_tables import (
    crossings_table,
    features_table,
    measures_table,
    peaks_table,
    results_bytes,
)
from smoothing.export.report import report_html
from smoothing.export.spreadsheets import table_bytes
from smoothing.export.tables import coefficients_table, criteria_table, results_table
