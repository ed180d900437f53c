"""Cut the table out of a grid, and account for everything that is left out."""

from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from smoothing.data.reading.body import Body, find_body
from smoothing.data.reading.cells import NUMBER, TEXT, TIME, count_values, kinds_of
from smoothing.data.reading.grid import Grid, cells_at
from smoothing.data.reading.header import Header, find_header, name_forms, uniquely_named
from smoothing.data.reading.markers import marker_rows
from smoothing.data.reading.runs import tell_runs_apart
from smoothing.data.reading.sections import Section, choose_section, find_sections
from smoothing.data.reading.table import Findings, counted, quoted
from smoothing.errors import InputError

_FEWEST_PERIODS_ACROSS = 5
_MOST_SERIES_IN_ROWS = 3
_MARKER = "with a marker in place of a reading"


@dataclass
class Layout:
    """`columns` maps each name to its cells; `positions` says where each stood, unless it was a row."""

    columns: dict[str, list[str]]
    positions: list[int]
    rows: list[int]
    header_row: int


def lay_out(
    grid: Grid,
    header_row: int | None,
    findings: Findings,
    table: str | int | None = None,
    may_turn: bool = True,
) -> Layout:
    """`table` chooses among several, by name or position."""
    if header_row and header_row >= len(grid.rows):
        raise InputError(f"header_row: there are no data below line {header_row}.")
    sections = find_sections(grid)
    if chosen := choose_section(sections, table, header_row):
        rest = [index for index in chosen.body.rows if index >= (header_row or 0)]
        body = replace(chosen.body, rows=rest) if rest else None
        _offer(grid, sections, chosen, findings)
    else:
        body = find_body(grid, header_row or 0)
    if body is None:
        where = f" below line {header_row}" if header_row else ""
        raise InputError(f"The file has no rows of numbers{where}, only text.")
    header = find_header(grid, body, header_row)
    if header_row is None and _runs_across(grid.rows[body.rows[0]]) and len(body.rows) > 1:
        top = body.rows.pop(0)
        header = Header(grid.rows[top], top)
    findings.notes += grid.notes
    markers = marker_rows(grid, body)
    body.rows = [index for index in body.rows if index not in markers]
    rows = [grid.rows[index] for index in body.rows]
    others = [section for section in sections if chosen and section is not chosen]
    _account(grid, body, header, markers, others, findings)
    if may_turn and header_row is None and not header.names and (series := _series_in_rows(rows)):
        findings.note("The values run across the file, so each of its rows became a column.")
        return Layout(series, [], body.rows, 0)
    if may_turn and _runs_across(header.names) and all(kinds_of(row[:1]) == TEXT for row in rows):
        findings.note("Time runs across the file, so each of its rows became a column.")
        return Layout(_turned(header.names, rows), [], body.rows, (header.row or 0) + 1)
    forms, width = name_forms(header.names[: body.width]), body.width
    while name_forms(header.names[width : width + 1]) & forms:  # the last of many series may be empty
        width += 1
    cells = [[row[j] if j < len(row) else "" for row in rows] for j in range(width)]
    names = (header.names + [""] * width)[:width]
    positions = _table_columns(cells, names, findings)
    given = [names[j] for j in positions]
    if len(set(filter(None, given))) < sum(map(bool, given)):
        findings.note("Repeated column names were numbered.")
    columns = uniquely_named([(names[j], cells[j]) for j in positions])
    columns = tell_runs_apart(columns, grid, body, header, findings)
    return Layout(columns, positions, body.rows, 0 if header.row is None else header.row + 1)


def _offer(grid: Grid, sections: list[Section], chosen: Section, findings: Findings) -> None:
    if len(sections) > 1:
        findings.tables, findings.table = tuple(section.name for section in sections), chosen.name
        other = next(section for section in sections if section is not chosen)
        line = grid.line(other.body.rows[0] if other.header.row is None else other.header.row)
        findings.note(
            f"Read the table {quoted(chosen.name)}, one of {len(sections)}. "
            f"Another, {quoted(other.name)}, begins on line {line}."
        )


