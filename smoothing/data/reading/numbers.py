"""Cells to numbers: decimal marks, thousands separators, Fortran exponents and units."""

import re
from collections import Counter

import numpy as np

from smoothing.data.reading.cells import MISSING, NUMBER, NUMBER_PATTERNS
from smoothing.data.reading.column import CellColumn
from smoothing.data.reading.table import Findings, quoted

_NEVER_GROUPED = re.compile(r"\D*0")
_BARE_EXPONENT = re.compile(r"(?<=\d)(?=[-+]\d)")
_PLAIN = re.compile(r"[-+]?9*\.?9*([eE][-+]?9+)?")
_FLAG = re.compile(r"[b-fnprsuz]{1,2}|[*#†]")  # agencies' marks for estimated, provisional and so on
_MULTIPLIERS = {"k", "K", "M", "G", "m", "µ", "μ", "bn", "mn"}
_INT64_DIGITS = 18


def decimal_votes(column: CellColumn) -> tuple[Counter[str], str | None]:
    """How many cells need each decimal mark, and a cell such as 1,234 that takes either."""
    votes: Counter[str] = Counter()
    open_cell = None
    for shape, rows in column.of_kind(NUMBER).items():
        fitting = [mark for mark, pattern in NUMBER_PATTERNS.items() if pattern.fullmatch(shape)]
        present = [mark for mark in ".," if mark in shape]
        if len(fitting) == 1:
            votes[fitting[0]] += len(rows)
        elif present and ("e" in shape.lower() or any(map(_NEVER_GROUPED.match, column.cells[rows]))):
            votes[present[0]] += len(rows)
        elif present:
            open_cell = column.cells[rows[0]]
    return votes, open_cell


def mixes_whole_numbers(column: CellColumn) -> bool:
    """Whether cells such as 987 stand among those with a mark, as they would among thousands."""
    whole = {shape.lstrip("+-") for shape in column.of_kind(NUMBER) if not {".", ","} & set(shape)}
    return max(map(len, whole), default=0) == 3


def parse_numbers(column: CellColumn, name: str, decimal: str, findings: Findings) -> np.ndarray | None:
    """The numbers, NaN where there is none. None if cells carry different units."""
    group = "," if decimal == "." else "."
    plain = str.maketrans(f"{decimal}dD−–(", ".ee---", f"{group} '’\xa0\u202f\u2009)$€£¥")
    values = np.full(len(column), np.nan)
    units: Counter[str] = Counter()
    whole, grouped = column.kinds[NUMBER] == len(column), None
    for shape, rows in column.of_kind(NUMBER).items():
        match = NUMBER_PATTERNS[decimal].fullmatch(shape)
        whole = whole and bool(re.fullmatch(rf"[-+]?9{{1,{_INT64_DIGITS}}}", shape))
        if not match:
            continue
        cells = column.cells[rows].tolist()
        if group in shape:
            grouped = cells[0]
        if match["unit"]:
            start, end = match.span("unit")
            cells = [cell[:start] + cell[end:] for cell in cells]
        if match["minus"]:  # accounting programs write 2.5- for -2.5
            at = match.start("minus")
            cells = ["-" + cell[:at] + cell[at + 1 :] for cell in cells]
        if unit := (match["unit"] or match["currency"] or "").strip():
            units[unit] += len(rows)
        text = re.sub("-[-+]+", "-", "\n".join(cells).translate(plain))
        if not _PLAIN.fullmatch(shape) and re.search("9[-+]9", shape):
            text = _BARE_EXPONENT.sub("e", text)
        values[rows] = np.fromiter(map(float, text.split("\n")), float, len(rows))
    for shape, rows in column.of_kind(MISSING).items():
        if "inf" in shape.lower():
            values[rows] = np.inf
    if units:
        partial = units.total() < column.kinds[NUMBER]
        flags = all(map(_FLAG.fullmatch, units)) and (partial or not any(map(str.isalpha, units)))
        if (len(units) > 1 and not flags) or (partial and units.keys() & _MULTIPLIERS):
            findings.notes.append(f"Column {quoted(name)} mixes units ({', '.join(units)}), so it is text.")
            return None
        findings.notes.append(f"In column {quoted(name)}, {quoted(', '.join(units))} by a number is ignored.")
    if grouped:
        findings.notes.append(f'In column {quoted(name)}, "{group}" separates thousands, as in {grouped}.')
    if whole:
        return values.astype(np.int64) if np.abs(values).max() < 2**53 else _exact_integers(column, plain)
    return values


def _exact_integers(column: CellColumn, plain: dict[int, int | None]) -> np.ndarray:
    return np.array([int(cell.translate(plain)) for cell in column.cells], dtype=np.int64)
