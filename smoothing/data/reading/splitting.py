"""Lines of text to a grid of cells, for a known separator."""

import csv
import re

from smoothing.data.reading import limits
from smoothing.data.reading.aligned import split_aligned
from smoothing.data.reading.cells import TEXT, count_values
from smoothing.data.reading.grid import Grid
from smoothing.data.reading.table import counted
from smoothing.data.reading.units import part_units

SPACES, ONE_COLUMN = " ", ""
_COMMENT = re.compile(r"\s*(?:#(?!N/A|NV|NUM!|DIV/|VALUE!|REF!)#*|%+|!|//|@|~A\w*(?= )|;(?= ?[^\W\d][^;]*$))")
_REMARK = re.compile(r"(?<=\d) +# .*")
_QUOTED_SETTING = re.compile(r"""\s*\w+ ?= ?(['"])(?:(?!\1[,;\s]).)*\1[,;]?\s*""")
_MOST_LINES_IN_A_CELL = 50


def split_lines(lines: list[str], separator: str) -> Grid:
    lines = list(lines)
    comments = set()
    settings = {}
    remarks = 0
    for index, line in enumerate(lines):
        if (mark := _COMMENT.match(line)) and not (separator == ";" and mark[0].endswith(";")):
            comments.add(index)
            # The mark gives way to spaces and the tabs before it stay, so each cell keeps its column.
            lines[index] = re.sub(r"\S", " ", mark[0]) + line[mark.end() :]
        elif "=" in line and _QUOTED_SETTING.fullmatch(line):  # the numbers in its quotes are no cells
            settings[index], lines[index] = line.strip(), ""
        elif " # " in line and (remark := _remark(line, separator)):
            lines[index] = line.removesuffix(remark)
            remarks += 1
    if separator == SPACES:
        rows = split_aligned(lines, comments)
    elif separator == ONE_COLUMN:
        rows = [[line.strip().strip('"').strip()] for line in lines]
    else:
        rows = _split_delimited(lines, separator, comments)
    for index, setting in settings.items():
        rows[index] = [setting]
    grid = Grid(rows, comments)
    limits.enforce(max(map(len, grid.rows), default=0), limits.MAX_COLUMNS, "columns")
    if remarks:
        grid.notes.append(f"Left out the remark after # on {counted(remarks, 'line')}.")
    grid = part_units(grid)
    return _without_tab_padding(grid) if separator == "\t" else grid


def _remark(line: str, separator: str) -> str:
    """A comment after a row's values. With a separator in it, it is rather a cell with a # in it."""
    found = _REMARK.search(line) if line.lstrip()[0] in "+-.0123456789" else None
    return found[0] if found and (separator in (SPACES, ONE_COLUMN) or separator not in found[0]) else ""


def _split_delimited(lines: list[str], separator: str, comments: set[int]) -> list[list[str]]:
    rows = []
    opens = re.compile(rf'(?:^|{re.escape(separator)})"(?:[^"]|"")*$')
    closes = re.compile(rf'(?:[^"]|"")*"(?:$|{re.escape(separator)})')
    all_quoted = re.compile(rf" *'[^']*' *(?:{re.escape(separator)} *'[^']*' *)+")
    for index, line in enumerate(lines):
        if '"' in line:
            if line.count('"') % 2 and index not in comments and opens.search(line):
                line = _join_broken_cell(lines, index, closes)
            cells = _split_quoted(line, separator)
        elif all_quoted.fullmatch(line):
            cells = line.split("'")[1::2]
        elif "'" in line:
            cells = [re.sub(r"^\s*'(.*)'\s*$|^'(?=[-+\d])", r"\1", cell) for cell in line.split(separator)]
        else:
            cells = line.split(separator)
        rows.append(list(map(str.strip, cells)))
    return rows


def _split_quoted(line: str, separator: str) -> list[str]:
    if line.count('"') % 2:  # a stray quote must not swallow the cells after it
        return [cell.strip().strip('"') for cell in line.split(separator)]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return line.split(separator)
    return [cell[2:-1] if cell.startswith('="') else cell for cell in cells] if '="' in line else cells


def _join_broken_cell(lines: list[str], first: int, closes: re.Pattern[str]) -> str:
    """Pull a quoted cell's later lines up into its first, and leave them blank."""
    quotes = 1
    for last in range(first + 1, min(first + _MOST_LINES_IN_A_CELL, len(lines))):
        if quotes == 1 and '"' in lines[last].replace('""', "") and not closes.match(lines[last]):
            break
        quotes += lines[last].replace('""', "").count('"')
        if quotes % 2 == 0:
            joined = " ".join(lines[first : last + 1])
            lines[first + 1 : last + 1] = [""] * (last - first)
            return joined
    return lines[first]


def _without_tab_padding(grid: Grid) -> Grid:
    """Tabs typed to line columns up give rows of unequal length with equally many filled cells."""
    data = [kinds for kinds in grid.kinds if count_values(kinds) > 1]
    filled = {len(kinds) - kinds.count(" ") for kinds in data}
    if len(filled) != 1 or len(set(map(len, data))) == 1 or len({len(k.rstrip()) for k in data}) == 1:
        return grid
    above = grid.kinds[: grid.kinds.index(data[0])]
    if any(kinds.count(TEXT) > min(filled) for kinds in above):
        return grid  # more names than values in a row: the empty cells are gaps
    notes = [*grid.notes, "Several tabs in a row count as one."]
    return Grid([[cell for cell in row if cell] for row in grid.rows], grid.comments, notes)
