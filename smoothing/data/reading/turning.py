"""Tables with a series in each row: recognise them, and turn the rows into columns."""

from __future__ import annotations

import re
from itertools import takewhile

import numpy as np

from smoothing.data.reading import limits
from smoothing.data.reading.cells import EMPTY, NUMBER, TEXT, count_values, kinds_of
from smoothing.data.reading.grid import Grid, cells_at
from smoothing.data.reading.header import unique_names
from smoothing.data.reading.layout import Layout
from smoothing.data.reading.table import Findings, counted, quoted

_FEWEST_READINGS, _PLAINLY_LONG, _ROWS_JUDGED = 5, 8, 200
_SMOOTH = 0.5  # the mean square step over the variance, which is 2 for values in no order
_NUMBERED = re.compile(r"(\D+?)[ _]*(\d+(?:[.,]\d+)?)(\D*)")


def looks_turned(grid: Grid, layout: Layout) -> tuple[bool, bool]:
    """Whether the series seem to be in rows, and whether that is in doubt."""
    if not 1 < len(layout.rows) <= limits.MAX_COLUMNS or len(layout.positions) < _FEWEST_READINGS:
        return False, False
    rows = [grid.rows[index] for index in layout.rows]
    labels, readings = _parts(rows)
    heading = cells_at(grid.rows[layout.header_row - 1], readings) if layout.header_row else []
    has_names = any(not name.startswith("column ") for name in list(layout.columns)[1:])
    named = has_names and len(set(heading)) != 1
    if len(readings) < _FEWEST_READINGS or len(readings) < len(layout.positions) - 3:
        return False, False
    if named and not _numbered(heading):
        return False, False
    values = np.array([_numbers(cells_at(row, readings)) for row in rows[:_ROWS_JUDGED]])
    steps = np.diff(values[:, 0])
    is_ordered = len(rows) > 3 and ((steps > 0).all() or (steps < 0).all())
    has_x_column = is_ordered or np.isnan(values[:, 0]).all()
    along, down = _roughness(values), _roughness(values.T)
    is_wide = len(readings) >= len(rows)
    if labels and _are_distinct(rows, labels):
        if len(readings) < _PLAINLY_LONG:
            return False, along < 2 * _SMOOTH and not (named or has_x_column)
        has_x_row = _is_even(values[0]) and not named
        is_smooth_along = along < (min(_SMOOTH, down) if named else _SMOOTH)
        if has_x_row or (is_smooth_along and not has_x_column) or (is_wide and not named):
            return True, not (has_x_row or (along < _SMOOTH and is_wide and not named))
        return False, along < _SMOOTH or not (named or has_x_column)
    if labels or named or len(readings) < _PLAINLY_LONG:
        return False, False
    if has_x_column:  # which may only number the series
        return False, len(readings) >= 2 * len(rows) and _roughness(values[:, 1:]) < _SMOOTH
    turned = along < min(_SMOOTH, down) and is_wide
    return turned, turned or len(readings) >= 2 * len(rows)


