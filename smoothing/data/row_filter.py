"""Which of a table's rows are fitted, and with what weights."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from smoothing.data.columns import numbers
from smoothing.data.formats import first_few
from smoothing.data.reading.deferred import pd
from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array, check_size

WEIGHT_KINDS = ("weights", "uncertainties")
ROWS_NAMED = 8


def _refuse(name: str, wrong: np.ndarray, problem: str) -> None:
    if wrong.any():
        raise InputError(f"“{name}” is {problem} in data row {wrong.argmax() + 1:,}. Correct or remove it.")


class RowFilter:
    """Narrows down the rows in use, and notes how many each reason left out."""

    def __init__(self, rows: int) -> None:
        self.kept = np.ones(rows, dtype=bool)
        self.notes: list[str] = []

    def drop(self, rows: np.ndarray, reason: str) -> np.ndarray:
        dropped = rows & self.kept
        if count := np.count_nonzero(dropped):
            self.kept &= ~dropped
            self.notes.append(f"Rows left out {reason}: {count:,}.")
        return dropped

    def require(self, columns: Mapping[str, Array], reason: str) -> None:
        """Leave out the rows that lack a value in any of these columns."""
        self.drop(np.any([np.isnan(values) for values in columns.values()], axis=0), reason)

    def require_positive(self, name: str, values: Array) -> None:
        """Leave out the rows that have no logarithm, and name them."""
        rows = np.flatnonzero(self.drop(values <= 0, f"because a log scale needs a positive “{name}”")) + 1
        if rows.size:
            noun = "rows" if rows.size > 1 else "row"
            self.notes[-1] = f"{self.notes[-1][:-1]} (data {noun} {first_few(rows.tolist(), ROWS_NAMED)})."

    def check_finite(self, columns: Mapping[str, Array]) -> None:
        for name, values in columns.items():
            _refuse(name, np.isinf(values) & self.kept, "infinite")
        if not self.kept.any():
            raise InputError(" ".join(["No row is left to fit.", *self.notes]))

    def weights(self, frame: pd.DataFrame, name: str | None, kind: str) -> Array | None:
        """Inverse variances, one for each of the frame's rows."""
        if kind not in WEIGHT_KINDS:
            raise InputError(f"weights_are must be one of {', '.join(WEIGHT_KINDS)}, got {kind!r}")
        if name is None:
            return None
        values = numbers(frame, name)
        self.require({name: values}, f"for a missing “{name}”")
        self.check_finite({name: values})
        if kind == "uncertainties":
            _refuse(name, (values <= 0) & self.kept, "not a positive uncertainty")
            check_size(name, values[self.kept])
            return np.where(self.kept, values, 1.0) ** -2.0
        _refuse(name, (values < 0) & self.kept, "a negative weight")
        self.drop(values == 0, "for a weight of zero")
        return values
