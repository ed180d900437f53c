"""The fit's peaks and inflection points as a table."""

from math import floor, log10

import numpy as np

from smoothing.dashboard.inspection import Features
from smoothing.dashboard.views import form, legend
from smoothing.dashboard.views.live_html import LiveHTML
from smoothing.data import palette
from smoothing.data.dataset import Dataset
from smoothing.data.time_axis import TIME_UNITS
from smoothing.data.wording import number

HEADERS = ("Feature", "At", "95% interval", "Height or slope ± s.e.")
NONE = "No peak or inflection point stands out from the fit's band."


class FeatureList:
    shows = Features

    def __init__(self) -> None:
        keys = {
            "Peak or trough": legend.marker(palette.TURN),
            "Steepest rise or fall": legend.marker(palette.BEND),
            "On the fit, a bar is the 95% interval of the position.": "",
        }
        styles = {"overflow": "auto", "min-height": "0"}
        self._table = form.Form(lambda *_: None, sizing_mode="stretch_both", margin=(2, 6), styles=styles)
        self.items = [LiveHTML(legend.keys(keys)), self._table]

    def show(self, features: Features | None) -> None:
        if features is None or not features.rows:
            self._table.html = "" if features is None else form.paragraph(NONE)
            return
        rows = []
        for feature in features.rows:
            at, low, high = _positions(features.dataset, feature.x, feature.x_low, feature.x_high)
            size = f"{number(feature.value, 4)} ± {number(feature.value_stderr, 2)}"
            rows.append((feature.kind.capitalize(), at, f"{low} to {high}", size))
        self._table.html = form.table("Peaks and inflection points", HEADERS, rows)


def _positions(dataset: Dataset, x: float, low: float, high: float) -> list[str]:
    """A place and its interval, to about two figures of the interval's length."""
    places, length = np.array([x, low, high]), high - low
    if dataset.has_dates and dataset.time is not None:
        seconds = length * TIME_UNITS[dataset.time.unit]
        unit = "D" if seconds > 5 * 86_400 else "m" if seconds > 300 else "s" if seconds > 5 else "ms"
        return [str(date.astype(f"M8[{unit}]")).replace("T", " ") for date in dataset.shown(places)]
    size = float(np.abs(places).max())
    digits = min(floor(log10(size)) - floor(log10(length)) + 2, 15) if 0 < length < np.inf else 6
    return [f"{place:.{max(digits, 3)}g}" for place in places]
