"""A file as it came, and the table that was read from it."""

from dataclasses import asdict, dataclass
from functools import cache

import pandas as pd

from smoothing.data.reading import Table, read_table
from smoothing.data.samples import SAMPLES


@dataclass(frozen=True)
class ReadingOptions:
    """The keywords of `read_table` that the visitor has set. None leaves one to the reader."""

    sheet: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    date_order: str | None = None
    encoding: str | None = None
    missing: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Upload:
    """A file that has been read. `Upload.read(name, content, options)` gives the same table again."""

    name: str
    content: bytes
    options: ReadingOptions
    table: Table

    @classmethod
    def read(cls, name: str, content: bytes, options: ReadingOptions | None = None) -> "Upload":
        options = options or ReadingOptions()
        return cls(name, content, options, read_table(content, **asdict(options)))

    @property
    def frame(self) -> pd.DataFrame:
        return self.table.frame

    @property
    def notes(self) -> tuple[str, ...]:
        return self.table.notes


@dataclass(frozen=True, eq=False, repr=False)
class Refusal:
    """A file that could not be used, kept so that other options can be tried on it."""

    name: str
    content: bytes
    options: ReadingOptions
    reason: str
    sheets: tuple[str, ...] = ()


@cache
def sample_upload(key: str) -> Upload:
    return Upload.read(SAMPLES[key].label, SAMPLES[key].content)
