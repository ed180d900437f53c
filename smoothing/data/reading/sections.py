"""Find the several tables of one file. Blocks belong to one table only if their names agree."""

import re
from dataclasses import dataclass

from smoothing.data.reading.body import Body, find_body, is_same_record
from smoothing.data.reading.cells import EMPTY, NUMBER, TEXT, VALUES, count_values
from smoothing.data.reading.grid import Grid
from smoothing.data.reading.header import Header, find_header, unique_names
from smoothing.data.reading.headings import ends_table, heading
from smoothing.errors import InputError

_FEWEST_ROWS, _FEWEST_UNNAMED_ROWS = 3, 10
_MOST_BLOCKS = 10_000
_TITLE_REACH, _LONGEST_TITLE = 15, 60
_WORD = re.compile(r"[^\W\d]+")


@dataclass
class Section:
    body: Body
    header: Header
    name: str = ""


def find_sections(grid: Grid) -> list[Section]:
    """The tables, the likeliest data first. Empty if `find_body` has no rival to mistake for them."""
    blocks = _blocks(grid)
    if not 1 < len(blocks) <= _MOST_BLOCKS:
        return []
    sections = _gather(grid, blocks)
    tables = [section for section in sections if _is_table(grid, section)]
    if not tables or (len(tables) == 1 and not _has_rival(grid, tables[0], sections)):
        return []
    titles = [_title(grid, table) or f"Table {n}" for n, table in enumerate(tables, 1)]
    for table, name in zip(tables, unique_names(titles), strict=True):
        table.name = name
    weights = [_weight(grid, table) for table in tables]
    # What is worked out from the readings follows them, and is about as long.
    first = next(n for n, weight in enumerate(weights) if weight >= 0.9 * max(weights))
    return [tables.pop(first), *tables]


def choose_section(
    sections: list[Section], asked: str | int | None, header_row: int | None
) -> Section | None:
    if asked is None:
        if not header_row:
            return sections[0] if sections else None
        below = [section for section in sections if section.body.rows[-1] >= header_row]
        return min(below, key=lambda s: next(i for i in s.body.rows if i >= header_row), default=None)
    if len(sections) < 2:
        if asked == 0:
            return choose_section(sections, None, header_row)
        raise InputError(f"sheet: the file holds one table, so it has no sheet {asked!r}.")
    for position, section in enumerate(sections):
        if asked in (position, section.name):
            return section
    raise InputError(f"sheet: expected one of {', '.join(repr(s.name) for s in sections)}, got {asked!r}.")


def _blocks(grid: Grid) -> list[list[int]]:
    """The first and last row of each stretch of values between lines of text."""
    blocks: list[list[int]] = []
    after_text = True
    valued = {pattern: count_values(pattern) > 0 for pattern in set(grid.kinds)}
    for index, pattern in enumerate(grid.kinds):
        if not valued[pattern] or index in grid.comments:
            after_text = after_text or TEXT in pattern
        elif pattern[0] not in VALUES and _has_numbers_as_names(grid, index):
            after_text = True
        elif after_text:
            blocks.append([index, index])
            after_text = False
        else:
            blocks[-1][1] = index
    return blocks


def _has_numbers_as_names(grid: Grid, index: int) -> bool:
    """As in "Time,1,2,3", after a break and over rows that begin in another way."""
    if index and count_values(grid.kinds[index - 1]):
        return False
    own, *below = (pattern.rstrip(EMPTY) for pattern in grid.kinds[index : index + 1 + _FEWEST_ROWS])
    return len(below) == _FEWEST_ROWS and all(
        row[:1] not in (own[0], EMPTY) and count_values(row) > 1 and 0 <= len(row) - len(own) <= 1
        for row in below
    )


def _gather(grid: Grid, blocks: list[list[int]]) -> list[Section]:
    sections: list[Section] = []
    by_names: dict[tuple[str, ...], Section] = {}
    last, floor = None, 0
    for start, end in blocks:
        if (body := find_body(grid, start, end + 1)) is None:
            continue
        body.floor = floor
        if body.width > 2 and end in body.rows[1:][-1:] and _stands_alone(grid, end):
            body.rows.pop()
        section = Section(body, find_header(grid, body, None))
        if not _is_named(grid, section, last):
            section.header = Header()
            owner = last if last and _carries_on(grid, last.body, body) else section
        else:
            owner = by_names.setdefault(tuple(filter(None, section.header.names)), section)
        if owner is section:
            sections.append(section)
        else:
            owner.body.rows += body.rows
            owner.body.width = max(owner.body.width, body.width)
        if _is_table(grid, owner) or (owner.header.names and body.width > 1 and not _is_labelled(grid, body)):
            last, floor = owner, body.rows[-1] + 1
    return sections


