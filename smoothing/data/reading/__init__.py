"""Files in: bytes -> text -> a grid of cells -> the table's place in it -> typed columns."""

from smoothing.data.reading.read import read_table
from smoothing.data.reading.table import Ambiguity, Dialect, Sentinel, Table

__all__ = ["Ambiguity", "Dialect", "Sentinel", "Table", "read_table"]
