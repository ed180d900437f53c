"""Find the columns' names and units above the data."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from smoothing.data.reading.body import Body
from smoothing.data.reading.cells import EMPTY, MISSING, TEXT, TIME, count_values
from smoothing.data.reading.grid import Grid
from smoothing.data.reading.listed_names import listed_names
from smoothing.data.reading.spanning import over_groups, spread
from smoothing.data.reading.units import UNIT

_FORMAT_CODE = re.compile(r"\d+[a-z]|(?i:double|float|real|int(eger)?|string|char|text)\d*")
_RULE = re.compile(r"[-=_*+:~|]*")
_SETTING = re.compile(r"[^:=]+[:=]\s+\S")
_NUMBERS = re.compile(r"[-+.\d]+(\s+[-+.\d]+)+")
_CLOCK_NAME = re.compile(r"(time|clock|(uhr)?zeit|heure|hora)\b", re.IGNORECASE)
_MOST_ROWS_ABOVE = 6
Value = TypeVar("Value")


@dataclass
class Header:
    names: list[str] = field(default_factory=list)
    row: int | None = None
    unit_rows: list[int] = field(default_factory=list)
    listed_on: list[int] = field(default_factory=list)  # lines of metadata that gave the names, if no row did
    has_factors: bool = False  # whether those lines hold numbers that may scale the columns


def find_header(grid: Grid, body: Body, header_row: int | None) -> Header:
    """`header_row` counts from 1; 0 says that there is no header, and None to look for one."""
    if header_row == 0:
        return Header()
    above = _rows_above(grid, body)
    if header_row:
        row = header_row - 1
        below = [i for i in reversed(above) if i > row and (_is_units(grid.rows[i]) or _spans(grid, row, i))]
        return _named(grid, body, row, below)
    header = _row_of_names(grid, body, list(above))
    on_the_data = bool(above) and above[0] in (header.row, *header.unit_rows)
    listed = listed_names(grid, body)
    complete = on_the_data and sum(map(bool, header.names)) == body.width
    if listed and (header.row in listed.lines or not complete):
        return Header(listed.names, listed_on=listed.lines, has_factors=listed.has_factors)
    return header


def _spans(grid: Grid, upper: int, lower: int) -> bool:
    return lower == upper + 1 and bool(spread(grid.rows[upper], grid.rows[lower]))


def _row_of_names(grid: Grid, body: Body, above: list[int]) -> Header:
    while above and not _covers(grid, body, above[0]):
        skipped = above.pop(0)
        under_names = above and _covers(grid, body, above[0])
        is_title = len(grid.rows[skipped]) == 1 and under_names and count_values(grid.kinds[above[0]])
        if _is_units(grid.rows[skipped]) and under_names and not is_title:
            above.insert(0, skipped)
            break
        if skipped not in grid.comments and count_values(grid.kinds[skipped]) and TEXT in grid.kinds[skipped]:
            return Header()  # metadata reaches down to the data
    if not above or (body.width == 1 and _is_bare_detail(grid, above[0])):
        return Header()
    top = 0
    while top + 1 < len(above):
        spanned = _spans(grid, above[top + 1], above[top])
        if not spanned and not _qualifies(grid, body, above[top], above[top + 1]):
            break
        top += 1
        if spanned:
            break
    row = above[top]
    if not top and _is_metadata(grid, body, row):
        return Header()
    return _named(grid, body, row, above[:top][::-1])


def _rows_above(grid: Grid, body: Body) -> list[int]:
    """The nearest rows with something in them, from the data upwards."""
    above = []
    for index in range(body.rows[0] - 1, body.floor - 1, -1):
        if not all(_RULE.fullmatch(cell) for cell in grid.rows[index]):
            above.append(index)
        if len(above) == _MOST_ROWS_ABOVE:
            break
    return above


def _covers(grid: Grid, body: Body, index: int) -> bool:
    """Whether the row has a cell over most columns of values."""
    cells = _fitted(grid, body, index)
    named = sum(column < len(cells) and bool(cells[column]) for column in body.value_columns)
    count = sum(map(bool, cells))
    if index in grid.comments and len(cells) != body.width and count != body.width:
        is_only_comment = index > 0 and index - 1 not in grid.comments
        return count == body.width - 1 > 1 and is_only_comment and _is_units(cells)
    if count == 1 and body.width > 1:
        return not cells[0] and len(cells) >= body.width and len(body.value_columns) <= 2
    return named > len(body.value_columns) / 2 and (count <= body.width or len(cells) <= 2 * body.width)


def _is_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    known = sum(bool(UNIT.fullmatch(cell) or _FORMAT_CODE.fullmatch(cell)) for cell in filled)
    return known > len(filled) / 2 or known == len(filled) / 2 > 1


def _qualifies(grid: Grid, body: Body, lower: int, upper: int) -> bool:
    """Whether `lower` only says more about the names in `upper`."""
    low, up = grid.rows[lower], grid.rows[upper]
    if not _covers(grid, body, upper) or abs(len(up) - len(low)) > 1:
        return False
    if _is_units(low):
        return lower - upper <= 2
    if lower - upper > 1 or len(up) != len(low) or count_values(grid.kinds[upper]):
        return False
    low_names, up_names = (set(cells[: body.width]) - {""} for cells in (low, up))
    return body.width > 2 and len(low_names) < min(len(up_names), body.width - (not low[0]))


def _is_metadata(grid: Grid, body: Body, index: int) -> bool:
    """A label and its value, as the last of several such lines."""
    kinds = grid.kinds[index].rstrip(EMPTY)
    if grid.rows[index][0].endswith((":", "=")):
        return True
    has_line_above = index > body.floor
    if has_line_above and body.width == 1 and all(_SETTING.match(grid.text(i)) for i in (index, index - 1)):
        return True
    if has_line_above and len(grid.rows[index]) == len(grid.rows[index - 1]) == 2 < body.width:
        return index + 1 < body.rows[0]
    if not (kinds.startswith(TEXT) and count_values(kinds)):
        return False
    return len(kinds) == 2 and index > 0 and len(grid.kinds[index - 1].rstrip(EMPTY + MISSING)) == 2


def _is_bare_detail(grid: Grid, index: int) -> bool:
    """A range such as "0 1023", or a code of one letter that ends a list of values with no labels."""
    text, above = grid.text(index), grid.kinds[max(0, index - _MOST_ROWS_ABOVE) : index]
    bare = sum(count_values(kinds) == len(kinds) == 1 for kinds in above)
    return bool(_NUMBERS.fullmatch(text)) or (
        len(text) == 1 and all(map(str.strip, above)) and bare > 2 and TIME in above
    )


def _fitted(grid: Grid, body: Body, index: int) -> list[str]:
    """The row's cells, moved over the columns they belong to."""
    cells = grid.rows[index]
    filled = [cell for cell in cells if cell]
    first = grid.kinds[body.rows[0]]
    if len(filled) == body.width and len(cells) > len(first):
        return filled
    if len(cells) == len(filled) == body.width - 1 and len(cells) > 1 - (TIME * 2 in first):
        if (at := first.find(TIME * 2)) >= 0:  # one name for a date and its clock time, unless both have one
            apart = _CLOCK_NAME.match("".join(cells[at + 1 : at + 2]))
            return cells if apart else [*cells[: at + 1], "", *cells[at + 1 :]]
        labels = [grid.rows[i][0] for i in body.rows[:20]]
        counts_rows = labels == [str(n + 1) for n in range(len(labels))]
        # R leaves row names unnamed.
        if counts_rows or (first[0] == TEXT and len(set(labels)) == len(labels)):
            return ["", *cells]
    return cells


