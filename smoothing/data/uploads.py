"""A file as it came, and the table that was read from it."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path

from smoothing.data.reading import Table, read_table
from smoothing.data.reading.arrays import NPY
from smoothing.data.reading.decoding import decode, top_of
from smoothing.data.reading.deferred import pd
from smoothing.data.reading.matlab import MAT
from smoothing.data.reading.table import Findings
from smoothing.data.reading.workbook import is_workbook
from smoothing.data.samples import SAMPLES, SURFACE_SAMPLES

TOP_BYTES, TOP_LINES, LONGEST_LINE = 32_768, 100, 300


@dataclass(frozen=True)
class ReadingOptions:
    """The keywords of `read_table` that the user has set. None leaves one to the reader."""

    sheet: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    date_order: str | None = None
    encoding: str | None = None
    missing: tuple[float, ...] = ()
    cells: str | None = None
    series_in: str | None = None
    swap_axes: bool = False

    def read(self, source: bytes | Path) -> Table:
        return read_table(source, **asdict(self))


# What the page calls each option.
OPTION_LABELS = {
    "sheet": "Sheet",
    "separator": "Separator",
    "decimal": "Decimal mark",
    "header_row": "Header row",
    "date_order": "Date order",
    "encoding": "Encoding",
    "missing": "Missing values",
    "cells": "Table’s cells",
    "series_in": "Series are in",
    "swap_axes": "Swap x and y",
}


def labelled(message: str) -> str:
    """A refusal of `read_table`, in the page's words."""
    return reworded(message, lambda name: f"“{OPTION_LABELS[name]}”")


def reworded(message: str, name: Callable[[str], str]) -> str:
    """A refusal of `read_table`, with each keyword in it replaced by its `name`, such as its flag."""
    keyword = "|".join(asdict(ReadingOptions()))
    named = rf"(?:^|(?<=\. ))({keyword})(?=: )|`({keyword})`"
    return re.sub(named, lambda match: name(match[1] or match[2]), message)


@dataclass(frozen=True, eq=False, repr=False)
class Upload:
    """A file that has been read. `Upload.read(name, content, options)` gives the same table again."""

    name: str
    content: bytes
    options: ReadingOptions
    table: Table

    @classmethod
    def read(cls, name: str, content: bytes, options: ReadingOptions | None = None) -> Upload:
        options = options or ReadingOptions()
        return cls(name, content, options, options.read(content))

    @property
    def frame(self) -> pd.DataFrame:
        return self.table.frame

    @property
    def notes(self) -> tuple[str, ...]:
        return self.table.notes

    @property
    def sheets(self) -> tuple[str, ...]:
        return self.table.sheets


@dataclass(frozen=True, eq=False, repr=False)
class Refusal:
    """A file that could not be used, kept so that other options can be tried on it."""

    name: str
    content: bytes
    options: ReadingOptions
    reason: str
    sheets: tuple[str, ...] = ()


def first_lines(content: bytes, encoding: str | None) -> list[str]:
    """The top of a text file, or nothing for any other file."""
    if is_workbook(content[:4]) or content.startswith((MAT, NPY)):
        return []
    try:
        text, _ = decode(top_of(content, TOP_BYTES), encoding, Findings())
    except ValueError:
        return []
    return [line[:LONGEST_LINE] for line in text.rstrip("\n").split("\n")[:TOP_LINES]]


@cache
def sample_upload(key: str) -> Upload:
    sample = (SAMPLES | SURFACE_SAMPLES)[key]
    return Upload.read(sample.label, sample.content)
