"""The spellings of units, and columns that carry one on each number."""

import re
from collections import Counter
from dataclasses import replace

from smoothing.data.reading.cells import NUMBER, TEXT, kinds_of
from smoothing.data.reading.grid import Grid
from smoothing.data.reading.table import quoted

UNIT = re.compile(
    r"[(\[].*[)\]]|[%°].{0,3}|[\w°µ^*.-]{1,8}(/[\w°^*.-]{1,8})+|-+"
    r"|[pnuµμmcdhkMG]?(s|m|g|V|A|N|W|J|K|Hz|Pa|bar|[lL]|Ω|Ohm|mol|rad|eV|S|Å)(\^?-?[123²³])?"
    r"|(?i:(milli|micro)?(sec(ond)?|volt|amp(ere)?|met(er|re)|newton|watt)s?|min(ute)?s?|hours?|hrs?|h|days"
    r"|deg(rees?)?[ _]?[CFTNE]?|celsius|kelvin|pp[mbt]|psi|rpm|db|dbm|counts?|cps|a\.?u\.?|percent|pct|units?"
    r"|yy(yy)?|dd|hh|10\^-?\d+ .{1,12}"
    r"|in|ft|lbf?|nmi|kts?|mph|yr|mo|dy|mn|utc|C|F|bits|V vs\.? .{1,12}|avg|smp|tot"
    r"|[ymdhs]{2,4}([-/:. ][ymdhs]{2,4})+)"
)
_JOINED = re.compile(r"([-+−]?[\d.,]*\d(?:[eE][-+]?\d+)?) ?[\[(]?([^\W\d_][^\s\])]{0,7})[\])]?")
_LABELLED = re.compile(r"[^\W\d][^\d]* (\d[\d.,]*)\[(\w{1,4})\]")  # "Spectrum 380[nm]"
_FEWEST_ROWS, _FEWEST_LABELLED = 3, 20
_LEAST_SHARE = 0.8


def part_units(grid: Grid) -> Grid:
    """Write 500nm as 500 nm, which is a number, where the rows around it have the same unit.

    One cell cannot tell: 450nm may be a column's name, and 3A a well.
    """
    columns: dict[int, dict[int, re.Match[str]]] = {}
    for index, kinds in enumerate(grid.kinds):
        if TEXT in kinds and index not in grid.comments:
            for column, cell in enumerate(grid.rows[index]):
                if kinds[column] == TEXT and (match := _JOINED.fullmatch(cell) or _LABELLED.fullmatch(cell)):
                    columns.setdefault(column, {})[index] = match
    measured = {column: cells for column, cells in columns.items() if _share_a_unit(cells)}
    if not measured:
        return grid
    rows = list(map(list, grid.rows))
    for column, cells in measured.items():
        for index, match in cells.items():
            rows[index][column] = f"{match[1]} {match[2]}"
    example = next(iter(next(iter(measured.values())).values()))[0]
    note = f"Cells such as {quoted(example)} are read as a number and its unit."
    return replace(grid, rows=rows, notes=[*grid.notes, note])


def _share_a_unit(cells: dict[int, re.Match[str]]) -> bool:
    unit, count = Counter(match[2] for match in cells.values()).most_common(1)[0]
    if count < _LEAST_SHARE * len(cells) or not UNIT.fullmatch(unit) or kinds_of([f"1 {unit}"]) != NUMBER:
        return False
    if len(cells) < _FEWEST_LABELLED and any(match.re is _LABELLED for match in cells.values()):
        return False  # a few results, such as "Peak 1[nm]"
    rows = list(cells)
    # Every other line may be blank.
    together = any(b - a < 2 * _FEWEST_ROWS - 1 for a, b in zip(rows, rows[_FEWEST_ROWS - 1 :], strict=False))
    return together and len({match[1] for match in cells.values()}) >= _FEWEST_ROWS
