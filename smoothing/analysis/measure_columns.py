"""What is measured on many series, as columns of their summary."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from smoothing.analysis.measures import Measured
from smoothing.errors import InputError
from smoothing.solver.runtime.progress import counted


class Column(NamedTuple):
    """By series. A place is on the fit's x. A column that is not itself an error has `texts` to print."""

    key: str
    heading: str
    is_place: bool
    values: dict[str, Any]
    texts: dict[str, str] | None


Cell = tuple[str, str, bool, Any, str | None]  # as a `Column`, with one value and one text


def _cells(measured: Measured) -> list[Cell]:
    asked, cells = measured.request, list[Cell]()
    for each in measured.over_range:
        cells.append((each.name, f"{each.label.lower()} ({each.unit})", False, each.value, each.text))
        cells.append((f"{each.name}_stderr", f"{each.label.lower()} stderr", False, each.stderr, None))
    levels = dict.fromkeys(asked.crossings)
    for k, level in enumerate(levels, start=1):
        found = [each for each in measured.crossings if each.value == level]
        key, name = "crossing" + f"_{k}" * (len(levels) > 1), f"crossing of {level:.10g}"
        at, low, high = found[0][1:4] if found else (None, None, None)
        cells += [
            (
                f"{key}_x",
                f"first {name}",
                True,
                at,
                "{} ({})".format(*measured.crossing_texts(found[0])) if found else "none",
            ),
            (f"{key}_low", f"{name} 95% low", True, low, None),
            (f"{key}_high", f"{name} 95% high", True, high, None),
            (f"{key}_count", f"crossings of {level:.10g}", False, len(found), str(len(found))),
        ]
    if asked.peak_table:
        peaks = measured.peaks
        top, texts = (peaks[0]._asdict(), measured.peak_texts(peaks[0])) if peaks else ({}, {})
        cells.append(("peak_count", "peaks", False, len(peaks), str(len(peaks))))
        cells.append(("peak_x", "main peak at", True, top.get("x"), texts.get("x", "")))
        for name in ("height", "area"):
            heading = f"main peak's {name}"
            cells.append(
                (
                    f"peak_{name}",
                    f"{heading} ({measured.units[name]})",
                    False,
                    top.get(name),
                    texts.get(name, ""),
                )
            )
            cells.append((f"peak_{name}_stderr", f"{heading} stderr", False, top.get(f"{name}_stderr"), None))
    return cells


def measure_columns(series: Mapping[str, Measured]) -> list[Column]:
    columns: dict[str, Column] = {}
    for name in counted("Measuring", list(series)):
        try:
            cells = _cells(series[name])
        except InputError as error:
            raise InputError(f"{name}: {error}") from error
        for key, heading, is_place, value, text in cells:
            column = columns.setdefault(key, Column(key, heading, is_place, {}, None if text is None else {}))
            column.values[name] = value
            if column.texts is not None and text is not None:
                column.texts[name] = text
    return list(columns.values())
