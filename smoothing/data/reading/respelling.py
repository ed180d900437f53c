"""Spellings that only a whole column gives away: one cell of it would pass for something else."""

import re
from itertools import pairwise

from smoothing.data.reading.cells import MISSING_MARKS
from smoothing.data.reading.table import Findings, quoted

DATE_NAME = re.compile(r"date|datum|fecha|time|period|month|monat|mois|day|yyyy", re.IGNORECASE)
_YEAR, _MONTH = r"(?P<year>(?:1[789]|20)\d\d)", r"(?P<month>0[1-9]|1[0-2])"
_DOTTED_MONTHS = (re.compile(rf"{_YEAR}\.{_MONTH}"), re.compile(rf"0?(?P<month>[1-9]|1[0-2])\.{_YEAR}"))
_SEASON = re.compile(rf"{_YEAR}[-/–](?:\d\d)?(?P<next>\d\d)")
_PLUS_MINUS = re.compile(r"([-+.,\deE]+) ?(?:±|\+/-) ?([.,\d][-+.,\deE]*)")


def respell(name: str, cells: list[str], findings: Findings) -> dict[str, list[str]]:
    """The column in a spelling that the later stages know. A value with its uncertainty makes two."""
    if (found := _matches(_SEASON, cells)) and all(
        (int(match["year"]) + 1) % 100 == int(match["next"]) for match in found.values()
    ):
        example = next(iter(found))
        findings.note(f"In column {quoted(name)}, a span such as {example} is its first year.")
        return {name: [found[cell]["year"] if cell in found else cell for cell in cells]}
    if months := dotted_months(name, cells):
        return {name: [months.get(cell, cell) for cell in cells]}
    if found := _matches(_PLUS_MINUS, cells):
        findings.note(f"Column {quoted(name)} was split into its values and their uncertainties.")
        return {
            title: [found[cell][part] if cell in found else cell for cell in cells]
            for part, title in ((1, name), (2, f"{name} ±"))
        }
    return {name: cells}


def dotted_months(name: str, cells: list[str]) -> dict[str, str]:
    """2020.01 and 01.2020 as 2020-01, if the cells pass a new year month by month or the name tells."""
    for pattern in _DOTTED_MONTHS:
        found = _matches(pattern, cells)
        months = [12 * int(match["year"]) + int(match["month"]) for match in found.values()]
        monthly = {abs(b - a) for a, b in pairwise(months)} == {1}
        years = {match["year"] for match in found.values()}
        named = bool(DATE_NAME.search(name)) and "time" not in name.lower()
        if found and (named or (monthly and len(years) > 1)):
            return {cell: f"{match['year']}-{int(match['month']):02}" for cell, match in found.items()}
    return {}


def _matches(pattern: re.Pattern[str], cells: list[str]) -> dict[str, re.Match[str]]:
    """Each filled cell's match, or nothing if one of them has none."""
    found = {}
    for cell in cells:
        if match := pattern.fullmatch(cell):
            found[cell] = match
        elif cell.strip("-.") and cell.lower() not in MISSING_MARKS:
            return {}
    return found