def _named(grid: Grid, body: Body, row: int, below: list[int]) -> Header:
    names = list(_fitted(grid, body, row))
    if below:
        grouped = over_groups(grid.rows[row], grid.rows[below[0]])
        names = grouped or spread(names, _fitted(grid, body, below[0])) or names
    has_units = False
    for index in below:
        cells = _fitted(grid, body, index)
        if index in grid.comments and row not in grid.comments and len(cells) == len(names) - 1 and cells[0]:
            cells = ["", *cells]  # the # was a counter's unit
        if all(_FORMAT_CODE.fullmatch(cell) for cell in cells if cell):
            continue
        units = _is_units(cells) and not has_units
        has_units = has_units or units
        for column, cell in enumerate(cells[: len(names)]):
            if cell != "#" and not _RULE.fullmatch(cell) and not names[column].endswith(f"({cell})"):
                names[column] += f" ({cell})" if units and cell[0] not in "([" else f" {cell}"
    return Header([" ".join(name.split()) for name in names], row, below)


def unique_names(names: list[str]) -> list[str]:
    """Number the unnamed columns, and the later ones of a repeated name."""
    given, taken = set(names), {}
    for position, original in enumerate(names, 1):
        name = base = original or f"column {position}"
        copy = 1
        while name in taken or (name != original and name in given):
            copy += 1
            name = f"{base} ({copy})"
        taken[name] = position
    return list(taken)


def uniquely_named(pairs: Sequence[tuple[str, Value]]) -> dict[str, Value]:
    return dict(zip(unique_names([name for name, _ in pairs]), (value for _, value in pairs), strict=True))


def name_forms(names: Iterable[str]) -> set[str]:
    """The patterns of numbered names: A1 and H12 share one, and so do “Well 3” and “Well 40”."""
    return {re.sub(r"(\b[A-Za-z])?\d+", "9", name) for name in names if re.search(r"\d", name)}
