"""What can be measured on a fit, declared once. `--help` reads this, so it imports nothing slow.

As in `options.py`, a row gives a flag, a setting, a link and a saved form, and its name is for good.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from smoothing.analysis.options import Kind, Option
from smoothing.analysis.scopes import Scope

OFF, SHOWN, SUBTRACTED = "off", "shown", "subtracted"
DRAWN, FIT, TREND = "drawn", "fit", "trend"


class Measure(NamedTuple):
    tab: str  # on the page
    sheet: str  # in a workbook
    asked_by: str  # the field of `Measures` that puts it in the exports. With none, it always is.


# By their names in links and in `measure_tables.MAKERS`.
TABLES = {
    "peaks": Measure("Peaks", "Peaks", "peak_table"),
    "range": Measure("Area and slope", "Range", "between"),
    "rates": Measure("Rise and fall", "Rise and fall", ""),
    "crossings": Measure("Crossings", "Crossings", "crossings"),
    "values": Measure("Values", "Values", "read_at"),
    "features": Measure("Turning points", "Turning points", "turning_points"),
}
FIRST_SHEETS = ("range", "crossings", "peaks")  # programs may read these by position

_ROWS = (
    Option(
        "between",
        Kind.PLACES,
        (),
        "Between",
        "The two x between which the area and the mean slope are measured, such as 2; 5.",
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
    Option(
        "read_at",
        Kind.PLACES,
        (),
        "Read at",
        "Where to read the curve and its derivative. Separate several with semicolons.",
        flag_help="read the curve and its derivative at these x: numbers or ISO dates",
        scope=Scope.X,
    ),
    Option(
        "measure_on",
        Kind.CHOICE,
        DRAWN,
        "Measure on",
        "“As drawn” takes values from the fit with its season, and slopes from the trend.",
        choices={DRAWN: "As drawn", FIT: "Fit with season", TREND: "Trend"},
        flag_help="with --season: fit, trend, or drawn (default), where only slopes are the trend's",
        scope=Scope.FILE,
    ),
)
MEASURES = {option.name: option for option in _ROWS}


@dataclass(frozen=True)
class Measures:
    """A field for each row. Places are in plot coordinates, and `baseline_width` in `Dataset.x`'s units."""

    between: tuple[float, ...] = ()
    crossings: tuple[float, ...] = ()
    crossing_order: int = 0
    baseline: str = OFF
    baseline_width: float | None = None
    peak_direction: str = "auto"
    least_prominence: float | None = None
    read_at: tuple[float, ...] = ()
    measure_on: str = DRAWN
    peak_table: bool = False
    turning_points: bool = False
    inflections: bool = True  # among the turning points
    derivative: int = 1  # that is read beside the values
    simultaneous: bool = False  # the band that is read with them

    @classmethod
    def of(cls, settings: Any) -> "Measures":
        held = {name: getattr(settings, row.setting) for name, row in MEASURES.items()}
        values: dict[str, Any] = {name: tuple(v) if isinstance(v, list) else v for name, v in held.items()}
        if settings.read_at or settings.tab == "values":
            values |= {"derivative": settings.derivative, "simultaneous": settings.simultaneous}
        peak_table = settings.tab == "peaks" and settings.y_scale == "linear"
        return cls(**values, peak_table=peak_table, turning_points=settings.tab == "features")

    @property
    def asked(self) -> list[str]:
        """The names of the tables that the summaries and exports hold."""
        names = dict.fromkeys((*FIRST_SHEETS, *TABLES))
        return [name for name in names if not (field := TABLES[name].asked_by) or getattr(self, field)]
