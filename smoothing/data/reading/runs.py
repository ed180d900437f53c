"""Runs or traces stacked in one table get a column that tells them apart."""

import re
from collections.abc import Iterable
from itertools import pairwise

from smoothing.data.reading.body import Body
from smoothing.data.reading.cells import EMPTY, TEXT, count_values, kinds_of
from smoothing.data.reading.grid import Grid
from smoothing.data.reading.header import Header, unique_names
from smoothing.data.reading.table import Findings, quoted

_LENGTHS = re.compile(
    r"[^\d:=]{0,40}(?:points|samples|length|npts)[^\d:=]{0,10}[:=\s,;]((?:[\s,;]*\d{1,9}\b){2,})[^\d]*", re.I
)
_PAGE = re.compile(r"\b(page|seite|página)\b", re.IGNORECASE)
_TITLE_REACH, _LONGEST_LABEL = 40, 60


def tell_runs_apart(
    columns: dict[str, list[str]], grid: Grid, body: Body, header: Header, findings: Findings
) -> dict[str, list[str]]:
    """The columns, and "series" after them if the rows are several runs."""
    rows = body.rows
    *_, point, series = unique_names([*columns, "point", "series"])
    above = map(grid.text, range(body.floor, rows[0]))
    if len(columns) == 1 and (lengths := stated_lengths(above, len(rows))):
        labels = [f"channel {n}" for n in range(1, len(lengths) + 1)]
        columns = {point: [str(n) for length in lengths for n in range(1, length + 1)], **columns}
        cause = "The lines above the table give the length of each channel."
    elif body.width > 1 and len(starts := _starts(grid, body, header)) > 1:
        lengths = [b - a for a, b in pairwise([*starts, len(rows)])]
        labels = _titles(grid, body, starts) or [f"run {n}" for n in range(1, len(starts) + 1)]
        cause = f"The table starts again on line {grid.line(rows[starts[1]])}."
    else:
        return columns
    findings.note(f"{cause} The new column {quoted(series)} tells the {len(labels)} series apart.")
    return columns | {series: [label for label, n in zip(labels, lengths, strict=True) for _ in range(n)]}


def stated_lengths(lines: Iterable[str], total: int) -> list[int]:
    """The counts in a line such as "Points: 12 12", if they add up to `total`."""
    for line in lines:
        if match := _LENGTHS.fullmatch(line[:200]):
            lengths = [int(count) for count in re.findall(r"\d+", match[1])]
            if sum(lengths) == total and min(lengths) > 1:
                return lengths
    return []


def _starts(grid: Grid, body: Body, header: Header) -> list[int]:
    """Where in `body.rows` each run begins: after a break, x goes back, or the header has a new title."""
    rows, column = body.rows, body.value_columns[0]
    if rows[-1] - rows[0] < len(rows):
        return [0]

    def x(position: int) -> str:
        return "".join(grid.rows[rows[position]][column : column + 1])

    def number(position: int) -> float:
        return float(x(position).replace(",", "."))

    def goes_back(start: int, at: int) -> bool:
        if x(at) == x(start) != x(at - 1):
            return True
        try:
            a, c, d = (number(k) for k in (start, at, at + 1))
            run = [number(k) for k in range(max(start, at - 50), at)]
        except ValueError:
            return False
        is_ordered = len(run) > 2 and run in (sorted(run), sorted(run, reverse=True))
        return is_ordered and abs(c - a) < abs(run[-1] - a) / 2 and (run[-1] - a) * (d - c) > 0

    breaks = [at for at in range(2, len(rows)) if rows[at] > rows[at - 1] + 1]
    starts = [0]
    for at in breaks:
        # Where every other line is blank, a blank line is no break.
        if at + 1 < len(rows) and 2 * len(breaks) < len(rows) - 3 and goes_back(starts[-1], at):
            starts.append(at)
    if len(starts) == 1 and header.row is not None:
        names = grid.rows[header.row]
        headed = [0, *(at for at in breaks if names in grid.rows[rows[at - 1] + 1 : rows[at]])]
        if (titles := _titles(grid, body, headed)) and not any(map(_PAGE.search, titles)):
            return headed
    return starts


def _titles(grid: Grid, body: Body, starts: list[int]) -> list[str]:
    """The lines, equally far above each run, that differ from run to run. Words alone are preferred."""
    above = []
    for at in starts:
        top, floor = body.rows[at], body.rows[at - 1] + 1 if at else body.floor
        reach = range(top - 1, max(floor, top - _TITLE_REACH) - 1, -1)
        above.append([index for index in reach if grid.kinds[index].lstrip(EMPTY).startswith(TEXT)])
    for lines in sorted(zip(*above, strict=False), key=lambda lines: count_values(grid.kinds[lines[0]])):
        titles = [grid.text(index)[:_LONGEST_LABEL] for index in lines]
        if len(set(titles)) == len(starts) and set(kinds_of(titles)) == {TEXT}:
            return titles
    return []
