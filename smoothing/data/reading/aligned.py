"""Split lines at spaces, using the cells' positions where counting them is not enough."""

import re
from collections import Counter

import numpy as np

from smoothing.data.reading.cells import MISSING, NUMBER, TEXT, TIME, count_values, kinds_of, kinds_of_rows
from smoothing.data.reading.spanning import over_groups
from smoothing.data.reading.time_shapes import MONTHS

_MONTH = rf"(?i:{'|'.join(MONTHS)})\.?"
_TOKEN = re.compile(
    r"'[^']*'(?!\S)|"
    rf'"[^"]*"(?!\S)|(?:\d\d? {_MONTH}|{_MONTH}(?: \d\d?,?)?|Q\d) \d{{4}}(?!\S)|\d{{4}} Q\d(?!\S)'
    r"|[^ \t]+(?: [AaPp][Mm](?!\S)| \([^()]*\)(?<!\d\))| \[[^\[\]]*\])?"
)
_ONLY_NUMBERS = re.compile(r"[-+.,\deE \t]*")
# A Fortran field that is full leaves no space before the next one's minus sign.
_FULL_FIELD = re.compile(r"(\.\d+[eEdD][-+]\d\d\d?|\.\d{3,})(?=-\d*\.\d{3})")
_SAMPLED_LINES = 2000

Span = tuple[int, int]


def split_aligned(lines: list[str], comments: set[int]) -> list[list[str]]:
    lines = [_FULL_FIELD.sub(r"\1 ", line) if "-" in line else line for line in lines]
    rows = [
        line.split() if _ONLY_NUMBERS.fullmatch(line) else list(map(_unquoted, _TOKEN.findall(line)))
        for line in lines
    ]
    kinds = kinds_of_rows(rows)
    data = [i for i, k in enumerate(kinds) if count_values(k) and i not in comments]
    if not data:
        return rows
    weights: Counter[str] = Counter()
    for index in data:
        weights[kinds[index]] += count_values(kinds[index])
    usual = weights.most_common(1)[0][0]
    alike = [index for index in data if kinds[index] == usual]
    data = [i for i in data if alike[0] <= i <= alike[-1] or TEXT not in kinds[i]]
    ragged = any(len(rows[index]) != len(usual) for index in data)
    sample = data[:: len(data) // _SAMPLED_LINES + 1]
    spans = _column_spans([lines[index] for index in sample])
    if ragged and not all(_place(lines[index], spans) for index in sample):
        spans = []
    if not ragged and len(spans) != len(usual):
        # Rows of one length may still have gaps, each in another place. The names show it.
        titles = [i for i in range(alike[0])[-3:] if kinds[i] == TEXT * len(spans)]
        if len(spans) < len(usual) or not any(all(_place(lines[i], spans) or [""]) for i in titles):
            spans = []
    width = len(spans) or len(usual)
    for index, line in enumerate(lines):
        if not rows[index] or (len(rows[index]) == width and count_values(kinds[index])):
            continue
        if TEXT in kinds[index] and index + 1 < len(rows) and over_groups(rows[index], rows[index + 1]):
            continue
        phrases = list(map(_unquoted, re.split(r"\s{2,}|\t", line.strip())))
        if len(phrases) == width:
            rows[index] = phrases
        elif TIME * 2 in usual and kinds[index] == TEXT * (width - 1):
            continue  # a date and its clock time share a name
        elif len(rows[index]) != width and (len(phrases) > 1 or TEXT not in kinds[index]):
            rows[index] = _place(line, spans) or rows[index]
    return rows


def _unquoted(token: str) -> str:
    """A lone apostrophe stays, as in y' for a slope."""
    return (token[1:-1] if len(token) > 1 and token[0] == token[-1] == "'" else token.strip('"')).strip()


def _column_spans(lines: list[str]) -> list[Span]:
    """The stretches of a line in which any of these lines has ink."""
    ink = np.zeros(max(len(line.expandtabs()) for line in lines) + 2, dtype=np.int8)
    for line in lines:
        for token in _TOKEN.finditer(line.expandtabs()):
            ink[token.start() + 1 : token.end() + 1] = 1
    edges = np.flatnonzero(np.diff(ink)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _place(line: str, spans: list[Span]) -> list[str] | None:
    """Each word under its nearest column. None if two numbers would share one."""
    if not spans:
        return None
    starts, ends = np.array(spans).T
    cells: list[list[str]] = [[] for _ in spans]
    for token in _TOKEN.finditer(line.expandtabs()):
        overlap = np.minimum(ends, token.end()) - np.maximum(starts, token.start())
        cells[overlap.argmax()].append(_unquoted(token[0]))
    for words in cells:
        if len(words) > 1 and (kinds := kinds_of(words)).count(NUMBER) + kinds.count(MISSING) > 1:
            return None
    return [" ".join(words) for words in cells]
