"""The fit's peaks and inflection points as a table."""

from math import floor, log10

import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.measure_options import SUBTRACTED
from smoothing.dashboard.curve.inspection import Features
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.measuring import MOST_LISTED
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.dashboard.views.widgets.setting_fields import setting_checkbox
from smoothing.data.dataset import Dataset
from smoothing.data.formats import with_error
from smoothing.data.time_axis import TIME_UNITS

NONE = "Nothing stands out from the fit's band."
OF_THE_FIT = "These are of the fit itself, before the baseline is subtracted."
HELD_BACK = "This fit follows the noise. Peaks that do not stand out from that noise are held back."


class FeatureList:
    shows = Features

    def __init__(self, lab: Lab) -> None:
        self._settings = lab.settings
        self._keys = LiveHTML("")
        styles = {"overflow": "auto", "min-height": "0"}
        self._table = form.Form(self._on_switch, sizing_mode="stretch_both", margin=(2, 6), styles=styles)
        self.items = [self._keys, self._table]

    def _on_switch(self, _: str, value: str) -> None:
        self._settings.inflections = bool(value)

    def show(self, features: Features | None) -> None:
        keys = {"Peak or trough": legend.marker(palette.TURN)}
        if self._settings.inflections:
            keys["Inflection"] = legend.marker(palette.BEND)
        self._keys.html = legend.keys(keys | {"On the fit, a bar is the 95% interval of the position.": ""})
        switch = setting_checkbox(self._settings, "inflections", "Inflection points too")
        listed = "" if features is None else _table(features, self._settings.inflections)
        held_back = form.paragraph(HELD_BACK) if features and features.held_back else ""
        own = form.paragraph(OF_THE_FIT) * (self._settings.baseline == SUBTRACTED)
        self._table.html = form.group("tight", switch, held_back, own, listed)


def _table(features: Features, inflections: bool) -> str:
    if not features.rows:
        return "" if features.held_back else form.paragraph(NONE)
    rows = []
    for feature in features.rows[:MOST_LISTED]:
        at, low, high = _positions(features.dataset, feature.x, feature.x_low, feature.x_high)
        size = with_error(feature.value, feature.value_stderr)
        rows.append((feature.kind.capitalize(), at, f"{low} to {high}", size))
    headers = (
        "Feature",
        features.dataset.with_zone("At"),
        "95% interval",
        f"Height{' or slope' * inflections} ± s.e.",
    )
    cut = (
        f"The first {len(rows):,} of {len(features.rows):,} are listed. The exported table of peaks has all."
    )
    table = form.table("Peaks and inflection points", headers, rows)
    return form.paragraph(cut) * (len(rows) < len(features.rows)) + table


def _positions(dataset: Dataset, x: float, low: float, high: float) -> list[str]:
    """A place and its interval, to about two figures of the interval's length."""
    places, length = np.array([x, low, high]), high - low
    if dataset.has_dates and dataset.time is not None:
        seconds = length * TIME_UNITS[dataset.time.unit]
        unit = "D" if seconds > 5 * 86_400 else "m" if seconds > 300 else "s" if seconds > 5 else "ms"
        return [str(date.astype(f"M8[{unit}]")).replace("T", " ") for date in dataset.shown(places)]
    places = dataset.shown(places)
    length = places[2] - places[1]
    size = float(np.abs(places).max())
    digits = min(floor(log10(size)) - floor(log10(length)) + 2, 15) if 0 < length < np.inf else 6
    return [f"{place:.{max(digits, 3)}g}" for place in places]
