"""Column names that the metadata above a table lists, where no row holds them."""

import re

from smoothing.data.reading.body import Body
from smoothing.data.reading.cells import TEXT, kinds_of
from smoothing.data.reading.grid import Grid

_NUMBERED = re.compile(
    r"\W*(?P<label>(?:col(?:umn)?|field|var(?:iable)?|sig(?:nal)?|ch(?:an(?:nel)?)?)?"
    r"[ _]?(?:name|label|title)?)"
    r"[ _.#(\[]{0,3}(?P<number>\d{1,4})[.)\]]?(?:[ _]?(?:name|label|title))?(?: ?[:=] ?| - | )(?P<name>.+)",
    re.IGNORECASE,
)
_AXIS = re.compile(
    r"\W*(?P<axis>[xy])[ _-]?(?:axis)?[ _-]?(?:(?P<unit>units?)|label|title|name)"
    r"(?: ?[:=] ?| )(?P<text>[^:=]+)",
    re.IGNORECASE,
)
_IN_ONE_LINE = re.compile(r"\W*(?:column[\s_](?:names|labels)|columns|fields|variables)\s*[:=]\s*(.+)", re.I)
_SHORT_NAME = re.compile(r"(\S+): .+")  # "prDM: Pressure [db]"
_REACH, _LONGEST_LINE = 2000, 200

Listed = tuple[list[str], list[int]]


def listed_names(grid: Grid, body: Body) -> Listed:
    """A name for every column, and the rows that gave them. Both are empty if there is no such list."""
    above = range(max(body.floor, body.rows[0] - _REACH), body.rows[0])
    lines = {i: " ".join(grid.text(i)[:_LONGEST_LINE].split()) for i in above if TEXT in grid.kinds[i]}
    found = _numbered(grid, lines, body.width) or _in_one_line(grid, lines, body.width)
    return found or (_axes(lines) if body.width == 2 else None) or ([], [])


def _numbered(grid: Grid, lines: dict[int, str], width: int) -> Listed | None:
    lists: dict[str, dict[int, re.Match[str]]] = {}
    for index, line in lines.items():
        match = _NUMBERED.fullmatch(line)
        # Bare numbers also count a file's remarks, of which there are often one or two.
        if match and (match["label"].strip() or (index in grid.comments and width > 2)):
            lists.setdefault(match["label"].lower(), {})[index] = match
    for entries in lists.values():
        numbers = [int(match["number"]) for match in entries.values()]
        names = [match["name"] for match in entries.values()]
        counts_columns = numbers in (list(range(width)), list(range(1, width + 1)))
        if counts_columns and len(set(names)) > 1 and set(kinds_of(names)) == {TEXT}:
            return [short[1] if (short := _SHORT_NAME.fullmatch(n)) else n for n in names], list(entries)
    return None


def _in_one_line(grid: Grid, lines: dict[int, str], width: int) -> Listed | None:
    for index in reversed(lines):
        if match := _IN_ONE_LINE.fullmatch("\t".join(filter(None, grid.rows[index]))):
            for separator in (",", ";", "\t", None):
                names = [" ".join(name.split()) for name in match[1].split(separator)]
                if kinds_of(names) == TEXT * width:
                    return names, [index]
    return None


def _axes(lines: dict[int, str]) -> Listed | None:
    found = {index: match for index, line in lines.items() if (match := _AXIS.fullmatch(line))}
    said = {(match["axis"].lower(), bool(match["unit"])): match["text"] for match in found.values()}
    if {axis for axis, _ in said} != {"x", "y"}:
        return None
    names = [said.get((a, False), a) + (f" ({said[a, True]})" if (a, True) in said else "") for a in "xy"]
    return names, list(found)
