"""Column names that the metadata above a table lists, where no row holds them."""

import re
from typing import NamedTuple

from smoothing.data.reading.body import Body
from smoothing.data.reading.cells import NUMBER, TEXT, kinds_of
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
_SETTING = re.compile(r"(?P<key>[^\W\d][\w .]{0,40}?) ?[:=] ?(?P<value>.*?)[,;]?")
_NAME_KEYS = ("name", "label", "title", "code")
_NO_UNIT = ("", "-", "none", "n/a")
_REACH, _LONGEST_LINE = 2000, 200


class Listed(NamedTuple):
    """A name for every column, and the rows that gave them."""

    names: list[str]
    lines: list[int]
    has_factors: bool = False


def listed_names(grid: Grid, body: Body) -> Listed | None:
    above = range(max(body.floor, body.rows[0] - _REACH), body.rows[0])
    lines = {i: " ".join(grid.text(i)[:_LONGEST_LINE].split()) for i in above if TEXT in grid.kinds[i]}
    found = _numbered(grid, lines, body.width) or _in_one_line(grid, lines, body.width)
    found = found or (_axes(lines) if body.width == 2 else None)
    return found or _in_blocks(lines, body.width) or _in_a_list(grid, body, lines)


def _in_blocks(lines: dict[int, str], width: int) -> Listed | None:
    """A block of settings for each column, with a line such as NAME = 'depth' in each."""
    settings: dict[tuple[str, str], dict[int, str]] = {}
    block = ""
    for index, line in lines.items():
        match = _SETTING.fullmatch(line)
        if not match:
            block = re.sub(r"[\W\d]", "", line)
            continue
        for scope in (block, ""):  # the file as a whole may have a name too, in a block of another kind
            settings.setdefault((scope, match["key"].lower()), {})[index] = match["value"].strip("'\" ")
    full = {place: values for place, values in settings.items() if len(values) == width > 1}
    lists = [
        (scope, values)
        for ending in _NAME_KEYS
        for (scope, key), values in full.items()
        if key.endswith(ending) and "file" not in key and kinds_of(list(values.values())) == TEXT * width
    ]
    if not lists:
        return None
    scope, values = max(lists, key=lambda found: len(set(found[1].values())))
    units = full.get((scope, "units")) or full.get((scope, "unit")) or dict.fromkeys(values, "")
    pairs = zip(values.values(), units.values(), strict=True)
    names = [name if unit.lower() in _NO_UNIT else f"{name} ({unit})" for name, unit in pairs]
    return Listed(names, list(values)) if len(set(names)) > 1 else None


def _in_a_list(grid: Grid, body: Body, lines: dict[int, str]) -> Listed | None:
    """One key on line after line, as in "P=11,1000,Time". A label that opens each row needs no name."""
    labelled = grid.kinds[body.rows[0]][0] == TEXT
    lists: dict[str, dict[int, list[str]]] = {}
    for index in lines:
        if match := _SETTING.fullmatch(",".join(filter(None, grid.rows[index]))[:_LONGEST_LINE]):
            fields = [field.strip("'\" ") for field in re.split("[,;]", match["value"])]
            lists.setdefault(match["key"].rstrip("0123456789"), {})[index] = list(filter(None, fields))
    for entries in lists.values():
        unnamed = body.width - len(entries)
        forms = {kinds_of(fields) for fields in entries.values()}
        together = max(entries) - min(entries) == len(entries) - 1 > 0
        # Remarks are listed under one key too, but with no numbers beside them.
        form = forms.pop() if len(forms) == 1 else ""
        if unnamed in (0, labelled) and together and {TEXT, NUMBER} <= set(form):
            names = [fields[form.index(TEXT)] for fields in entries.values()]
            if len(set(names)) > 1:
                return Listed([""] * unnamed + names, list(entries), form.count(NUMBER) > 1)
    return None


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
            names = [short[1] if (short := _SHORT_NAME.fullmatch(name)) else name for name in names]
            return Listed(names, list(entries))
    return None


def _in_one_line(grid: Grid, lines: dict[int, str], width: int) -> Listed | None:
    for index in reversed(lines):
        if match := _IN_ONE_LINE.fullmatch("\t".join(filter(None, grid.rows[index]))):
            for separator in (",", ";", "\t", None):
                names = [" ".join(name.split()) for name in match[1].split(separator)]
                if kinds_of(names) == TEXT * width:
                    return Listed(names, [index])
    return None


def _axes(lines: dict[int, str]) -> Listed | None:
    found = {index: match for index, line in lines.items() if (match := _AXIS.fullmatch(line))}
    said = {(match["axis"].lower(), bool(match["unit"])): match["text"] for match in found.values()}
    if {axis for axis, _ in said} != {"x", "y"}:
        return None
    names = [said.get((a, False), a) + (f" ({said[a, True]})" if (a, True) in said else "") for a in "xy"]
    return Listed(names, list(found))
