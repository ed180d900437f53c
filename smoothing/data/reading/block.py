"""A block of cells, written as in a spreadsheet: J3:N13."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from string import ascii_uppercase

from smoothing.data.reading.grid import Grid
from smoothing.errors import InputError

_CORNER = r"\$?([A-Z]{1,3})?\$?([1-9][0-9]{0,8})?"
_RANGE = re.compile(f"{_CORNER}:{_CORNER}")


def column_letters(column: int) -> str:
    """A for 0, and AA for 26."""
    before, last = divmod(column, len(ascii_uppercase))
    return (column_letters(before - 1) if before else "") + ascii_uppercase[last]


def column_number(letters: str) -> int:
    return sum((ascii_uppercase.index(letter) + 1) * 26**k for k, letter in enumerate(reversed(letters)))


def _span(first: int | None, last: int | None) -> slice:
    """From numbers that count from 1. Corners may come in either order."""
    if first and last:
        return slice(min(first, last) - 1, max(first, last))
    return slice((first or 1) - 1, last)


@dataclass(frozen=True)
class Block:
    """A slice with no stop runs to the file's edge."""

    rows: slice
    columns: slice

    @classmethod
    def parse(cls, text: object) -> Block:
        match = _RANGE.fullmatch("".join(text.upper().split())) if isinstance(text, str) else None
        if not (match and any(match.groups()[:2]) and any(match.groups()[2:])):
            raise InputError(
                f"cells: expected a range such as J3:N13, or J3:N to run to the last row, got {text!r:.40}."
            )
        left, top, right, bottom = match.groups()
        return cls(
            _span(*(int(row) if row else None for row in (top, bottom))),
            _span(*(column_number(letters) if letters else None for letters in (left, right))),
        )

    def holds(self, row: int, column: int) -> bool:
        return all(
            span.start <= at and (span.stop is None or at < span.stop)
            for span, at in ((self.rows, row), (self.columns, column))
        )

    def cut(self, grid: Grid, header_row: int | None = None) -> Grid:
        """The block, and its header row. Other rows above are emptied, so lines keep their numbers."""
        rows = [
            row[self.columns] if index >= self.rows.start or index + 1 == header_row else []
            for index, row in enumerate(grid.rows[: self.rows.stop])
        ]
        return replace(grid, rows=rows)
