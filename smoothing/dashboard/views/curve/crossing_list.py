"""Where the curve, or a derivative, crosses the levels that the visitor types."""

from smoothing.analysis.measure_options import MEASURES
from smoothing.dashboard.curve.measuring import Listing
from smoothing.dashboard.views.curve.measure_panes import MeasurePanes, listed
from smoothing.dashboard.views.widgets import form

LEVELS, ORDER = MEASURES["crossings"], MEASURES["crossing_order"]
CROSSERS = ("The curve", "Its slope", "2nd derivative", "3rd derivative", "4th derivative", "5th derivative")


class CrossingList(MeasurePanes):
    def act(self, field: str, text: str) -> None:
        if field == ORDER.setting:  # the plot below the fit then shows what crosses
            self.settings.param.update(
                crossing_order=int(text), derivative=int(text) or self.settings.derivative
            )
        else:
            super().act(field, text)

    def asked(self) -> str:
        settings, scene = self.settings, self.lab.scene
        orders = {
            str(nu): name
            for nu, name in enumerate(CROSSERS)
            if nu in (0, settings.crossing_order) or scene is None or scene.fit.has_band(nu)
        }
        typed = "; ".join(f"{level:.10g}" for level in settings.crossings)
        return form.group(
            "row",
            form.text_field(LEVELS.setting, LEVELS.label, LEVELS.help, typed, "such as 0"),
            form.select(ORDER.setting, ORDER.label, ORDER.help, orders, str(settings.crossing_order)),
        )

    def found(self, result: Listing) -> str:
        if not result.measured.request.crossings:
            return form.paragraph("Type a level, such as half of a rise, a threshold, or 0 for the slope.")
        return listed(result)
