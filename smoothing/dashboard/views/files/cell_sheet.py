"""A file's cells as they were written, among which the user marks the table."""

from dataclasses import dataclass
from html import escape

from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.theme import asset
from smoothing.data.reading import Dialect
from smoothing.data.reading.block import Block, column_letters
from smoothing.data.reading.read import read_cells
from smoothing.errors import InputError

MOST_ROWS, MOST_COLUMNS, MARGIN, LONGEST_CELL = 150, 52, 10, 24
HOW = "Drag across the table to mark it. Or use the arrow keys with Shift, then Enter."


class MarkingForm(form.Form):
    """A block that is marked in the sheet is reported as the field “cells”."""

    _esm = asset("form.js") + asset("cell_sheet.js")


@dataclass(frozen=True)
class CellSheet:
    """`html` is empty for a file that has no cells."""

    html: str = ""
    sheets: tuple[str, ...] = ()


def cell_sheet(content: bytes, dialect: Dialect) -> CellSheet:
    """A job for a `Worker`, since a workbook may take seconds to open."""
    try:
        block = None if dialect.cells is None else Block.parse(dialect.cells)
        grid, is_whole, sheets = read_cells(content, dialect)
    except InputError:  # the refusal says why
        return CellSheet()
    height, width = len(grid.rows), max(map(len, grid.rows), default=0)
    while height and not any(grid.rows[height - 1]):
        height -= 1
    rows = _window(block.rows.start if block else 0, height, MOST_ROWS)
    columns = _window(block.columns.start if block else 0, width, MOST_COLUMNS)

    def cell(row: int, column: int) -> str:
        text = "".join(grid.rows[row][column : column + 1])
        text = text if len(text) <= LONGEST_CELL else f"{text[:LONGEST_CELL]}…"
        style = ' class="used"' if block and block.holds(row, column) else ""
        return f"<td{style}>{escape(text)}</td>"

    head = "".join(f'<th scope="col">{column_letters(column)}</th>' for column in columns)
    body = "".join(
        f'<tr><th scope="row">{row + 1}</th>{"".join(cell(row, column) for column in columns)}</tr>'
        for row in rows
    )
    more = ("rows " if rows.stop < height or not is_whole else "") + (
        "columns" if columns.stop < width else ""
    )
    html = (
        f"<h3>The file’s cells <small>{HOW}</small></h3>"
        '<div class="scroll sheet" role="application" aria-label="The file’s cells" tabindex="0" '
        f'aria-description="{HOW}"><table data-more="{more}">'
        f"<thead><tr><th></th>{head}</tr></thead><tbody>{body}</tbody></table></div><output></output>"
    )
    if more:
        html += form.paragraph(
            "Only part of the file is shown. A block marked up to this edge runs to the end of the file."
        )
    return CellSheet(html if rows and columns else "", sheets)


def _window(start: int, count: int, most: int) -> range:
    """From the top, unless the marked block starts beyond that."""
    first = start - MARGIN if most - MARGIN < start < count else 0
    return range(first, min(count, first + most))
