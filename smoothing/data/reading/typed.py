"""Named columns of cells to a typed DataFrame."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from smoothing.data.reading.calendar import add_counted_dates, join_calendar_columns, join_dates_and_clocks
from smoothing.data.reading.cells import EMPTY, MISSING, NUMBER, TEXT, TIME
from smoothing.data.reading.column import CellColumn, Cells
from smoothing.data.reading.deferred import pd
from smoothing.data.reading.header import uniquely_named
from smoothing.data.reading.numbers import decimal_votes, mixes_whole_numbers, parse_numbers
from smoothing.data.reading.respelling import DATE_NAME, respell
from smoothing.data.reading.table import Ambiguity, Dialect, Findings, counted, quoted
from smoothing.data.reading.times import is_clock, parse_times
from smoothing.data.time_axis import AXIS_UNITS, ZONES, usual_unit
from smoothing.errors import InputError

_COMPACT_DATE = re.compile(r"(1[789]|20)\d\d(0[1-9]|1[0-2])((0[1-9]|[12]\d|3[01])(\d\d){0,3})?")


def build_frame(source: Mapping[str, Cells], asked: Dialect, findings: Findings) -> pd.DataFrame:
    """Columns that are already arrays of numbers pass through."""
    source = _respelled(source, findings)
    columns = {
        name: CellColumn(cells) if isinstance(cells, list) else cells
        for name, cells in source.items()
        if not isinstance(cells, np.ndarray)
    }
    kinds = {name: _kind(name, column) for name, column in columns.items()}
    decimals = _decimal_marks({n: c for n, c in columns.items() if kinds[n] == NUMBER}, asked, findings)
    typed: dict[str, np.ndarray] = {}
    for name, cells in source.items():
        if isinstance(cells, np.ndarray):
            values = cells
        elif kinds[name] == NUMBER:
            numbers = parse_numbers(columns[name], name, decimals[name], findings)
            values = _checked(numbers, columns[name], name, findings)
        elif kinds[name] == TIME:
            times = parse_times(columns[name], name, asked.date_order, findings)
            values = _checked(times, columns[name], name, findings)
        else:
            values = columns[name].cells
            _note_digits_in_text(columns[name], name, findings)
        if values.dtype.kind == "f" and np.isinf(values).any():
            infinite = np.isinf(values)
            findings.note(
                f"Column {quoted(name)} is infinite in {counted(int(infinite.sum()), 'row')}, first in "
                f"data row {infinite.argmax() + 1:,}. Those are treated as missing."
            )
            values = np.where(infinite, np.nan, values)
        typed[name] = np.where(values == "", np.array(None), values) if values.dtype == object else values
    _note_gaps(typed, findings)
    clocks = {n: c for n, c in columns.items() if typed[n].dtype.kind == "M" and is_clock(c)}
    typed = join_calendar_columns(typed, findings)
    typed = join_dates_and_clocks(typed, clocks, findings)
    typed = add_counted_dates(typed, findings)
    if not any(values.dtype.kind in "fi" and not np.isnan(values).all() for values in typed.values()):
        raise InputError("The file has no column of numbers, only text or dates.")
    if findings.decimal == ",":
        findings.note("The decimal mark is a comma.")
    frame = pd.DataFrame(typed, copy=False)
    if findings.zones:
        frame.attrs[ZONES] = findings.zones
    for name, values in typed.items():
        if values.dtype.kind == "m":
            frame.attrs.setdefault(AXIS_UNITS, {})[name] = usual_unit(values / np.timedelta64(1, "s"))
    return frame


def _respelled(source: Mapping[str, Cells], findings: Findings) -> dict[str, Cells]:
    pairs: list[tuple[str, Cells]] = []
    for name, cells in source.items():
        pairs += respell(name, cells, findings).items() if isinstance(cells, list) else [(name, cells)]
    return uniquely_named(pairs)


def _is_mostly_status(column: CellColumn) -> bool:
    """Many readings among a few repeated words, such as OVER or ERR."""
    words, numbers = (
        {cell for rows in column.of_kind(kind).values() for cell in column.cells[rows]}
        for kind in (TEXT, NUMBER)
    )
    return len(words) <= 3 and len(numbers) > len(words)


def _note_digits_in_text(column: CellColumn, name: str, findings: Findings) -> None:
    begun = [rows for shape, rows in column.of_kind(TEXT).items() if shape.lstrip("+-<>.")[:1] == "9"]
    if 2 * sum(map(len, begun)) > len(column):
        example = quoted(column.cells[begun[0][0]])
        findings.note(f"Column {quoted(name)} is kept as text: {example} is not a number or a date.")


def _kind(name: str, column: CellColumn) -> str:
    numbers, times, texts = (column.kinds[kind] for kind in (NUMBER, TIME, TEXT))
    if numbers + times < texts or not numbers + times:
        return NUMBER if numbers and _is_mostly_status(column) else TEXT
    if times >= numbers or (times and "9999" in column.rows_by_shape and times > numbers / 2):
        return TIME
    shapes = list(column.of_kind(NUMBER).items())
    if len(shapes) == 1 and set(shapes[0][0]) == {"9"}:
        cells = column.cells[shapes[0][1]]
        telling = DATE_NAME.search(name) or (len(cells[0]) >= 8 and len(set(cells[:100])) > 3)
        if telling and all(map(_COMPACT_DATE.fullmatch, cells)):
            return TIME
    return NUMBER


def _decimal_marks(columns: dict[str, CellColumn], asked: Dialect, findings: Findings) -> dict[str, str]:
    """Each column's own evidence decides, then the other columns', then the separator's custom."""
    ballots = {name: decimal_votes(column) for name, column in columns.items()}
    if asked.decimal:
        findings.decimal = asked.decimal
        # The mark that is asked for would lose the numbers of a column that can only take the other.
        return {
            name: next(iter(votes)) if len(votes) == 1 and not cell else asked.decimal
            for name, (votes, cell) in ballots.items()
        }
    total = sum((votes for votes, _ in ballots.values()), Counter[str]())
    open_cells = [cell for _, cell in ballots.values() if cell]
    if total:
        findings.decimal = total.most_common(1)[0][0]
        unsettled = (cell for votes, cell in ballots.values() if cell and "," in cell and not votes)
        if findings.decimal == "." and asked.separator == ";" and (first := next(unsettled, None)):
            _doubt_mark(first, findings)  # the other columns say one thing, and the semicolons another
    elif open_cells:
        cell = next((cell for cell in open_cells if "," in cell), open_cells[0])
        mixed = [columns[n] for n, (_, found) in ballots.items() if found and mixes_whole_numbers(columns[n])]
        if "," in cell:
            findings.decimal = "." if mixed or asked.separator == "," else ","
        else:  # what writes 987 and not 987.000 would not write the fraction 1.120
            padded = any("." in c and c.endswith("0") for column in mixed for c in column.cells)
            findings.decimal = "," if padded else "."
        if "," in cell or asked.separator == ";" or mixed:
            _doubt_mark(cell, findings)
    return {
        name: votes.most_common(1)[0][0] if votes else findings.decimal
        for name, (votes, _) in ballots.items()
    }


