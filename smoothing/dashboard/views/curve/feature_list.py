"""The curve's peaks, troughs and inflection points."""

from smoothing.analysis import palette
from smoothing.dashboard.views.curve.measure_panes import MeasurePanes
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.setting_fields import setting_checkbox


class FeatureList(MeasurePanes):
    def act(self, field: str, text: str) -> None:
        if field == "inflections":
            self.settings.inflections = bool(text)
        else:
            super().act(field, text)

    def asked(self) -> str:
        keys = f"{legend.marker(palette.TURN)} Peak or trough"
        keys += f" {legend.marker(palette.BEND)} Inflection" * self.settings.inflections
        bars = form.paragraph("On the fit, a bar is the 95% interval of the position.")
        return (
            setting_checkbox(self.settings, "inflections", "Inflection points too") + f"<p>{keys}</p>{bars}"
        )
