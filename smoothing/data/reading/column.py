"""A column of cells, grouped by shape."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from smoothing.data.reading.cells import kind_of_shape, shapes_of


class CellColumn:
    def __init__(self, cells: Sequence[str]) -> None:
        self.cells = np.array(cells, dtype=object)
        codes, shapes = pd.factorize(np.array(shapes_of(cells), dtype=object))
        groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        self.rows_by_shape: dict[str, np.ndarray] = dict(zip(shapes, groups, strict=True))
        self.kinds: Counter[str] = Counter()
        for shape, rows in self.rows_by_shape.items():
            self.kinds[kind_of_shape(shape)] += len(rows)

    def __len__(self) -> int:
        return len(self.cells)

    def of_kind(self, *kinds: str) -> dict[str, np.ndarray]:
        return {shape: rows for shape, rows in self.rows_by_shape.items() if kind_of_shape(shape) in kinds}
