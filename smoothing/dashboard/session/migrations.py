"""Settings from older links and saved work, in today's terms."""

import math

import numpy as np

from smoothing.analysis.measure_options import MEASURES
from smoothing.analysis.options import SETTINGS, Kind
from smoothing.dashboard.session.settings import BY_GROUP, Settings
from smoothing.data.series_groups import plain_label
from smoothing.data.time_axis import TIME_UNITS, column_axis_unit
from smoothing.data.uploads import Upload

_KINDS = {Kind.PLACES: 1, Kind.POINTS: 2}
# The settings that hold places along x, and which of their numbers are places: each, or every second.
_STRIDES = {"x_range": 1, "window": 1, "read_at": 1} | {
    name: _KINDS[row.kind] for name, row in (SETTINGS | MEASURES).items() if row.kind in _KINDS
}
_NEAR, _FAR = 3, 30  # times the column's longest duration


def migrate(settings: Settings, table: Upload) -> None:
    _durations_from_milliseconds(settings, table)
    if settings.series_by == BY_GROUP:
        settings.series = settings.series and plain_label(settings.series)
        settings.series_pair = [plain_label(name) for name in settings.series_pair]


def _durations_from_milliseconds(settings: Settings, table: Upload) -> None:
    """Elapsed times were dates in 1970, so an older link has its places in ms.

    A link has no version. But ms are a thousand times too large or more, so all such places miss the data.
    """
    if (unit := column_axis_unit(table.frame, settings.x_column)) is None:
        return
    held = {name: values for name in _STRIDES if (values := getattr(settings, name))}
    places = [abs(x) for name in held for x in held[name][:: _STRIDES[name]] if x and math.isfinite(x)]
    seconds = TIME_UNITS[unit]
    longest = table.frame[settings.x_column].abs().max().total_seconds() / seconds
    if not places or max(places) < _FAR * longest:
        return
    if not _NEAR * longest < min(places) < _NEAR * longest * 1e3 * seconds:
        return
    for name, values in held.items():
        moved = np.array(values, dtype=float)
        moved[:: _STRIDES[name]] = np.round(moved[:: _STRIDES[name]] / 1e3, 6) / seconds
        setattr(settings, name, type(values)(moved.tolist()))
