"""What an export must say of how its file was read. It travels with the table's frame."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

# Keys in a frame's `attrs`, whose values stay plain so that pandas can store them.
DOUBTS = "doubts"  # pairs of a column, or None for the whole file, and a sentence
READ_WITH = "read_with"  # the keywords of `read_table`, where they mark or turn the table


@dataclass(frozen=True)
class Provenance:
    doubts: tuple[str, ...] = ()
    read_with: tuple[tuple[str, object], ...] = ()

    @classmethod
    def of(cls, frame: pd.DataFrame, columns: Iterable[str | None]) -> Provenance:
        """Without the doubts about other columns than these."""
        used = {None, *columns}
        doubts = tuple(text for column, text in frame.attrs.get(DOUBTS, ()) if column in used)
        return cls(doubts, tuple(frame.attrs.get(READ_WITH, {}).items()))
