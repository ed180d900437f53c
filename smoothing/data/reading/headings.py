"""Lines of text that end a table, although the lines after them could pass for more of its rows."""

import re

from smoothing.data.reading.cells import EMPTY, NUMBER, TIME, count_values
from smoothing.data.reading.grid import Grid

# A block's name between marks: [Data], $DATA:, <<DATA>>, Data:
_HEADING = re.compile(r"(?P<opens>[\[<{$*:&]*) ?(?P<name>[^\W\d][\w -]{0,40}?) ?(?P<closes>[\]>}*:]*)")
_WORD = re.compile(r"[^\W\d]+")
_HEADING_REACH, _FEWEST_ROWS, _MOST_DETAILS = 6, 3, 10


def ends_table(grid: Grid, rows: list[int], following: int) -> bool:
    """Whether the text between `rows` and the row `following` ends the table."""
    if _are_details(grid, rows, following):
        return True
    later = heading(grid, range(following - 1, rows[-1], -1))
    earlier = later and heading(grid, range(rows[0] - 1, -1, -1))
    if not later or not earlier or later.group("opens", "closes") != earlier.group("opens", "closes"):
        return False
    if set(_WORD.findall(later["name"])) & set(_WORD.findall(earlier["name"])):
        return False  # [Run 1], [Run 2]
    last = grid.kinds[rows[-1]]
    is_another_run = grid.kinds[following : following + _FEWEST_ROWS] == [last] * _FEWEST_ROWS
    return count_values(last) == 1 or not is_another_run


def heading(grid: Grid, upwards: range) -> re.Match[str] | None:
    """The first heading among the nearest of these rows."""
    matches = (_HEADING.fullmatch(grid.text(index)) for index in upwards[:_HEADING_REACH])
    return next((match for match in matches if match and (match["opens"] or match["closes"])), None)


def _are_details(grid: Grid, rows: list[int], following: int) -> bool:
    """A date, a time and a few settings, each alone on its line with no label, over one column."""
    if len(rows) > _MOST_DETAILS or grid.kinds[following].rstrip(EMPTY) != NUMBER:
        return False
    lines = grid.kinds[max(0, rows[0] - 2) : rows[-1] + 1]
    return sum(kinds.rstrip(EMPTY) == TIME for kinds in lines) > 1
