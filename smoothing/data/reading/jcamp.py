"""Spectra in JCAMP-DX, plain or packed (McDonald and Wilks 1988, Applied Spectroscopy 42, 151–162).

The `jcamp` package only prints a failed check, and sets no bound on a repeat count.
"""

import math
import re

import numpy as np

from smoothing.data.reading import limits
from smoothing.data.reading.arrays import Tables
from smoothing.data.reading.column import Cells
from smoothing.data.reading.header import uniquely_named
from smoothing.data.reading.table import Findings, quoted
from smoothing.errors import InputError

_OPENING = re.compile(rb"(\xef\xbb\xbf)?(\s|\$\$[^\r\n]*+)*+##")
_TABLE_LABELS = ("XYDATA", "XYPOINTS", "PEAKTABLE", "DATATABLE")
_DIGITS = r"(?:\d+\.?\d*|\.\d+)"
_PLAIN = re.compile(rf"[-+]?{_DIGITS}(?:[Ee][-+]?\d+)?|\?")
# E is also a packed digit, so here an exponent needs its sign and two digits.
_PACKED = re.compile(rf"[-+]?{_DIGITS}(?:[Ee][-+]\d\d+)?|[@%A-Za-s]\d*\.?\d*|\?")
_PACKED_MARK = re.compile(r"[@%A-DF-Za-df-s]|^\s*[\d.]+[Ee]\d+[Ee]|\A\s*[\d.]+[Ee]\d+\s*$", re.MULTILINE)
_SQUEEZED = dict(zip("ihgfedcba@ABCDEFGHI", range(-9, 10), strict=True))
_DIFFERENCE = dict(zip("rqponmlkj%JKLMNOPQR", range(-9, 10), strict=True))
_REPEAT = dict(zip("STUVWXYZs", range(1, 10), strict=True))

Labels = dict[str, str]


def is_jcamp(head: bytes) -> bool:
    """Whether the file opens with labels, after any comments, and they name a title and a table."""
    if not _OPENING.match(head):
        return False
    labels = {_label(label.decode("latin-1")) for label in re.findall(rb"##([^=#\r\n]{1,80})=", head)}
    return bool(labels & {"TITLE", "JCAMPDX", "JCAMP"} and labels & set(_TABLE_LABELS))


def _label(text: str) -> str:
    return re.sub(r"[\s/_-]", "", text).upper()


def _variables(form: str) -> dict[str, str]:
    """The symbols of a table's numbers, under X, Y and then their own. A and M are text about a peak."""
    used = dict.fromkeys(re.findall(r"[A-Z]\d*", form.partition(")")[0].upper()))
    symbols = [symbol for at, symbol in enumerate(used) if at < 2 or symbol not in ("A", "M")]
    axes = ["X", "Y", *(symbol * 2 if symbol in ("X", "Y") else symbol for symbol in symbols[2:])]
    return dict(zip(axes, symbols + ["X", "Y"][len(symbols) :], strict=True))


def read_jcamp(text: str, findings: Findings) -> Tables:
    """A table for each block or page."""
    labels: Labels = {}
    spectra, rows_left = [], limits.MAX_ROWS
    for record in re.split(r"(?m)^[ \t]*##", re.sub(r"\$\$.*", "", text))[1:]:
        label, _, value = record.partition("=")
        label = _label(label)
        if label == "TITLE":
            labels = {}
        labels[label] = value.strip()
        if label in _TABLE_LABELS:
            form, _, body = value.strip().partition("\n")
            own = labels | _of_page(labels, form) if label == "DATATABLE" else labels
            columns = _spectrum(own, form, body, rows_left, findings)
            rows_left -= len(next(iter(columns.values())))
            title = " ".join(f"{labels.get('TITLE', '')} {labels.get('PAGE', '')}".split())
            spectra.append((title[:60] or "spectrum", columns))
    if not spectra:
        raise InputError("The JCAMP-DX file holds no table of points.")
    return uniquely_named(spectra)


def _of_page(labels: Labels, form: str) -> Labels:
    """NTUPLES lists each property for all its variables at once. Pick those of this page's x and y."""

    def listed(label: str) -> list[str]:
        return [item.strip() for item in labels.get(label, "").split(",")]

    symbols, own = listed("SYMBOL"), {}
    for axis, symbol in _variables(form).items():
        names = {"FACTOR": f"{axis}FACTOR", "UNITS": f"{axis}UNITS", "VARNAME": f"{axis}LABEL"}
        names |= {"FIRST": f"FIRST{axis}", "LAST": f"LAST{axis}"}
        names |= {"VARDIM": "NPOINTS"} if "++" in form and axis == "X" else {}
        for label, name in names.items():
            own[name] = dict(zip(symbols, listed(label), strict=False)).get(symbol, "")
    return own


