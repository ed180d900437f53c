"""Cells to numbers: decimal marks, thousands separators, Fortran exponents and units."""

import re
from collections import Counter

import numpy as np

from smoothing.data.reading.cells import MISSING, NUMBER, NUMBER_PATTERNS
from smoothing.data.reading.column import CellColumn
from smoothing.data.reading.table import Findings, counted, quoted

_NEVER_GROUPED = re.compile(r"\D*0")
_BARE_EXPONENT = re.compile(r"(?<=\d)(?=[-+]\d)")
_PLAIN = re.compile(r"[-+]?9*\.?9*([eE][-+]?9+)?")
_FLAG = re.compile(r"[b-fnprsuz]{1,2}|[*#†]")  # agencies' marks for estimated, provisional and so on
_MULTIPLIERS = {"k": 1e3, "K": 1e3, "M": 1e6, "mn": 1e6, "G": 1e9, "bn": 1e9, "m": 1e-3, "µ": 1e-6, "μ": 1e-6}
_CODE = re.compile(r"[-−]([6-9])\1{2,}|9{3,}")
_LEAD = re.compile(r"\D*(\d{1,3})[.,]")
_LEAST_LEAD = 32  # 987 is nearer in ratio to 32.000 than to 32,000
_OUT_OF_REACH = 30  # times the largest plain number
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
    """Whether cells such as 987 stand among those with a mark, as they would among thousands.

    A code such as -999 says nothing. Nor does 100 between 99,875 and 100,125.
    """
    whole: set[str] = set()
    leads: set[int] = set()  # what stands before the mark
    for shape, rows in column.of_kind(NUMBER).items():
        if {".", ","} & set(shape):
            leads.update(int(lead[1]) for lead in map(_LEAD.match, column.cells[rows]) if lead)
        else:
            whole.update(column.cells[rows])
    readings = {
        cell.lstrip("+-") for cell in whole if not _CODE.fullmatch(cell) or (cell == "999" and 1 in leads)
    }
    if max(map(len, readings), default=0) != 3:
        return False
    return min(leads, default=0) < _LEAST_LEAD


def parse_numbers(column: CellColumn, name: str, decimal: str, findings: Findings) -> np.ndarray | None:
    """The numbers, NaN where there is none. None if cells carry different units."""
    group = "," if decimal == "." else "."
    plain = str.maketrans(f"{decimal}dD−–(", ".ee---", f"{group} '’\xa0\u202f\u2009)$€£¥")
    values = np.full(len(column), np.nan)
    units: Counter[str] = Counter()
    marked = np.zeros(len(column), dtype=bool)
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
            marked[rows] = True
        text = re.sub("-[-+]+", "-", "\n".join(cells).translate(plain))
        if not _PLAIN.fullmatch(shape) and re.search("9[-+]9", shape):
            text = _BARE_EXPONENT.sub("e", text)
        values[rows] = np.fromiter(map(float, text.split("\n")), float, len(rows))
    for shape, rows in column.of_kind(MISSING).items():
        if "inf" in shape.lower():
            values[rows] = np.inf
    if len(units) == 1 and _is_event_mark(mark := next(iter(units)), values, marked):
        findings.note(
            f"In column {quoted(name)}, {quoted(mark)} follows {counted(units[mark], 'number')}, first in "
            f"data row {marked.argmax() + 1:,}. It is taken to mark an event, and not to multiply them."
        )
    elif units:
        partial = units.total() < column.kinds[NUMBER]
        flags = all(map(_FLAG.fullmatch, units)) and (partial or not any(map(str.isalpha, units)))
        if (len(units) > 1 and not flags) or (partial and units.keys() & _MULTIPLIERS):
            findings.note(f"Column {quoted(name)} mixes units ({', '.join(units)}), so it is text.")
            return None
        findings.note(f"In column {quoted(name)}, {quoted(', '.join(units))} by a number is ignored.")
    if grouped:
        findings.note(f'In column {quoted(name)}, "{group}" separates thousands, as in {grouped}.')
    if whole:
        return values.astype(np.int64) if np.abs(values).max() < 2**53 else _exact_integers(column, plain)
    return values


def _is_event_mark(letter: str, values: np.ndarray, marked: np.ndarray) -> bool:
    """Whether the 5 of "5 M" is in line with the plain numbers, and 5 million far beyond them."""
    own, plain = np.abs(values[marked]), np.abs(values[~marked & np.isfinite(values)])
    if letter not in _MULTIPLIERS or len(plain) <= len(own):
        return False
    beyond = own * _MULTIPLIERS[letter] > _OUT_OF_REACH * plain.max()
    return bool(((own == 0) | (beyond & (2 * own >= plain.min()))).all())


def _exact_integers(column: CellColumn, plain: dict[int, int | None]) -> np.ndarray:
    return np.array([int(cell.translate(plain)) for cell in column.cells], dtype=np.int64)
