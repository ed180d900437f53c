"""Rows with more values than the header has names: the separator may be inside the numbers."""

import re
from itertools import pairwise

from smoothing.data.reading.cells import EMPTY, NUMBER, TEXT
from smoothing.data.reading.grid import Grid
from smoothing.data.reading.table import quoted
from smoothing.errors import InputError

_SPLIT_NUMBER = {
    ",": re.compile(r"[-+]?[\d.]+,\d[-+\deE]*"),
    " ": re.compile(r"[-+]?\d{1,3} \d{3}([.,]\d+)?"),
}
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}(\.\d*)?|\d{3},\d{3}(\.\d*)?")
# A number whose point cannot be a thousands separator.
_FRACTION = re.compile(r"[-+]?(0?\.\d+|\d+\.(\d\d?|\d{4,}))([eE].*)?")


def refuse_split_numbers(grid: Grid, lines: list[str], rows: list[int], separator: str) -> None:
    """1,234 or 0,5 without quotes between commas cannot be told from two numbers, so do not try."""
    above = next((i for i in range(rows[0] - 1, -1, -1) if grid.kinds[i].strip()), None)
    if separator not in _SPLIT_NUMBER or above is None or above in grid.comments:
        return
    names = len(grid.kinds[above].rstrip(EMPTY))
    if names < 2 or grid.kinds[above].rstrip(EMPTY) != TEXT * names:
        return
    lengths = {index: len(grid.kinds[index].rstrip(EMPTY)) for index in rows}
    long = [index for index, length in lengths.items() if length > names]
    if not long or (set(lengths.values()) == {names + 1} and _has_row_names(grid, rows)):
        return
    if separator == " " and len(long) == len(rows):  # a title of a few words, over a table with no names
        return

    def explained(index: int) -> bool:
        cells = grid.rows[index][: lengths[index]]
        pairs = [separator.join(pair) for pair in pairwise(cells)]
        if separator == ",":  # no number has a space after its comma
            pairs = [pair for pair in pairs if pair in lines[index]]
        joints = sum(bool(_THOUSANDS.fullmatch(pair)) for pair in pairs)
        if separator == " " or not any(map(_FRACTION.fullmatch, cells)):  # else no comma is a decimal mark
            joints = max(joints, sum(bool(_SPLIT_NUMBER[separator].fullmatch(pair)) for pair in pairs))
        return grid.kinds[index][len(cells) - 1] == NUMBER and joints >= len(cells) - names

    if all(map(explained, long)):
        line = quoted(separator.join(grid.rows[long[0]]))
        raise InputError(
            f"Line {long[0] + 1}, {line}, has {lengths[long[0]]} values under {names} names: "
            f"{separator!r} seems to stand both between the numbers and inside them. Save the file with "
            "another separator, or set the header row to read it as it is."
        )


def _has_row_names(grid: Grid, rows: list[int]) -> bool:
    """R names its rows 1, 2, 3 or by words, and gives that column no name."""
    return all(grid.rows[i][0] == str(n) or grid.kinds[i][0] == TEXT for n, i in enumerate(rows, 1))
