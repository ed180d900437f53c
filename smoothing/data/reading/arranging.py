"""Where in a grid the table is, and which way its series run: as the user says, or else as it seems."""

from dataclasses import replace

from smoothing.data.reading.beside import without_details
from smoothing.data.reading.block import Block, column_letters
from smoothing.data.reading.cells import count_values
from smoothing.data.reading.grid import Grid
from smoothing.data.reading.layout import Layout, lay_out
from smoothing.data.reading.table import COLUMNS, ROWS, Ambiguity, Dialect, Findings
from smoothing.data.reading.turning import looks_turned, turn
from smoothing.errors import InputError

_DOUBTS = {
    ROWS: "Each row is read as a series, but the series could be in columns: say which way they run.",
    COLUMNS: "Each column is read as a series, but the series could be in rows: say which way they run.",
}


def arrange(
    grid: Grid, asked: Dialect, findings: Findings, table: str | int | None = None
) -> tuple[Layout, Dialect]:
    """The table, and `asked` with its header row filled in, and `series_in` if they are in rows."""
    if asked.cells is None:
        grid = _cleared(grid, asked, findings, table)
    else:
        grid, table = _marked(grid, asked, findings), None
    trial = Findings()
    layout = lay_out(grid, asked.header_row, trial, table, may_turn=asked.series_in != COLUMNS)
    way = asked.series_in
    if not layout.positions:  # periods across the top, or a few long rows, which may be some of many
        way = ROWS
        if layout.header_row or turn(grid, layout, Findings()).rows == layout.rows:
            findings.adopt(trial)
            return layout, replace(asked, header_row=layout.header_row, series_in=way)
    elif way is None:
        turned, in_doubt = looks_turned(grid, layout)
        way, other = (ROWS, COLUMNS) if turned else (COLUMNS, ROWS)
        if in_doubt:
            findings.doubt(Ambiguity("series_in", way, (other,), _DOUBTS[way]))
    if way == ROWS:
        layout, trial.notes, asked = turn(grid, layout, findings), [], replace(asked, series_in=ROWS)
    findings.adopt(trial)
    return layout, replace(asked, header_row=layout.header_row)


def _plain(grid: Grid, asked: Dialect, table: str | int | None = None) -> Layout | None:
    try:
        return lay_out(grid, asked.header_row, Findings(), table)
    except InputError:
        return None


def _cleared(grid: Grid, asked: Dialect, findings: Findings, table: str | int | None) -> Grid:
    """The grid without the details beside its table, if they would spoil it."""
    cleared, details = without_details(grid)
    if not details or not (own := _plain(cleared, asked, table)):
        return grid
    if (whole := _plain(grid, asked, table)) and whole.columns == own.columns:
        return grid
    places = ", ".join(f"{column_letters(part.start)} to {column_letters(part.stop - 1)}" for part in details)
    findings.note(f"Left out the details beside the table, in columns {places}.")
    return cleared


def _marked(grid: Grid, asked: Dialect, findings: Findings) -> Grid:
    block = Block.parse(asked.cells)
    marked = block.cut(grid, asked.header_row)
    if not any(map(count_values, marked.kinds)):
        last = f"{column_letters(max([1, *map(len, grid.rows)]) - 1)}{len(grid.rows)}"
        raise InputError(f"cells: {asked.cells} holds no numbers. The file's cells run from A1 to {last}.")
    findings.note(f"Read only the cells {asked.cells}, as asked.")
    is_below_top = asked.header_row is None and block.rows.start
    if is_below_top and (own := _plain(marked, asked)) and not own.header_row:
        # Whoever marks only the numbers still wants the names that stand over them.
        taller = replace(block, rows=slice(0, block.rows.stop)).cut(grid)
        if (named := _plain(taller, asked)) and named.header_row and own.rows[0] in named.rows:
            top = named.rows[0]
            return replace(marked, rows=taller.rows[:top] + marked.rows[top:])
    return marked
