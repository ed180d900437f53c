"""Another column of the table, laid over the fit or its derivative."""

from __future__ import annotations

from dataclasses import dataclass, field

from smoothing.data.columns import numbers
from smoothing.data.dataset import Dataset
from smoothing.data.reading.deferred import pd
from smoothing.solver.inputs.arrays import Array


@dataclass(frozen=True)
class Overlay:
    """Two are equal if they are one column of one frame, so a scene that holds one is not made again."""

    name: str
    frame_id: int
    frame: pd.DataFrame = field(compare=False, repr=False)

    @classmethod
    def of(cls, frame: pd.DataFrame, name: str | None) -> Overlay | None:
        if not name:
            return None
        numbers(frame, name)  # refuses a column that has none
        return cls(name, id(frame), frame)

    def at(self, dataset: Dataset) -> Array:
        """Its value in the row of each point, or NaN."""
        return numbers(self.frame, self.name)[dataset.rows]
