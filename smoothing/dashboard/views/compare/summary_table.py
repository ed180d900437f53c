"""A row for each series, with the button that opens it."""

from collections.abc import Mapping
from html import escape

from smoothing.analysis.palette import Style
from smoothing.dashboard.compare.scene import CompareScene, Row
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.widgets import form

MOST_ROWS = 500


def summary_table(scene: CompareScene | None, colors: Mapping[str, str]) -> str:
    if scene is None:
        return form.group("top", "<h2>Summary</h2>")
    rows = sorted(scene.rows, key=lambda row: not row.failed)[:MOST_ROWS]
    hint = "Click a name or a curve to open it."
    if len(rows) < len(scene.rows):
        hint += f" These are {len(rows):,} of {len(scene.rows):,}: the workbook has all."
    head = "".join(f'<th scope="col">{escape(text)}</th>' for text in ("Series", *scene.headers))
    head += '<th scope="col" class="words">Notes</th>'
    body = "".join(_row(row, colors.get(row.name)) for row in rows)
    if pair := scene.difference_row:
        cells = "".join(f"<td>{escape(cell)}</td>" for cell in (*pair.cells, ""))
        body += f'<tr><th scope="row">{escape(pair.name)}</th>{cells}</tr>'
    table = f'<table aria-label="Summary"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
    top = form.group("top", "<h2>Summary</h2>", form.paragraph(hint, "credit"))
    return top + form.group("scroll", table)


def _row(row: Row, color: str | None) -> str:
    name = (legend.line(Style(color)) if color else "") + form.button("open", row.name, row.name)
    cells = "".join(f"<td>{escape(cell)}</td>" for cell in row.cells)
    cells += f'<td class="words" title="{escape(row.words)}">{escape(row.words)}</td>'
    if row.failed:
        cells = f'<td class="words" colspan="{len(row.cells) + 1}">Not fitted. {escape(row.words)}</td>'
    return f'<tr class="{"failed" * row.failed}"><th scope="row">{name}</th>{cells}</tr>'
