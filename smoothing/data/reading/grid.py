"""Rows of cells, from text or from a sheet."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from smoothing.data.reading.cells import kinds_of_rows


@dataclass
class Grid:
    """Row i is line i + 1 of the file. Cells are stripped, and comment rows have lost their mark.

    A grid of a large file's two ends lacks the `unseen` lines that come before its row `seam`.
    """

    rows: list[list[str]]
    comments: set[int] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    seam: int = 0
    unseen: int = 0

    def line(self, row: int) -> int:
        return row + 1 + (self.unseen if row >= self.seam else 0)

    def text(self, row: int) -> str:
        return " ".join(filter(None, self.rows[row]))

    @cached_property
    def kinds(self) -> list[str]:
        return kinds_of_rows(self.rows)


def cells_at(row: list[str], columns: Iterable[int]) -> list[str]:
    """Empty beyond the row's end."""
    return [row[j] if j < len(row) else "" for j in columns]
