"""Find the lists of details, such as a run's settings, that stand beside a table."""

from dataclasses import replace
from itertools import groupby

from smoothing.data.reading.body import Body, find_body
from smoothing.data.reading.cells import EMPTY, TEXT, count_values
from smoothing.data.reading.grid import Grid

_FEWEST_ROWS, _MOST_GROUPS = 3, 20


def without_details(grid: Grid) -> tuple[Grid, list[slice]]:
    """The grid with such lists emptied, and their columns. Empty columns must set them apart."""
    used = {j for pattern in set(grid.kinds) for j, kind in enumerate(pattern) if kind != EMPTY}
    runs = (
        list(run) for is_used, run in groupby(range(max(used, default=0) + 1), used.__contains__) if is_used
    )
    groups = [slice(run[0], run[-1] + 1) for run in runs]
    lists = [group for group in groups if _is_list(grid, group)] if len(groups) <= _MOST_GROUPS else []
    if len(lists) in (0, len(groups)):
        return grid, []
    table = find_body(_emptied(grid, lists))
    if table is None or len(table.rows) < _FEWEST_ROWS or len(table.value_columns) < 2:
        return grid, []
    details = [group for group in lists if not _keeps_step(grid, group, table)]
    return _emptied(grid, details) if details else grid, details


def _is_list(grid: Grid, group: slice) -> bool:
    """Labels that differ from line to line, most with one entry beside them."""
    if group.stop - group.start < 2:
        return False
    filled = [index for index, pattern in enumerate(grid.kinds) if pattern[group].strip()]
    patterns = [grid.kinds[index][group] for index in filled]
    if count_values("".join(pattern[0] for pattern in patterns)):
        return False
    labels = {grid.rows[index][group.start] for index in filled}
    entries = sum(pattern[0] == TEXT and 2 * count_values(pattern) <= len(pattern) for pattern in patterns)
    return min(len(labels), entries) > 0.7 * len(filled)


def _keeps_step(grid: Grid, group: slice, table: Body) -> bool:
    """Whether the group has a label for each row of the table, and ends with it. Then it is part of it."""
    labelled = all(grid.kinds[index][group].startswith(TEXT) for index in table.rows)
    below = grid.kinds[table.rows[-1] + 1 : table.rows[-1] + 2]
    return labelled and not any(pattern[group].strip() for pattern in below)


def _emptied(grid: Grid, groups: list[slice]) -> Grid:
    gone = {j for group in groups for j in range(group.start, group.stop)}
    return replace(
        grid, rows=[["" if j in gone else cell for j, cell in enumerate(row)] for row in grid.rows]
    )
