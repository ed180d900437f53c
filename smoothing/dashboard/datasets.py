"""Where the points come from. A source is a hashable recipe, and `load` turns it into a dataset."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smoothing.data.examples import EXAMPLES, Array, Example, draw

ROW_NUMBER = "Row number"


@dataclass(frozen=True, eq=False)
class Dataset:
    """Complete rows in ascending x, with what is needed to label them."""

    name: str
    x: Array
    y: Array
    domain: tuple[float, float]
    x_label: str = "x"
    y_label: str = "y"
    truth: Example | None = None
    notes: tuple[str, ...] = ()
    time_unit: str = ""  # what x counts, if it came from dates or clock times


@dataclass(frozen=True)
class ExampleSource:
    name: str
    n: int
    noise: float
    seed: int
    spacing: str

    @property
    def subject(self) -> Hashable:
        """What is being looked at. Sources with one subject share their axes, and so a zoom."""
        return self.name

    def load(self) -> Dataset:
        example = EXAMPLES[self.name]
        x, y = draw(self.name, self.n, self.noise, self.seed, self.spacing)
        return Dataset(example.label, x, y, example.domain, truth=example)


@dataclass(frozen=True, eq=False)
class Upload:
    """A visitor's file, once read."""

    name: str
    frame: pd.DataFrame
    notes: tuple[str, ...]

    @property
    def x_columns(self) -> list[str]:
        return [name for name, column in self.frame.items() if column.dtype.kind in "iufMm"]

    @property
    def y_columns(self) -> list[str]:
        return [name for name, column in self.frame.items() if column.dtype.kind in "iuf"]


@dataclass(frozen=True)
class FileSource:
    upload: Upload
    x_column: str | None
    y_column: str

    @property
    def subject(self) -> Hashable:
        return self

    def load(self) -> Dataset:
        frame = self.upload.frame
        if self.x_column is None:
            x, x_label = np.arange(1.0, len(frame) + 1), ROW_NUMBER
        else:
            x, x_label = self._numbers(self.x_column, self.upload.x_columns)
        y, y_label = self._numbers(self.y_column, self.upload.y_columns)

        complete = np.flatnonzero(~(np.isnan(x) | np.isnan(y)))
        if not complete.size:
            raise ValueError(f"No row has a value for both “{x_label}” and “{y_label}”.")
        missing = len(frame) - complete.size
        notes = (f"Rows left out for a missing x or y: {missing:,}.",) if missing else ()
        rows = complete[np.argsort(x[complete], kind="stable")]
        domain = float(x[rows[0]]), float(x[rows[-1]])
        timed = self.x_column is not None and frame[self.x_column].dtype.kind in "Mm"
        return Dataset(
            self.upload.name,
            x[rows],
            y[rows],
            domain,
            x_label,
            y_label,
            notes=notes,
            time_unit="s" if timed else "",
        )

    def _numbers(self, name: str, usable: list[str]) -> tuple[Array, str]:
        """A column as floats, with its axis label. This is the one place where times become seconds."""
        if name not in usable:
            raise ValueError(f"{self.upload.name} has no column of numbers named “{name}”.")
        column, label = self.upload.frame[name], name
        if column.dtype.kind == "M":
            column, label = (column - column.min()).dt.total_seconds(), f"{name} (s from {column.min()})"
        elif column.dtype.kind == "m":
            column, label = column.dt.total_seconds(), f"{name} (s)"
        values = column.to_numpy(dtype=float, na_value=np.nan)
        # Checked before sorting, so that the message names the file's own row.
        if (infinite := np.flatnonzero(np.isinf(values))).size:
            raise ValueError(f"“{name}” is infinite in data row {infinite[0] + 1:,}.")
        return values, label