def _stands_alone(grid: Grid, index: int) -> bool:
    """One number after an empty line, such as a wavelength, is the next table's title."""
    return grid.kinds[index].rstrip(EMPTY) == NUMBER and not grid.kinds[index - 1].strip()


def _is_named(grid: Grid, section: Section, last: Section | None) -> bool:
    """Whether the block has names of its own, rather than a title or a logged message above it."""
    body, header = section.body, section.header
    if header.row is None:
        return bool(header.names)
    row, first = grid.rows[header.row], body.rows[0]
    if body.width > 1 and len(set(filter(None, header.names))) < 2:
        return False
    if last is None or not _carries_on(grid, last.body, body):
        return True
    alone = header.row == body.floor == first - 1
    if alone and (len(row) != len(grid.rows[first]) or count_values(grid.kinds[header.row])):
        return False
    set_apart = not all(kinds.strip() for kinds in grid.kinds[body.floor : header.row])
    if header.row in grid.comments or (body.width == 1 and not set_apart):
        words, earlier = (set(_WORD.findall(" ".join(h.names))) for h in (header, last.header))
        return bool(words & earlier)
    return not count_values(grid.kinds[header.row]) or _has_numbers_as_names(grid, header.row)


def _carries_on(grid: Grid, earlier: Body, later: Body) -> bool:
    as_long = len(grid.rows[earlier.rows[-1]]) == len(grid.rows[later.rows[0]])
    if ends_table(grid, earlier.rows, later.rows[0]):
        return False
    if is_same_record(grid.kinds[earlier.rows[-1]], grid.kinds[later.rows[0]]):
        return True
    return earlier.value_columns[0] == later.value_columns[0] and (
        earlier.width == later.width or (as_long and later.width > 1)
    )


def _is_labelled(grid: Grid, body: Body) -> bool:
    return grid.kinds[body.rows[0]][0] == TEXT


def _is_table(grid: Grid, section: Section) -> bool:
    body = section.body
    if len(body.rows) < _FEWEST_ROWS:
        return False
    if not _is_labelled(grid, body):
        return True
    # Settings are labelled too, but their lines differ in form, or have no names above them.
    alike = len({len(grid.rows[index]) for index in body.rows}) == 1
    names = sum(map(bool, section.header.names))
    if len(body.value_columns) == 1:
        return alike and names == body.width > 2
    return alike and (names >= len(body.value_columns) or len(body.rows) >= _FEWEST_UNNAMED_ROWS)


def _has_rival(grid: Grid, table: Section, sections: list[Section]) -> bool:
    """Whether a named block, too short to offer, must still be kept out of the table."""
    others = [other.body for other in sections if other is not table and other.header.names]
    shorter = all(len(body.rows) < len(table.body.rows) for body in others)
    return shorter and table.body.width > 1 and any(not _is_labelled(grid, body) for body in others)


def _weight(grid: Grid, section: Section) -> float:
    body = section.body
    return len(body.rows) / (1 + _is_labelled(grid, body)) / (1 if len(body.value_columns) > 1 else 2)


def _title(grid: Grid, section: Section) -> str:
    """A line in brackets, or else a line of one cell, or else the nearest line of words."""
    body = section.body
    top = body.rows[0] if section.header.row is None else section.header.row
    if body.width == 1 and (own := heading(grid, range(top, top + 1))):
        return own["name"]
    above = range(top - 1, max(body.floor, top - _TITLE_REACH) - 1, -1)
    worded = [index for index in above if grid.kinds[index].lstrip(EMPTY).startswith(TEXT)]
    bracketed = [line[1:-1] for line in map(grid.text, worded) if line[0] + line[-1] == "[]"]
    single = [grid.text(i) for kind in (TEXT, NUMBER) for i in above[:4] if grid.kinds[i].strip() == kind]
    near = [grid.text(index) for index in worded if index in above[:2]]
    return next(iter(bracketed + single + near), "")[:_LONGEST_TITLE].strip(" :")
