"""Choose the separator under which the text makes the best table."""

import re
from collections import Counter
from dataclasses import dataclass

from smoothing.data.reading.body import find_body
from smoothing.data.reading.cells import EMPTY, NUMBER, TEXT, TIME, kinds_of
from smoothing.data.reading.header import find_header
from smoothing.data.reading.sections import find_sections
from smoothing.data.reading.splitting import ONE_COLUMN, SPACES, split_lines
from smoothing.data.reading.table import Ambiguity, Findings

SEPARATOR_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", SPACES: "spaces"}
_NEVER_IN_NUMBERS = ("\t", ";", "|")
_RUN_TOGETHER = re.compile(r"[-+.\deEdD]*\d(?:[,;|\s]+[-+.\deEdD:/]*)+|[-+\d:/.T]+[,;|][-+.,;|\d]*")
_HOLDS_SEPARATOR = re.compile(r'"[,;|]|[,;|]"|[,;|][-+]?\d+\.\d')
_EDGE_LINES, _MIDDLE_LINES, _SAMPLE_CHARACTERS = 200, 400, 300_000


@dataclass
class _Trial:
    separator: str
    score: float
    named: bool


def choose_separator(lines: list[str], findings: Findings) -> str:
    sample = _sample(lines)
    present = [mark for mark in SEPARATOR_NAMES if any(mark in line for line in sample)]
    trials = [_try(sample, separator) for separator in (*present, ONE_COLUMN)]
    best = max(trial.score for trial in trials)
    if not best:
        return present[0] if present else ONE_COLUMN
    good = [trial for trial in trials if trial.score >= 0.7 * best]
    if good[0].separator in _NEVER_IN_NUMBERS:
        return good[0].separator
    chosen = next((trial for trial in good if trial.named), good[0])
    rivals = {trial.separator for trial in good}
    if rivals >= {",", ONE_COLUMN} and not (chosen.separator == "," and chosen.named):
        two = chosen.separator == ","
        pair, single = "two columns", "one number with a comma in it"
        reading, rival = (pair, single) if two else (single, pair)
        message = f"Each line is read as {reading}, but could be {rival}: set the separator."
        findings.doubt(Ambiguity("separator", chosen.separator, (ONE_COLUMN if two else ",",), message))
    return chosen.separator


def _sample(lines: list[str]) -> list[str]:
    """The top, where the header is, the middle, and the foot, as a preamble may outrun its table."""
    share = min(1.0, _SAMPLE_CHARACTERS / (len(lines[len(lines) // 2]) + 1) / (_EDGE_LINES + _MIDDLE_LINES))
    top, middle = max(10, int(share * _EDGE_LINES)), max(10, int(share * _MIDDLE_LINES))
    start = max(top, (len(lines) - middle) // 2)
    foot = max(start + middle, len(lines) - top)
    return lines[:top] + lines[start : start + middle] + lines[foot:]


def _is_clump(cell: str) -> bool:
    """Whether a cell of text looks like several values that another separator would split."""
    if _RUN_TOGETHER.fullmatch(cell) or _HOLDS_SEPARATOR.search(cell):
        return True
    words = cell.split()
    return any(kinds_of([" ".join(words[:n]), words[n]]) == TIME + NUMBER for n in range(1, len(words)))


def _try(lines: list[str], separator: str) -> _Trial:
    try:
        grid = split_lines(lines, separator)
    except ValueError:
        if separator in _NEVER_IN_NUMBERS or separator == "," or len(lines) < 3:
            raise
        return _Trial(separator, 0, False)
    bodies = [section.body for section in find_sections(grid)]
    body = bodies[0] if bodies else find_body(grid)
    if body is None:
        return _Trial(separator, 0, False)
    score = 0.0
    for index in (index for table in bodies or [body] for index in table.rows):
        row, kinds = grid.rows[index], grid.kinds[index]
        if len(row) > 1 or separator == ONE_COLUMN:
            clumped = any(k == TEXT and _is_clump(c[:60]) for c, k in zip(row, kinds, strict=True))
            score += 0.4 if clumped else 1
    if separator == SPACES:  # prose splits at spaces too, but into rows of any length
        usual = max(Counter(len(grid.rows[i]) for i in body.rows).values())
        score *= 0.5 + 0.5 * usual / len(body.rows)
    header = find_header(grid, body, None)
    rows = [] if header.row is None else [header.row, *header.unit_rows]
    named = any(len(grid.kinds[row].rstrip(EMPTY)) == body.width for row in rows)
    if named and separator == ONE_COLUMN:
        named = not re.search(r"\S,\S", header.names[0])
    return _Trial(separator, score, named)
