"""Find the rows of data among a grid's titles, metadata, comments and footers."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import groupby

from smoothing.data.reading.cells import EMPTY, MISSING, NUMBER, TEXT, TIME, VALUES, count_values
from smoothing.data.reading.grid import Grid
from smoothing.data.reading.headings import ends_table

_SUMMARY = re.compile(
    r"(grand )?total|sum|mean|average|avg|median|min(imum)?|max(imum)?|std\.? ?(dev)?|sd", re.I
)
_BESIDE_LABEL = re.compile(f"{TEXT * 2}.?{EMPTY}([{VALUES}]{{2,}}){EMPTY}*")  # "Source,CH1,,0.1,2.5"
_SPAN = re.compile(r"(\d{1,3}) (\d{3})")
_NARROW = 4
_TEXT_ONLY = str.maketrans(NUMBER + TIME + MISSING, EMPTY * 3)


@dataclass
class Body:
    rows: list[int]
    value_columns: list[int]
    width: int
    floor: int = 0  # the rows above this one belong to another table


def find_body(grid: Grid, start: int = 0, stop: int | None = None) -> Body | None:
    """The largest table from row `start` to before `stop`. None if no row has a value."""
    kinds = grid.kinds
    within = range(start, len(kinds) if stop is None else stop)
    filled = [i for i in within if kinds[i].strip(EMPTY + MISSING) and i not in grid.comments]
    seed = _longest_run(kinds, filled)
    if not seed:
        return None
    patterns = Counter(kinds[index] for index in seed)
    counts: Counter[int] = Counter()
    for pattern, count in patterns.items():
        counts.update({column: count for column, kind in enumerate(pattern) if kind in VALUES})
    columns = sorted(column for column, count in counts.items() if count > max(counts.values()) / 2)
    blocks = _blocks(grid, filled, columns)
    rows = max(blocks, key=lambda block: (block[0] <= seed[len(seed) // 2] <= block[-1], len(block)))
    rows = _trim(grid, rows, columns)
    if len(columns) == 1 and columns[0] == 0 and not any(len(kinds[i]) > 1 for i in rows):
        # With no x column a row's position is its x, so a gap must keep its place.
        gaps = [i for i in range(rows[0], rows[-1]) if kinds[i] == MISSING and i not in grid.comments]
        rows = sorted(rows + gaps)
    return Body(rows, columns, max(len(pattern.rstrip(EMPTY)) for pattern in {kinds[i] for i in rows}))


def _longest_run(kinds: list[str], filled: list[int]) -> list[int]:
    """The consecutive rows with text in the same places that hold the most values."""

    @cache
    def texture(pattern: str) -> str | None:
        return pattern.translate(_TEXT_ONLY).rstrip() if count_values(pattern) else None

    def weight(run: list[int]) -> float:
        values = sum(count_values(kinds[index]) for index in run)
        # A label and one value is what metadata looks like.
        return values / 8 if kinds[run[0]][0] == TEXT and values <= len(run) else values

    runs = (list(run) for key, run in groupby(filled, lambda i: texture(kinds[i])) if key is not None)
    return max(runs, key=weight, default=[])


def _blocks(grid: Grid, filled: list[int], columns: list[int]) -> list[list[int]]:
    """Rows of data, split wherever a new header or a table of another form begins."""

    @cache
    def cells(pattern: str) -> str:
        return "".join(pattern[column] if column < len(pattern) else EMPTY for column in columns)

    @cache
    def is_data(pattern: str) -> bool:
        own = cells(pattern)
        beside_label = _BESIDE_LABEL.fullmatch(pattern)
        if beside_label and list(range(*beside_label.span(1))) == columns[1:]:
            return True
        return own[0] in VALUES or (count_values(own) > 0 and TEXT not in own)

    blocks: list[list[int]] = []
    gap: list[int] = []
    headings: set[tuple[str, ...]] = set()
    for index in filled:
        pattern = grid.kinds[index]
        if not is_data(pattern):
            gap.append(index)
            continue
        if gap or not blocks:
            titles = {tuple(grid.rows[i]) for i in gap if set(cells(grid.kinds[i])) == {TEXT}}
            renamed = bool(titles) and not titles & headings and (len(columns) > 1 or len(gap) > 1)
            if blocks and len(blocks[-1]) > 2 and len(gap) == 1 and len(grid.rows[gap[0]]) != len(pattern):
                renamed = False  # a message logged between two rows
            if blocks and len(gap) == 1 and len(set(grid.rows[gap[0]])) == 1 < len(columns):
                renamed = False  # a failed reading, such as ERR in every column
            if (
                not blocks
                or renamed
                or ends_table(grid, blocks[-1], index)
                or not _continues(grid.kinds[blocks[-1][-1]], pattern, blocks[-1], titles)
            ):
                blocks.append([])
                headings = titles
            gap = []
        blocks[-1].append(index)
    return blocks


def _continues(last: str, following: str, block: list[int], titles: set[tuple[str, ...]]) -> bool:
    if titles and len(block) == 1:
        return False
    as_long = len(last) == len(following) or len(last.rstrip()) == len(following.rstrip())
    return as_long or (not titles and is_same_record(last, following))


def is_same_record(one: str, other: str) -> bool:
    """Whether two rows' kinds are those of a logger's dated record, with and without its extra fields."""
    short, long = sorted((one.rstrip(), other.rstrip()), key=len)
    return TIME in short and long.startswith(short) and 2 * len(short) > len(long) > _NARROW


def _trim(grid: Grid, rows: list[int], columns: list[int]) -> list[int]:
    """Drop what only looks like data at the ends: counts, numeric names, totals."""
    kinds, key = grid.kinds, columns[0]
    patterns = Counter(kinds[index] for index in rows[len(rows) // 4 :])
    usual = patterns.most_common(1)[0][0]
    shortest = min(len(pattern) for pattern in patterns)
    keyed = all(pattern[key] in VALUES for pattern in patterns)

    def under_names(index: int) -> bool:
        above = kinds[index - 1] if index else ""
        return above.count(TEXT) >= max(len(columns), 2)

    def odd(index: int) -> bool:
        pattern = kinds[index]
        is_short = len(pattern) < min(shortest, columns[-1] + 1) and not is_same_record(pattern, usual)
        is_lone_time = usual[key] == NUMBER and pattern[key : key + 1] == TIME and count_values(pattern) == 1
        is_wordy = len(patterns) == 1 and count_values(pattern) < pattern.count(TEXT) - usual.count(TEXT)
        return is_short or (keyed and (pattern[key] == EMPTY or is_lone_time)) or (is_wordy and not key)

    # "0 511" over one column gives the first and last channel, and is no number of thousands.
    span = _SPAN.fullmatch(grid.text(rows[0])) if len(usual) == 1 else None
    is_span = span and len(rows) > 2 and (span[1] == "0" or int(span[2]) - int(span[1]) == len(rows) - 2)
    first, last = 1 if is_span else 0, len(rows)
    while first < len(rows) // 2 and odd(rows[first]) and not under_names(rows[first]):
        first += 1
    for position in range(first, min(first + 50, len(rows) // 2)):
        # Labelled values that happen to line up with a column, then a break, then the table.
        if rows[position + 1] > rows[position] + 1 and under_names(rows[position + 1]) and position < 2:
            first = position + 1
    while last > first + 1 and _SUMMARY.fullmatch(grid.rows[rows[last - 1]][0].rstrip(":")):
        last -= 1
    return rows[first:last]
