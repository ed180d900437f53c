"""What can be measured on a fit, declared once. `--help` reads this, so it imports nothing slow.

As in `options.py`, a row gives a flag, a setting, a link and a saved form, and its name is for good.
"""

from dataclasses import dataclass
from typing import Any

from smoothing.analysis.options import Kind, Option
from smoothing.analysis.scopes import Scope

OFF, SHOWN, SUBTRACTED = "off", "shown", "subtracted"

_ROWS = (
    Option(
        "between",
        Kind.PLACES,
        (),
        "Between",
        "The two x between which the area and the mean slope are measured.",
        flag_help="measure the area and the mean slope from A to B: numbers or ISO dates",
        scope=Scope.X,
    ),
    Option(
        "crossings",
        Kind.NUMBERS,
        (),
        "Level",
        "Find where the curve, or a derivative, crosses this level. There may be several.",
        flag_help="find where the curve crosses these levels",
        scope=Scope.X | Scope.Y,
    ),
    Option(
        "crossing_order",
        Kind.WHOLE,
        0,
        "Crossed by",
        "The order of the derivative that crosses the level: 0 is the curve, and 1 its slope.",
        bounds=(0, 5),
        flag_help="the derivative that crosses them (default: 0, the curve)",
        scope=Scope.FILE,
    ),
    Option(
        "baseline",
        Kind.CHOICE,
        OFF,
        "Baseline",
        "What lies under the peaks. Once it is subtracted, everything is measured from it.",
        choices={OFF: "Off", SHOWN: "Shown", SUBTRACTED: "Subtracted"},
        flag_help="find what lies under the peaks, and draw it or measure from it",
        scope=Scope.FILE,
    ),
    Option(
        "baseline_width",
        Kind.LENGTH,
        None,
        "Baseline width",
        "The baseline's smoothing width, in the units of x. Left empty, it is chosen from the data.",
        flag_help="the baseline's smoothing width (default: chosen from the data)",
        scope=Scope.X,
    ),
    Option(
        "peak_direction",
        Kind.CHOICE,
        "auto",
        "Peaks point",
        "Whether the peaks rise above the baseline, or dip below it as in transmittance.",
        choices={"auto": "As found", "up": "Up", "down": "Down"},
        scope=Scope.FILE,
    ),
    Option(
        "least_prominence",
        Kind.FRACTION,
        None,
        "Least prominence",
        "List only the peaks with at least this share of the greatest prominence, such as 0.05.",
        flag_help="list only the peaks with this share of the greatest prominence, such as 0.05",
        scope=Scope.FILE,
    ),
)
MEASURES = {option.name: option for option in _ROWS}


@dataclass(frozen=True)
class Measures:
    """A field for each row. `between` is in plot coordinates, and `baseline_width` in `Dataset.x`'s units."""

    between: tuple[float, ...] = ()
    crossings: tuple[float, ...] = ()
    crossing_order: int = 0
    baseline: str = OFF
    baseline_width: float | None = None
    peak_direction: str = "auto"
    least_prominence: float | None = None
    peak_table: bool = False  # whether the summary, report, script and workbook hold it

    @classmethod
    def of(cls, settings: object) -> "Measures":
        held = {name: getattr(settings, row.setting) for name, row in MEASURES.items()}
        values: dict[str, Any] = {name: tuple(v) if isinstance(v, list) else v for name, v in held.items()}
        return cls(**values)