def _doubt_mark(cell: str, findings: Findings) -> None:
    mark, separator = "a decimal mark", "a thousands separator"
    role, rival = (mark, separator) if findings.decimal in cell else (separator, mark)
    message = f"The mark in {cell} is read as {role}, but could be {rival}: set the decimal mark."
    other = "." if findings.decimal == "," else ","
    findings.doubt(Ambiguity("decimal", findings.decimal, (other,), message))


def _checked(values: np.ndarray | None, column: CellColumn, name: str, findings: Findings) -> np.ndarray:
    """Report the cells that had something in them and gave no value. If none gave one, keep the text."""
    if values is None:
        return column.cells
    lost = pd.isna(values)
    for rows in column.of_kind(MISSING, EMPTY).values():
        lost[rows] = False
    if lost.any():
        what = "dates or times" if values.dtype.kind == "M" else "numbers"
        example = quoted(column.cells[lost.argmax()])
        if pd.isna(values).all():
            findings.note(f"Column {quoted(name)} is kept as text: {example} and the rest are not {what}.")
            return column.cells.astype(object)
        findings.note(
            f"Column {quoted(name)} has {counted(int(lost.sum()), 'cell')} that could not be read as {what} "
            f"and count as missing, such as {example}."
        )
    return values


def _note_gaps(typed: dict[str, np.ndarray], findings: Findings) -> None:
    gaps = {name: int(pd.isna(values).sum()) for name, values in typed.items() if values.dtype.kind in "fMm"}
    listed = [f"{count:,} in {quoted(name)}" for name, count in gaps.items() if count]
    if listed:
        more = f", and more in {counted(len(listed) - 4, 'other column')}" if len(listed) > 4 else ""
        findings.note(f"Missing values: {', '.join(listed[:4])}{more}.")