def turn(grid: Grid, layout: Layout, findings: Findings) -> Layout:
    """Each row of the table as a column, named by its label. The row of names, if any, comes first."""
    _, readings = _parts([grid.rows[index] for index in layout.rows])

    def is_series(index: int) -> bool:
        """One whose every reading failed is a series too."""
        cells = cells_at(grid.rows[index], readings)
        is_filled = index not in grid.comments and 2 * cells.count("") < len(cells)
        return is_filled and (len(set(cells)) == 1 < len(cells) or count_values(kinds_of(cells)) > 0)

    first, last, header_row = layout.rows[0], layout.rows[-1], layout.header_row
    top = header_row if header_row and not is_series(header_row - 1) else 0
    above = range(first - 1, top - 1, -1)
    below = range(last + 1, len(grid.rows))
    adjoining = (*takewhile(is_series, above), *takewhile(is_series, below))
    lines = sorted({*layout.rows, *filter(is_series, range(first, last)), *adjoining})
    header_row = 0 if header_row - 1 in lines else header_row
    limits.enforce(len(lines), limits.MAX_COLUMNS, "series in rows")
    labels, readings = _parts([grid.rows[index] for index in lines])
    if header_row and not labels and kinds_of(cells_at(grid.rows[header_row - 1], readings[:1])) == TEXT:
        labels, readings = readings[:1], readings[1:]  # series that go by a number, such as a year
    lines = [header_row - 1, *lines] if header_row else lines
    names = [" ".join(filter(None, cells_at(grid.rows[index], labels))) for index in lines]
    series = [cells_at(grid.rows[index], readings) for index in lines]
    if header_row and (numbered := _numbered(series[0])):
        names[0], series[0] = numbered
    elif labels and not names[0]:
        names[0] = "x"
    findings.notes += grid.notes
    findings.note(
        f"The series are in rows, so each of lines {lines[0] + 1} to {lines[-1] + 1} became a column."
    )
    if unused := sorted({i for i, pattern in enumerate(grid.kinds) if pattern.strip()} - set(lines)):
        example = f"line {unused[0] + 1}, {quoted(grid.text(unused[0]))}"
        findings.note(f"Left out {counted(len(unused), 'other line')} (first: {example}).")
    return Layout(dict(zip(unique_names(names), series, strict=True)), [], lines, header_row)


def _are_distinct(rows: list[list[str]], columns: list[int]) -> bool:
    return len({tuple(cells_at(row, columns)) for row in rows}) == len(rows)


def _parts(rows: list[list[str]]) -> tuple[list[int], list[int]]:
    """The columns of labels, which stand before the readings or else after them, and those of readings."""
    kinds = [kinds_of(row) for row in rows]
    width = max(map(len, kinds))
    columns = ["".join(column) for column in zip(*(row.ljust(width, EMPTY) for row in kinds), strict=True)]
    filled = [j for j, column in enumerate(columns) if column.strip()]
    before = list(takewhile(lambda j: columns[j].count(TEXT) > count_values(columns[j]), filled))
    rest = filled[len(before) :]
    if before and len(rest) > 1 and not _are_distinct(rows, before):
        # A number may complete a label, as in a plate's row and column.
        whole = [all(cells_at(row, [j])[0].isdecimal() for row in rows) for j in rest[:2]]
        if whole == [True, False] and _are_distinct(rows, before + rest[:1]):
            before, rest = before + rest[:1], rest[1:]
    after = list(takewhile(lambda j: not count_values(columns[j]), reversed(rest)))
    if before or not after:
        return before, rest
    return after[::-1], rest[: -len(after)]


def _numbered(names: list[str]) -> tuple[str, list[str]] | None:
    """The word and the numbers of names such as "Cycle 1", "Cycle 2"."""
    parts = [match.groups() for name in names if (match := _NUMBERED.fullmatch(name))]
    if len(parts) < len(names) or len({(word, unit) for word, _, unit in parts}) != 1:
        return None
    word, _, unit = parts[0]
    return f"{word} {unit.strip()}".strip(" =_"), [number for _, number, _ in parts]


def _numbers(cells: list[str]) -> list[float]:
    """Near enough to judge a shape by."""
    found = (re.match(r"[-+]?\d*\.?\d+([eE][-+]?\d\d?)?", cell.replace(",", ".")) for cell in cells)
    return [
        float(match[0]) if match and kind == NUMBER else np.nan
        for match, kind in zip(found, kinds_of(cells), strict=True)
    ]


def _roughness(series: np.ndarray) -> float:
    """That of the smoother of the series, since some may be blanks that hold only noise."""
    known = (row[np.isfinite(row)] for row in series)
    ratios = [np.mean(np.diff(row) ** 2) / row.var() for row in known if len(row) > 2 and row.var() > 0]
    return float(np.quantile(ratios, 0.25)) if ratios else np.inf


def _is_even(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return bool(steps[0] and (np.abs(steps - steps[0]) <= 0.05 * abs(steps[0])).all())
