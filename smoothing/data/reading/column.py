"""A column of cells, grouped by shape."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from smoothing.data.reading.cells import kind_of_shape, shapes_of
from smoothing.data.reading.deferred import pd

_BLOCK = 4096  # cells compared at once


class CellColumn:
    def __init__(self, cells: Sequence[str] | np.ndarray) -> None:
        """An array of bytes must be of one shape, as `has_shape` finds. It is never unpacked into strings."""
        self.rows_by_shape: dict[str, np.ndarray]
        if isinstance(cells, np.ndarray):
            self.cells = cells.view(np.uint8).astype(np.uint32).view(f"U{cells.itemsize}")
            self.rows_by_shape = {shapes_of([str(self.cells[0])])[0]: np.arange(len(cells))}
        else:
            self.cells = np.array(cells, dtype=object)
            codes, shapes = pd.factorize(np.array(shapes_of(cells), dtype=object))
            groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
            self.rows_by_shape = dict(zip(shapes, groups, strict=True))
        self.kinds: Counter[str] = Counter()
        for shape, rows in self.rows_by_shape.items():
            self.kinds[kind_of_shape(shape)] += len(rows)

    def __len__(self) -> int:
        return len(self.cells)

    def of_kind(self, *kinds: str) -> dict[str, np.ndarray]:
        return {shape: rows for shape, rows in self.rows_by_shape.items() if kind_of_shape(shape) in kinds}


Cells = list[str] | CellColumn | np.ndarray  # an array holds numbers that are already parsed


def has_shape(cells: np.ndarray, shape: str) -> bool:
    """Whether every cell in an array of bytes has this shape."""
    highest = np.tile(np.frombuffer(shape.encode().ljust(cells.itemsize, b"\0"), np.uint8), _BLOCK)
    tolerance = np.where(highest == ord("9"), 9, 0).astype(np.uint8)
    codes = np.ascontiguousarray(cells).view(np.uint8)
    blocks = (codes[start : start + len(highest)] for start in range(0, len(codes), len(highest)))
    # A code above the highest wraps round to a large difference.
    return all((highest[: len(block)] - block <= tolerance[: len(block)]).all() for block in blocks)
