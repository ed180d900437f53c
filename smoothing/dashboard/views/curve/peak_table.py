"""The peaks with their sizes, the most prominent first. A row zooms to its peak."""

from smoothing.analysis.measure_options import MEASURES
from smoothing.analysis.picture import Window
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.measuring import Listing
from smoothing.dashboard.session import coordinates
from smoothing.dashboard.views.curve.measure_panes import MeasurePanes, listed
from smoothing.dashboard.views.widgets import form
from smoothing.errors import InputError

FILTER = MEASURES["least_prominence"]


class PeakTable(MeasurePanes):
    def __init__(self, lab: Lab) -> None:
        super().__init__(lab)
        self._zoom: Window | None = None  # that of the last row pressed
        self._way_back: Window | None = None  # the zoom before any row was

    def act(self, field: str, text: str) -> None:
        settings = self.settings
        at_peak = settings.window == self._zoom
        if field == FILTER.setting:
            settings.least_prominence = _share(text)
        elif field == "back" or (field == "row" and text == _key(settings.window)):
            settings.window, self._zoom = self._way_back if at_peak else None, None
        elif field == "row":
            # A row carries its own zoom, since the table may have changed while the click was on its way.
            low, high = map(float, text.split())
            if not at_peak or self._zoom is None:
                self._way_back = settings.window
            self._zoom = settings.window = low, high
        else:
            super().act(field, text)

    def asked(self) -> str:
        share = self.settings.least_prominence
        field = form.text_field(
            FILTER.setting, FILTER.label, FILTER.help, f"{share:.10g}" if share else "", "all; or 0.05, or 5%"
        )
        back = form.button("back", "Zoom back", attributes="disabled" * (self.settings.window is None))
        return form.group("row small", field, back)

    def found(self, result: Listing) -> str:
        passed, total = len(result.table), result.total
        count = f"{passed:,} of {total:,}" if passed < total else f"{total:,}"
        told = f"{count} peak{'s' * (total > 1)}, measured from the baseline, ± s.e. Click a row to zoom."
        keys = [(_key(zoom), zoom == self.settings.window) for zoom in result.zooms]
        return form.paragraph(told) * bool(passed) + listed(result, keys)


def _key(zoom: Window | None) -> str:
    return " ".join(map(repr, zoom or ()))


def _share(text: str) -> float | None:
    if not (text := text.strip()):
        return None
    share = coordinates.parsed(text.removesuffix("%"), dates=False) / (100 if text.endswith("%") else 1)
    if not 0 <= share < 1:
        raise InputError(f"Expected a share from 0 to below 1, such as 0.05 or 5%, got “{text[:40]}”.")
    return share or None