def _spectrum(labels: Labels, form: str, body: str, rows_left: int, findings: Findings) -> dict[str, Cells]:
    def number(label: str, default: float = math.nan) -> float:
        stated = _PLAIN.match(labels.get(label, "").replace(",", "."))
        return _value(stated[0]) if stated else default

    stated = number("NPOINTS")
    with np.errstate(all="ignore"):
        if "++" in form:
            places, starts, y = _ordinates(body, rows_left)
            ends, at_starts = (number("FIRSTX"), number("LASTX")), np.array(starts) * number("XFACTOR", 1)
            x = _abscissae(ends, stated, len(y), places, at_starts, number("DELTAX"))
            columns = {"X": x, "Y": np.array(y) * number("YFACTOR", 1)}
        else:
            axes = list(_variables(form))
            values = [_value(token) for token in _PLAIN.findall(re.sub(r"<[^<>]*>", "", body))]
            limits.enforce(len(values) // len(axes), rows_left, "rows")
            if not values or len(values) % len(axes):
                raise InputError("The JCAMP-DX file's points are incomplete. Export the spectrum as CSV.")
            rows = np.reshape(values, (-1, len(axes)))
            columns = {axis: rows[:, at] * number(f"{axis}FACTOR", 1) for at, axis in enumerate(axes)}
    count = len(columns["X"])
    if count != stated and not math.isnan(stated):
        findings.note(f"The file states {stated:,.0f} points, but holds {count:,}.")
    return uniquely_named([(_name(labels, axis), values) for axis, values in columns.items()])


def _name(labels: Labels, axis: str) -> str:
    name, unit = (" ".join(labels.get(axis + part, "").split()) for part in ("LABEL", "UNITS"))
    return (name or axis.lower()) + (f" ({unit})" if unit else "")


def _abscissae(
    ends: tuple[float, float], stated: float, count: int, places: list[int], starts: np.ndarray, step: float
) -> np.ndarray:
    """x between the stated ends. If points are lacking, the lines say where, unless they only count."""
    first, last = ends
    if not math.isfinite(last - first):
        return _from_line_starts(places, starts, count, step)
    if count == stated or not stated > 1:
        return np.linspace(first, last, count)
    step = (last - first) / (stated - 1)
    # A line's x may be off by the points that are lacking, and by its rounding.
    slack = abs(step) * (abs(stated - count) + 1)
    if abs(starts[0] - first) <= abs(step) and abs(starts[-1] - first - step * places[-1]) <= slack:
        return _from_line_starts(places, starts, count, step)
    is_cut_short = count < stated - 1
    return first + step * np.arange(count) if is_cut_short else np.linspace(first, last, count)


def _from_line_starts(places: list[int], starts: np.ndarray, count: int, step: float) -> np.ndarray:
    if places[-1] > places[0]:
        step = (starts[-1] - starts[0]) / (places[-1] - places[0])
    if not math.isfinite(step):
        raise InputError("The JCAMP-DX file does not say where x begins and ends (FIRSTX and LASTX).")
    rows = np.arange(count)
    return np.interp(rows, places, starts) + step * np.maximum(rows - places[-1], 0)


def _ordinates(body: str, rows_left: int) -> tuple[list[int], list[float], list[float]]:
    """Each line's place among the points, each line's x, and all the y."""
    pattern = _PACKED if _PACKED_MARK.search(body) else _PLAIN
    places, starts, y = [], [], list[float]()
    is_checked = False  # a line that ends in a difference has its last y repeated on the next
    for line in filter(str.strip, body.split("\n")):
        tokens = pattern.findall(line)
        if len(tokens) < 2 or pattern.sub("", line).strip(" \t,;") or not _PLAIN.fullmatch(tokens[0]):
            raise InputError(f"The JCAMP-DX line {quoted(line.strip())} is not an x and its y values.")
        values, ends_in_difference = _unpacked(tokens[1:], rows_left - len(y) + is_checked)
        # Some programs close the table with a check of zero.
        if is_checked and values != [0] and not math.isclose(values[0], y[-1], abs_tol=1e-6):
            raise InputError(f"The JCAMP-DX file is damaged: the line {quoted(line)} fails its check of y.")
        places.append(len(y) - is_checked)
        starts.append(_value(tokens[0]))
        y += values[is_checked:]
        is_checked = ends_in_difference
    if not y:
        raise InputError("The JCAMP-DX file holds no table of points.")
    return places, starts, y


def _unpacked(tokens: list[str], rows_left: int) -> tuple[list[float], bool]:
    values: list[float] = []
    step = None
    for token in tokens:
        mark, rest = token[0], token[1:]
        if not values and (mark in _REPEAT or mark in _DIFFERENCE):
            raise InputError("The JCAMP-DX file is damaged: a line begins with a difference or a repeat.")
        count = int(min(float(f"{_REPEAT[mark]}{rest}"), rows_left + 2)) - 1 if mark in _REPEAT else 1
        if len(values) + count > rows_left:
            limits.enforce(limits.MAX_ROWS + 1, limits.MAX_ROWS, "rows")
        if mark in _REPEAT:
            last = values[-1]
            values += [last + (step or 0) * (n + 1) for n in range(count)]
        elif mark in _DIFFERENCE:
            step = float(f"{_DIFFERENCE[mark]}{rest}")
            values.append(values[-1] + step)
        else:
            step = None
            values.append(_value(f"{_SQUEEZED[mark]}{rest}" if mark in _SQUEEZED else token))
    return values, step is not None


def _value(token: str) -> float:
    return math.nan if token == "?" else float(token)
