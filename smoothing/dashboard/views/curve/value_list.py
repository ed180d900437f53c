"""The curve and its derivative as numbers, at the x that the visitor types."""

from smoothing.analysis.measure_options import MEASURES
from smoothing.dashboard.session import coordinates
from smoothing.dashboard.views.curve.measure_panes import MeasurePanes
from smoothing.dashboard.views.widgets import form

PLACES = MEASURES["read_at"]


class ValueList(MeasurePanes):
    def asked(self) -> str:
        dates = self.lab.scene is not None and self.lab.scene.dataset.has_dates
        typed = coordinates.written_list(self.settings.read_at, dates)
        hint = "yyyy-mm-dd; yyyy-mm-dd" if dates else "one or more x, such as 1; 2.5"
        return form.text_field(PLACES.setting, PLACES.label, PLACES.help, typed, hint)
