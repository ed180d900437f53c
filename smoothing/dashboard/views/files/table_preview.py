"""The top of a table as it was read, and the top of its file as it was written."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape

import numpy as np

from smoothing.data.reading.deferred import pd
from smoothing.data.uploads import first_lines

FIRST_ROWS, LAST_ROWS, MOST_COLUMNS, LONGEST_CELL = 8, 2, 60, 40
KINDS = {"i": "numbers", "u": "numbers", "f": "numbers", "M": "times", "m": "durations"}


def _scrolling(label: str, content: str) -> str:
    return f'<div class="scroll" role="region" aria-label="{label}" tabindex="0">{content}</div>'


def _cell(value: object) -> str:
    if pd.isna(value):
        return "–"
    text = f"{value:.12g}" if isinstance(value, float | np.floating) else str(value)
    text = text.removesuffix(" 00:00:00") if isinstance(value, pd.Timestamp) else text
    text = text.removeprefix("0 days ") if isinstance(value, pd.Timedelta) else text
    return escape(text if len(text) <= LONGEST_CELL else f"{text[:LONGEST_CELL]}…")


def table_preview(frame: pd.DataFrame, roles: Mapping[str | None, str]) -> str:
    """The first and last rows, with the columns in `roles` marked."""
    names = [name for index, name in enumerate(frame) if index < MOST_COLUMNS or name in roles]
    head = "".join(
        f'<th scope="col">{escape(name)} <small>{KINDS.get(frame[name].dtype.kind, "text")}'
        f"{f', used as {roles[name]}' if name in roles else ''}</small></th>"
        for name in names
    )

    def line(row: int) -> str:
        cells = (
            f'<td class="{"used" * (name in roles)}">{_cell(frame[name].iloc[row])}</td>' for name in names
        )
        return f'<tr><th scope="row">{row + 1:,}</th>{"".join(cells)}</tr>'

    count = len(frame)
    lines = [line(row) for row in range(min(count, FIRST_ROWS))]
    lines += ['<tr aria-hidden="true"><th>⋮</th></tr>'] if count > FIRST_ROWS + LAST_ROWS else []
    lines += [line(row) for row in range(max(FIRST_ROWS, count - LAST_ROWS), count)]
    top = f'<thead><tr><th scope="col">Row</th>{head}</tr></thead>'
    table = f"<table>{top}<tbody>{''.join(lines)}</tbody></table>"
    hidden = frame.shape[1] - len(names)
    return _scrolling("Preview", table) + (f"<p>Columns not shown: {hidden:,}.</p>" if hidden else "")


def file_preview(content: bytes, encoding: str | None) -> str:
    """Numbered lines, from which to pick the header row. Empty for a file that is not text."""
    lines = first_lines(content, encoding)
    text = "\n".join(f"<span>{number:>3}  </span>{escape(line)}" for number, line in enumerate(lines, 1))
    return (
        "<h3>The top of the file</h3>" + _scrolling("The top of the file", f"<pre>{text}</pre>")
        if lines
        else ""
    )
