"""Many series in one file: a table, a workbook or a figure."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.analysis import Analysis
from smoothing.analysis.comparison import MOST_BANDS, MOST_NAMED, SeriesComparison
from smoothing.analysis.figure_sizes import USUAL_SIZE
from smoothing.analysis.measure_options import TABLES
from smoothing.analysis.picture import SMALL, Shown
from smoothing.data.reading.deferred import pd
from smoothing.export.figures import HEIGHTS, figure_file
from smoothing.export.measure_tables import table_columns
from smoothing.export.spreadsheets import table_bytes
from smoothing.export.strokes import label_x, label_y, line, plain
from smoothing.export.tables import Columns, named_frame, result_columns
from smoothing.export.xlsx import workbook_bytes
from smoothing.solver.runtime.progress import counted

KEY_HEIGHT = 0.055  # of a panel
USUAL = Shown()
LONGEST_NAME = 24  # in a legend


def summary_table(compared: SeriesComparison) -> pd.DataFrame:
    return compared.summary.rename(columns=compared.headings)


def _named(name: str, columns: Columns) -> pd.DataFrame:
    return named_frame([("series", np.full(len(columns[0][1]), name, dtype=object)), *columns])


def stacked_table(
    compared: SeriesComparison, make: Callable[[Analysis], pd.DataFrame], shown: Shown = USUAL
) -> pd.DataFrame:
    """Each series' own table, one below the other, after a column of their names."""
    parts = []
    for name in counted("Tabulating", list(compared.datasets)):
        table = make(compared.analysis(name, shown))
        parts.append(_named(name, [(heading, table[heading].to_numpy()) for heading in table]))
    return pd.concat(parts, ignore_index=True)


def results_bytes(
    compared: SeriesComparison, kind: str, grid: int | None = None, shown: Shown = USUAL
) -> bytes:
    """A row for each point of each series. A workbook has the summary, the curves and their derivatives."""
    sheets: dict[str, list[pd.DataFrame]] = {"Curves": [], "Derivatives": []}
    for name in counted("Tabulating", list(compared.datasets)):
        curve, derivatives, others = result_columns(compared.analysis(name, shown), grid)
        if kind == "xlsx":
            sheets["Curves"].append(_named(name, curve + others))
            sheets["Derivatives"].append(_named(name, curve[:1] + derivatives))
        else:
            sheets["Curves"].append(_named(name, curve + derivatives + others))
    tables = {title: pd.concat(parts, ignore_index=True) for title, parts in sheets.items() if parts}
    if kind != "xlsx":
        return table_bytes(tables["Curves"], kind)
    for name, own in compared.tables.items():
        if name in compared.measured_pair:
            own = own | {compared.pair_name(compared.pair): compared.measured_pair[name]}
        elif not TABLES[name].asked_by:  # the summary has all of it
            continue
        if parts := [_named(series, table_columns(table, compared.axes)) for series, table in own.items()]:
            tables[TABLES[name].sheet] = pd.concat(parts, ignore_index=True)
    return workbook_bytes({"Summary": summary_table(compared), **tables}, compared.series.provenance.doubts)


def _panel(axes: Any, compared: SeriesComparison, nu: int) -> list[Any]:
    count, lines = len(compared.fits), []
    for name, style in zip(counted("Drawing", list(compared.datasets)), cycle(palette.SERIES)):
        picture = compared.picture(name, nu)
        picture = picture if count <= 10 * MOST_NAMED else replace(picture, medium=SMALL)
        curve = picture.curve if count <= MOST_BANDS else picture.bare_curve
        if curve.band:
            axes.fill_between(curve.x, *curve.band, color=style.color, alpha=palette.BAND_OPACITY, lw=0)
        if count <= MOST_BANDS and not nu:
            cloud = picture.points
            marker = "o" if cloud.y.size < 400 else "."
            axes.plot(cloud.x, cloud.y, marker, color=style.color, alpha=0.5, markeredgewidth=0)
        thin = {"color": style.color, "lw": 0.6, "alpha": 0.8}
        lines += axes.plot(curve.x, curve.y, **line(style) if count <= MOST_NAMED else thin)
        if under := picture.under:
            axes.plot(under.x, under.y, **line(palette.BASELINE) | thin)
    label_y(axes, compared.y_label(nu) + (" − baseline" if picture.subtract else ""), compared.axes, nu)
    return lines


def comparison_figure(
    compared: SeriesComparison, kind: str, style: str = USUAL_SIZE, nu: int = 1, letters: bool = False
) -> bytes:
    """The fits, above their derivatives of order `nu`."""
    heights = [HEIGHTS["fit"], HEIGHTS["derivative"]]
    count = len(compared.datasets)
    key_height = KEY_HEIGHT * count if style == "column" and count <= MOST_NAMED else 0  # the legend is below

    def draw(figure: Any) -> None:
        upper, lower = figure.subplots(2, sharex=True, height_ratios=heights)
        lines = _panel(upper, compared, 0)
        _panel(lower, compared, nu)
        label_x(lower, compared.axes)
        figure.align_ylabels()
        if len(lines) > MOST_NAMED:
            upper.set_title(f"{len(lines):,} series", loc="right", fontsize="medium")
            return
        below: dict[str, Any] = {"loc": "outside lower center", "ncols": 2, "fontsize": "small"}
        place = below if key_height else {"loc": "outside right upper"}
        legend = figure.legend(lines, ["name"] * len(lines), **place)
        for text, name in zip(legend.get_texts(), map(plain, compared.datasets), strict=True):
            half = LONGEST_NAME // 2
            short = name if len(name) <= LONGEST_NAME else f"{name[:half]}…{name[-half:]}"
            text.set(text=short, parse_math=False)

    return figure_file(draw, kind, style, sum(heights) + key_height, letters)