def _table_columns(cells: list[list[str]], names: list[str], findings: Findings) -> list[int]:
    """Leave out empty columns, and short lists of labels that stand apart beside the table."""
    counts = [len(column) - column.count("") for column in cells]
    groups = [list(group) for used, group in groupby(range(len(cells)), lambda j: counts[j] > 0) if used]
    kept = []
    for group in groups:
        short = max(counts[j] for j in group) < max(counts)
        unnamed = not all(names[j] for j in group)
        if len(groups) > 1 and short and unnamed and TEXT in kinds_of(cells[group[0]][:50]):
            first = next(filter(None, cells[group[0]]))
            findings.note(f"Left out the labels beside the table, from {quoted(first)} on.")
        else:
            kept += group
    forms = name_forms(names[j] for j in kept)
    numbers = {j for j in kept if names[j] and NUMBER in kinds_of(cells[j][:1])} if 0 in counts else set()
    blank = [j for j, count in enumerate(counts) if names[j] and not count]
    # An empty one among many series stays, so that their summary has a row for it.
    kept = sorted(kept + [j for j in blank if name_forms([names[j]]) & forms or {j - 1, j + 1} <= numbers])
    if empty := [names[j] for j in blank if j not in kept]:
        findings.note(f"Left out {counted(len(empty), 'empty column')}, such as {quoted(empty[0])}.")
    return kept or [j for group in groups for j in group]


def _periods(cells: list[str]) -> list[int]:
    """Where the row holds dates, periods or consecutive years."""
    times = [j for j, kind in enumerate(kinds_of(cells)) if kind == TIME]
    years = [j for j, cell in enumerate(cells) if len(cell) == 4 and cell.isdecimal() and "17" < cell < "22"]
    consecutive = all(abs(int(cells[b]) - int(cells[a])) == 1 for a, b in pairwise(years))
    return times or (years if consecutive else [])


def _runs_across(cells: list[str]) -> bool:
    periods, kinds = _periods(cells), kinds_of(cells)
    return len(periods) >= _FEWEST_PERIODS_ACROSS and periods[0] > 0 and len(periods) == count_values(kinds)


def _turned(names: list[str], rows: list[list[str]]) -> dict[str, list[str]]:
    periods = _periods(names)
    label = max(range(periods[0]), key=lambda j: len({cells_at(row, [j])[0] for row in rows}))
    series = [(cells_at(row, [label])[0], cells_at(row, periods)) for row in rows]
    return uniquely_named([("time", cells_at(names, periods)), *series])


def _series_in_rows(rows: list[list[str]]) -> dict[str, list[str]]:
    """A few long rows of values, each with a label or none. Empty if the rows are not like that."""
    if len(rows) > _MOST_SERIES_IN_ROWS or len(set(map(len, rows))) > 1:
        return {}
    labelled = all(kinds_of(row[:1]) == TEXT for row in rows)
    kinds = [kinds_of(row[labelled:]) for row in rows]
    fewest = _FEWEST_PERIODS_ACROSS * (1 if labelled else len(rows))
    if any(TEXT in row or count_values(row) < fewest for row in kinds):
        return {}
    return uniquely_named([(row[0] if labelled else "", row[labelled:]) for row in rows])


def _account(
    grid: Grid, body: Body, header: Header, markers: set[int], others: list[Section], findings: Findings
) -> None:
    if header.listed_on:
        note = f"The column names are taken from above the table, from line {header.listed_on[0] + 1}."
        if header.has_factors:
            note += " The numbers beside them, which may be factors, are not applied."
        findings.note(note)
    elif header.row is None:
        findings.note("No row of names was used, so the columns are numbered.")
    elif header.row or header.unit_rows:
        more = "".join(f", with more on line {index + 1}" for index in header.unit_rows[:1])
        findings.note(f"The column names are on line {header.row + 1}{more}.")
    if 0 < len(header.names) < body.width:
        findings.note(f"The names cover only the first {len(header.names)} of the {body.width} columns.")
    used = {*body.rows, header.row, *header.unit_rows, *header.listed_on}
    for other in others:
        used.update(other.body.rows, other.header.unit_rows, [other.header.row])
    unused: dict[str, list[int]] = {}
    for index, kinds in enumerate(grid.kinds):
        if index in used:
            continue
        inside = body.rows[0] < index < body.rows[-1]
        if index in markers:
            why = _MARKER
        elif not kinds.strip():
            why = "inside the table with nothing in it" if inside else ""
        elif inside:
            why = "inside the table as comment" if index in grid.comments else "inside the table as not data"
        else:
            why = "above the table" if index < body.rows[0] else "below the table"
        if why:
            unused.setdefault(why, []).append(index)
    for why, lines in unused.items():
        text = grid.text(lines[0])
        note = f"Left out {counted(len(lines), 'line')} {why} (first: line {grid.line(lines[0])}"
        note += f", {quoted(text)})." if text else ")."
        numeric = sum(count_values(grid.kinds[i]) > 1 and TEXT not in grid.kinds[i] for i in lines)
        if numeric > 2 and why.endswith("the table"):
            note += f" {numeric:,} of them hold only values and may be another table."
        findings.note(note)
