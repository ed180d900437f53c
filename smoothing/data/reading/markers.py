"""Rows that mark an event among the readings: a code such as -1 in place of the time, and zeros."""

import re

import numpy as np

from smoothing.data.reading.body import Body
from smoothing.data.reading.grid import Grid

_CODE = re.compile(r"-[1-9]([.,]0*)?")
_ZERO = re.compile(r"[-+]?0([.,]0*)?")
_WHOLE = re.compile(r"[-+]?\d+([.,]0*)?")
_READINGS_PER_MARKER = 4
_FEWEST_COLUMNS = 3


def marker_rows(grid: Grid, body: Body) -> set[int]:
    if body.width < _FEWEST_COLUMNS:
        return set()
    rows = grid.rows
    marked = [index for index in body.rows if rows[index][0].startswith("-")]
    if not marked or len(marked) * (_READINGS_PER_MARKER + 1) > len(body.rows):
        return set()
    if not all(_CODE.fullmatch(rows[index][0]) and _is_padded(rows[index][: body.width]) for index in marked):
        return set()
    markers = set(marked)
    readings = [rows[index][: body.width] for index in body.rows if index not in markers]
    try:
        steps = np.diff([float(row[0].replace(",", ".")) for row in readings])
    except ValueError:
        return set()
    if (steps < 0).any() or not steps.any() or 2 * sum(map(_is_padded, readings)) > len(readings):
        return set()
    if marked != body.rows[: len(marked)]:
        return markers
    # At the top a negative time is in order, so it must also be out of step, with nothing measured.
    unmeasured = all(_WHOLE.fullmatch(cell) for index in marked for cell in rows[index] if cell)
    return markers if unmeasured and 0 < np.median(steps) < 1 and len(marked) == 1 else set()


def may_hold_markers(first: np.ndarray, last: np.ndarray) -> bool:
    """A quick look at a large file's first and last columns."""
    codes, readings = first[first < 0], last[first < 0]
    return bool(codes.size and np.isin(codes, range(-9, 0)).all() and (readings == 0).all())


def _is_padded(cells: list[str]) -> bool:
    zeros = [bool(_ZERO.fullmatch(cell)) for cell in cells[1:]]
    return bool(zeros) and zeros[-1] and 2 * sum(zeros) >= len(zeros)
