"""What one cell looks like.

Cells are judged by their shape, the text with every digit turned into 9. A column of a million
cells has a handful of shapes, so each pattern is matched a handful of times.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, pairwise

from smoothing.data.reading.time_shapes import match_time

EMPTY, MISSING, NUMBER, TIME, TEXT = " ", "?", "n", "d", "t"
VALUES = NUMBER + TIME

MISSING_MARKS = frozenset(
    {"na", "n/a", "n.a.", "n.a", "<na>", "null", "none", "nil", "nd", "n.d.", "missing", "nat", "\\n"}
    | {"#n/a", "#na", "#nv", "#value!", "#div/0!", "#num!", "#ref!"}
    | {"nan", "-nan", "+nan", "inf", "+inf", "-inf", "infinity", "-infinity"}
)
_PUNCTUATION = re.compile(r"[-–—.*?:_#/]+|: [a-z]{1,2}")
_SHAPE = str.maketrans("012345678−–\xa0\u202f\u2009’\n", "999999999--   ' ")
_LONGEST_VALUE = 80


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"9+|9{{1,3}}(?:[{group} ']999)+|9{{1,2}}(?:[{group}]99)+[{group}]999"
    return re.compile(
        rf"(?P<open>\()?(?:[-+](?!.*-$))?(?P<currency>[$€£¥] ?)?(?:(?<![-+])[-+](?!.*-$))?"
        rf"(?:(?:{whole})(?:[{decimal}]9*)?|[{decimal}]9+)"
        r"(?:[eEdD][-+]?9+|(?<=9{5})[-+]999)?(?P<minus>(?<=9)-)?"
        r"(?P<unit> ?[%€$£°][CF]?|[*#†]| +[a-zA-ZµμΩÅ][a-zA-Z/Ω]{0,3}(?:(?<=m)-9|[²³])?)?(?(open)\))"
    )


NUMBER_PATTERNS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


def text_of_number(value: float, decimal: str) -> str:
    """A stored number as a cell that can be read in one way only."""
    text = repr(value).removesuffix(".0")
    if text[-4:-3] == "." and "e" not in text:
        text += "0"  # 1.234 could be thousands
    return text.replace(".", decimal)


def shapes_of(cells: Sequence[str]) -> list[str]:
    return "\0".join(cells).translate(_SHAPE).split("\0") if cells else []


@lru_cache(maxsize=65_536)
def kind_of_shape(shape: str) -> str:
    if not shape:
        return EMPTY
    if len(shape) > _LONGEST_VALUE:
        return TEXT
    if "9" in shape and match_time(shape):
        return TIME
    if any(pattern.fullmatch(shape) for pattern in NUMBER_PATTERNS.values()):
        return NUMBER
    if shape.lower().replace("9", "0") in MISSING_MARKS or _PUNCTUATION.fullmatch(shape):
        return MISSING
    return TEXT


def kinds_of(cells: Sequence[str]) -> str:
    """One letter for each cell."""
    return "".join(map(kind_of_shape, shapes_of(cells)))


def kinds_of_rows(rows: Sequence[Sequence[str]]) -> list[str]:
    flat = kinds_of([cell for row in rows for cell in row])
    return [flat[start:stop] for start, stop in pairwise(accumulate(map(len, rows), initial=0))]


def count_values(kinds: str) -> int:
    return kinds.count(NUMBER) + kinds.count(TIME)
