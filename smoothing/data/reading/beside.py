"""Find the lists of details, such as a run's settings, that stand beside a table."""

from dataclasses import replace
from itertools import groupby

from smoothing.data.reading.body import Body, find_body
from smoothing.data.reading.cells import EMPTY, TEXT, count_values
from smoothing.data.reading.grid import Grid

_FEWEST_ROWS, _MOST_GROUPS = 3, 20


def without_details(grid: Grid) -> tuple[Grid, list[slice]]:
    """The grid with such lists emptied, and their columns."""
    used = {j for pattern in set(grid.kinds) for j, kind in enumerate(pattern) if kind != EMPTY}
    columns = range(max(used, default=0) + 1)
    runs = (list(run) for is_used, run in groupby(columns, used.__contains__) if is_used)
    groups = [slice(run[0], run[-1] + 1) for run in runs]
    if len(groups) > _MOST_GROUPS:
        return grid, []
    apart = [group for group in groups if _is_list(grid, group)]
    # With no empty column between, a list is the first or the last two columns of its group.
    wide = [group for group in groups if group.stop - group.start > 3]
    ends = [slice(at, at + 2) for group in wide for at in (group.start, group.stop - 2)]
    adjoining = [end for end in ends if _is_list(grid, end) and _has_mixed_entries(grid, end)]
    apart = [group for group in apart if not any(group.start <= end.start < group.stop for end in adjoining)]
    if not adjoining and len(apart) in (0, len(groups)):
        return grid, []
    table = find_body(_emptied(grid, apart + adjoining))
    if table is None or len(table.rows) < _FEWEST_ROWS or len(table.value_columns) < 2:
        return grid, []
    details = [
        group for group in apart if _is_unnamed(grid, group, table) or not _keeps_step(grid, group, table)
    ]
    details += [end for end in adjoining if _is_unnamed(grid, end, table) or _outlasts(grid, end, table)]
    return _emptied(grid, details) if details else grid, sorted(details, key=lambda group: group.start)


def _is_list(grid: Grid, group: slice) -> bool:
    """Labels that differ from line to line, most with one entry beside them."""
    if group.stop - group.start < 2:
        return False
    firsts = "".join(pattern[group][:1] for pattern in grid.kinds)
    if 5 * count_values(firsts) >= firsts.count(TEXT):
        return False
    filled = [index for index, pattern in enumerate(grid.kinds) if pattern[group].strip()]
    patterns = [grid.kinds[index][group] for index in filled]
    labels = {grid.rows[index][group.start] for index in filled}
    entries = sum(pattern[0] == TEXT and 2 * count_values(pattern) <= len(pattern) for pattern in patterns)
    return min(len(labels), entries) > 0.7 * len(filled)


def _has_mixed_entries(grid: Grid, pair: slice) -> bool:
    """Numbers and words by turns, unlike a column of readings under its name."""
    entries = "".join(pattern[pair][1:] for pattern in grid.kinds if pattern[pair].startswith(TEXT))
    return bool(count_values(entries)) and TEXT in entries.lstrip(TEXT + EMPTY)


def _is_unnamed(grid: Grid, group: slice, table: Body) -> bool:
    """Whether the group has a value where the table has its names."""
    above = grid.kinds[table.rows[0] - 1] if table.rows[0] else ""
    return all(above[j : j + 1] == TEXT for j in table.value_columns) and count_values(above[group]) > 0


def _outlasts(grid: Grid, pair: slice, table: Body) -> bool:
    """Whether it has several words among its entries beside the table, and does not end with it."""
    words = {grid.rows[i][pair.start + 1] for i in table.rows if grid.kinds[i][pair] == TEXT * 2}
    return len(words) > 1 and not _keeps_step(grid, pair, table)


def _keeps_step(grid: Grid, group: slice, table: Body) -> bool:
    """Whether the group has a label for each row of the table, and ends with it. Then it is part of it."""
    labelled = all(grid.kinds[index][group].startswith(TEXT) for index in table.rows)
    below = grid.kinds[table.rows[-1] + 1 : table.rows[-1] + 2]
    return labelled and not any(pattern[group].strip() for pattern in below)


def _emptied(grid: Grid, groups: list[slice]) -> Grid:
    gone = {j for group in groups for j in range(group.start, group.stop)}
    rows = [["" if j in gone else cell for j, cell in enumerate(row)] for row in grid.rows]
    return replace(grid, rows=rows)
