"""One group or sweep of a table, as a source for the Curve view."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from smoothing.data.dataset import Dataset
from smoothing.data.selection import Selection
from smoothing.data.series_groups import Grouping, split_series
from smoothing.data.sources import FileSource
from smoothing.errors import InputError


@dataclass(frozen=True)
class SeriesSource(FileSource):
    grouping: Grouping
    series: str

    @property
    def subject(self) -> Hashable:
        return super().subject, self.grouping, self.series

    def load(self) -> Dataset:
        dataset = self._rows(self.selection)
        if self.selection.left_out:
            whole = self._rows(replace(self.selection, excluded=(), excluded_in=()))
            assert whole.rows is not None
            by_hand = np.isin(whole.rows, self.selection.left_out)
            dataset = replace(dataset, excluded=(whole.x[by_hand], whole.y[by_hand]))
        return replace(dataset, name=f"{self.series} in {self.upload.name}")

    def rows(self) -> set[int]:
        """Its rows of the table, with those that are outside the x range or left out by hand."""
        rows = self._rows(Selection(self.selection.x, self.selection.y)).rows
        assert rows is not None
        return set(rows.tolist())

    def _rows(self, selection: Selection) -> Dataset:
        outcomes = split_series(self.upload.name, self.upload.frame, selection, self.grouping).outcomes
        outcome = outcomes.get(self.series, "The table has no such series. Choose one in Compare.")
        if isinstance(outcome, str):
            raise InputError(f"“{self.series}” cannot be fitted. {outcome}")
        return outcome
