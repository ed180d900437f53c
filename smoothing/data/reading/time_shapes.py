"""The spellings of dates, clock times and periods, as patterns over shapes (every digit a 9).

Groups: Y year, y two-digit year, m month, name month's name, d day, a and b day and month in an
unknown order, j day of the year, q quarter, half half-year, w ISO week; H M S f the clock.
"""

import re
from functools import cache, lru_cache

_MONTH_NAMES = (
    "jan january januar janv janvier ene enero gen jän",
    "feb february februar févr fév février febrero fev",
    "mar march mär märz mrz mars marzo mrt",
    "apr april avr avril abr abril",
    "may mai mayo mag mei maj",
    "jun june juni juin junio giu",
    "jul july juli juil juillet julio lug",
    "aug august août ago agosto",
    "sep sept september septembre septiembre set",
    "oct october okt oktober octobre octubre ott out",
    "nov november novembre noviembre",
    "dec december dez dezember déc décembre dic diciembre",
)
MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}

_NAME = rf"(?P<name>{'|'.join(MONTHS)})\.?"
_YEAR = r"(?:(?P<Y>9999)|(?P<y>99))"
_DAY = r"(?P<d>99?)(?:st|nd|rd|th|\.)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_ZONE = (
    r"(?: ?(?P<zone>z|utc|gmt|[a-z]{1,3}t))?"
    # After a bare space only a full offset is one: in "12:00 -5" the -5 is a reading.
    r"(?:(?: (?=[-+]99:?99)|(?(zone) ?))(?P<sign>[-+])(?P<zh>99?)(?::?(?P<zm>99))?)?"
)
_HALF_DAY = r"(?: ?(?P<noon>[ap])\.? ?m\.?)?"
_CLOCK = rf"(?P<H>9{{1,3}}):(?P<M>99?)(?::(?P<S>99?)(?:[.,:](?P<f>9+))?)?{_HALF_DAY}{_ZONE}"
_OTHER_CLOCK = rf"(?P<H>99?)(?:[-.h]?(?P<M>99)(?:[-.]?(?P<S>99)(?:[.,](?P<f>9+))?)?)?{_HALF_DAY}{_ZONE}"
_DATES = (
    r"(?P<Y>9999)(?P<mark>[-/.])(?P<m>99?)(?P=mark)(?P<d>99?)",
    rf"(?P<a>99?)(?P<mark>[-/]|\. ?)(?P<b>99?)(?P=mark){_YEAR}",
    rf"{_DAY}[-/ ]?{_NAME}[-/, ]{{0,2}}{_YEAR}",
    rf"{_NAME}[-/ ]{{1,2}}{_DAY}[-/, ]{{1,2}}{_YEAR}",
    rf"(?P<Y>9999)[-/ ]{_NAME}[-/ ](?P<d>99?)",
    r"(?P<Y>9999)[年년] ?(?P<m>99?)[月월] ?(?P<d>99?)[日일]",
)
_PERIODS = (
    r"(?P<Y>9999)(?:[- ]?m|/)(?P<m>99?)",
    r"(?P<Y>9999)-(?P<m>99)",
    r"(?P<m>99?)[-/](?P<Y>9999)",
    rf"(?P<Y>9999)[-/ ]?{_NAME}",
    rf"{_NAME}[-/, ']{{0,2}}{_YEAR}",
    r"(?P<Y>9999)[-/:. ]?[qtk](?P<q>99?)",
    r"q(?P<q>9)[-/ ]?(?P<Y>9999)",
    r"(?P<q>9)q[- ]?(?P<Y>9999)",
    r"(?P<Y>9999)[- ]?[hs](?P<half>9)",
    r"(?P<Y>9999)[- ]?w(?P<w>99?)(?:-(?P<weekday>9))?",
    r"(?P<Y>9999)m(?P<m>99)d(?P<d>99)",
)
_PATTERNS = (
    *(rf"{_WEEKDAY}{date}(?:(?:[t_:]|,? +|, ?| at | - ){_CLOCK})?" for date in _DATES),
    *(rf"{date}[t_ ]{_OTHER_CLOCK}" for date in _DATES[:2]),
    rf"(?P<Y>9999)(?P<m>99)(?P<d>99)[t_ ](?=9999){_OTHER_CLOCK}",
    rf"(?P<Y>9999)(?P<m>99)(?P<d>99)[t_ ]{_CLOCK}",
    rf"(?P<Y>9999)-(?P<j>999)[t ]{_CLOCK}",
    rf"{_WEEKDAY}{_NAME} +(?P<d>99?) {_CLOCK} (?P<Y>9999)",
    *_PERIODS,
    rf"{_DAY}[- ]{_NAME}(?: {_CLOCK})?",
    rf"{_NAME}[- ]{{1,2}}(?P<d>99?)(?: {_CLOCK})?",
    rf"(?P<minus>-)?{_CLOCK}",
    r"(?P<minus>-)?(?P<M>99?):(?P<S>99)[.](?P<f>9+)",
)
_PLAIN_NUMBER = re.compile(r"[-+]?9+(?:[.]9+)?")
_COMPACT = re.compile(r"(?P<Y>9999)(?:(?P<m>99)(?:(?P<d>99)(?:(?P<H>99)(?:(?P<M>99)(?P<S>99)?)?)?)?)?")


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


@lru_cache(maxsize=4096)
def match_time(shape: str) -> re.Match[str] | None:
    if _PLAIN_NUMBER.fullmatch(shape):  # so a file of numbers does not wait for the patterns to compile
        return None
    return next(filter(None, (_compiled(pattern).fullmatch(shape) for pattern in _PATTERNS)), None)


def match_compact(shape: str) -> re.Match[str] | None:
    """Digits alone, such as 2020 or 20200131: a time only where the column says so."""
    return _COMPACT.fullmatch(shape)
