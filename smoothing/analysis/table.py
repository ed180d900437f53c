"""A measure's answer as typed columns, from which the workbook, JSON, text, page and Compare are written."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from smoothing.data.dataset import Dataset
from smoothing.data.formats import supported
from smoothing.data.time_axis import TIME_UNITS

WORD, NUMBER, PLACE = "word", "number", "place"


@dataclass(frozen=True, eq=False)
class Column:
    """`key` names it in JSON, `heading` in a workbook and `label` for people. With no name it is left out.

    A place is on the fit's x, and all else in the user's units. A value that is missing is None.
    """

    key: str
    heading: str
    values: Sequence[Any]
    kind: str = NUMBER
    label: str = ""
    write: Callable[[int], str] | None = None  # a row's text, if it needs more than its own value
    unit: str = ""

    def text(self, row: int) -> str:
        if (value := self.values[row]) is None:
            return ""
        if self.write:
            return self.write(row)
        return value[:1].upper() + value[1:] if self.kind == WORD else f"{value:.10g}"

    def shown(self, dataset: Dataset) -> np.ndarray:
        """With every digit. Places are dates where x is."""
        if self.kind == WORD:
            return np.array(self.values, dtype=object)
        values = np.array(self.values, dtype=float)
        if self.kind == NUMBER:
            return values
        shown = dataset.shown(np.nan_to_num(values))
        return np.where(np.isnan(values), np.datetime64("NaT") if dataset.has_dates else np.nan, shown)

    def cell(self, row: int | None, key: str, heading: str) -> Column:
        """One of its values, or none, as a column of a series' summary."""
        label = heading if self.label else ""
        if row is None or row >= len(self.values):
            return Column(key, heading, [None], self.kind, label)
        return Column(key, heading, [self.values[row]], self.kind, label, lambda _: self.text(row))


@dataclass(frozen=True, eq=False)
class Table:
    """`found` holds the library's own results, and `summary` the columns that it adds for one of many series.

    In JSON its rows are listed under `key`, or with `named_by` each goes under its value in that column.
    `facts` go beside them.
    """

    title: str
    columns: Sequence[Column]
    found: Sequence[Any]
    key: str = ""
    named_by: str = ""
    facts: Mapping[str, Any] = field(default_factory=dict)
    summary: Sequence[Column] = ()
    notes: tuple[str, ...] = ()
    if_empty: str = "None stands out from the band."

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def __getitem__(self, key: str) -> Column:
        return next(column for column in self.columns if column.key == key)

    def summarised(self, *cells: Column) -> Table:
        return replace(self, summary=cells)

    def labels(self, with_unit: str = "{} ({})") -> list[str]:
        return [with_unit.format(c.label, c.unit) if c.unit else c.label for c in self.columns if c.label]

    def texts(self, most: int | None = None) -> list[list[str]]:
        """For people, with the digits that the errors support."""
        return [[c.text(row) for c in self.columns if c.label] for row in range(len(self))[:most]]

    def records(self, place: Callable[[float], Any]) -> dict[str, Any]:
        """For JSON. `place` writes one."""
        keyed = [column for column in self.columns if column.key]
        values = ([place(x) for x in c.values] if c.kind == PLACE else c.values for c in keyed)
        rows = [dict(zip((c.key for c in keyed), row, strict=True)) for row in zip(*values, strict=True)]
        return {
            **self.facts,
            **({row.pop(self.named_by): row for row in rows} if self.named_by else {self.key: rows}),
        }


def estimates(
    key: str, heading: str, pairs: Sequence[Sequence[Any]], label: str, unit: str = "", **error: str
) -> list[Column]:
    """A column of values and one of their standard errors, which `error_key` and `error_heading` name."""
    values, errors = ([float(pair[k]) for pair in pairs] for k in (0, 1))
    return [
        Column(key, heading, values, NUMBER, label, lambda row: supported(values[row], errors[row]), unit),
        Column(error.get("error_key", f"{key}_stderr"), error.get("error_heading", f"{key} stderr"), errors),
    ]


def shown_place(dataset: Dataset, x: float, error: float) -> tuple[float, float]:
    at = np.array(x)
    return float(dataset.shown(at)), float(dataset.scales.shown_x_error(at, np.array(error)))


def written_place(dataset: Dataset, x: float, error: float) -> str:
    """A place on the fit's x as the user knows it, to about the second figure of its error."""
    shown = dataset.shown(np.array(x))
    if dataset.time is None or not dataset.has_dates:
        return supported(*shown_place(dataset, x, error), with_error=False)
    seconds = error * TIME_UNITS[dataset.time.unit]
    unit = "D" if seconds > 86_400 else "m" if seconds > 60 else "s" if seconds > 1 else "ms"
    half = np.ones((), f"m8[{unit}]").astype("m8[us]") // 2
    return str((shown + half).astype(f"M8[{unit}]")).replace("T", " ")


def exact_text(dataset: Dataset, x: float) -> str:
    """A place that was typed or read, and so has no error, as the axis has it."""
    if not dataset.has_dates:
        return f"{float(dataset.to_axis(np.array(x))):.10g}"
    nearest_ms = (dataset.shown(np.array(x)) + np.timedelta64(500, "us")).astype("M8[ms]")
    return str(np.datetime_as_string(nearest_ms, "auto")).replace("T", " ")


def rounded_text(dataset: Dataset, x: float) -> str:
    """A place whose error is not known, as finely as the span of the data calls for."""
    if dataset.has_dates:
        return str(dataset.rounded(np.array([x]))[0]).replace("T", " ")
    return written_place(dataset, x, float(np.ptp(dataset.domain)) / 200)
