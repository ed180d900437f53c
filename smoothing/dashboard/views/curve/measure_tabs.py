"""The tabs of the Measure card that have fields of their own."""

from smoothing.analysis import palette
from smoothing.analysis.measure_options import MEASURES
from smoothing.analysis.picture import Window
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.measuring import Listing
from smoothing.dashboard.session import coordinates
from smoothing.dashboard.views.curve.measure_panes import MeasurePanes, listed
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.setting_fields import setting_checkbox

ORDER = MEASURES["crossing_order"]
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
        menu = form.select(ORDER.setting, ORDER.label, ORDER.help, orders, str(settings.crossing_order))
        return form.group("row", self.field("crossings", "such as 0"), menu)

    def found(self, result: Listing) -> str:
        if not result.measured.request.crossings:
            return form.paragraph("Type a level, such as half of a rise, a threshold, or 0 for the slope.")
        return listed(result)


class PeakTable(MeasurePanes):
    def __init__(self, lab: Lab) -> None:
        super().__init__(lab)
        self._zoom: Window | None = None  # that of the last row pressed
        self._way_back: Window | None = None  # the zoom before any row was

    def act(self, field: str, text: str) -> None:
        settings = self.settings
        at_peak = settings.window == self._zoom
        if field == "back" or (field == "row" and text == _key(settings.window)):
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
        field = self.field("least_prominence", "such as 0.05 or 5%")
        back = form.button("back", "Zoom back", attributes="disabled" if self.settings.window is None else "")
        return form.group("row small", field, back)

    def found(self, result: Listing) -> str:
        passed, total = len(result.table), result.total
        count = f"{passed:,} of {total:,}" if passed < total else f"{total:,}"
        told = f"{count} peak{'s' * (total > 1)}, measured from the baseline, ± s.e. Click a row to zoom."
        keys = [(_key(zoom), zoom == self.settings.window) for zoom in result.zooms]
        return (form.paragraph(told) if passed else "") + listed(result, keys)


def _key(zoom: Window | None) -> str:
    return " ".join(map(repr, zoom or ()))


ENDS = ("from", "to")


class RangeTable(MeasurePanes):
    def act(self, field: str, text: str) -> None:
        if field == "drag":
            self.lab.toggle_pointer("range")
        elif field == "clear":
            self.settings.between = []
        elif field not in ENDS:
            super().act(field, text)
        elif (dataset := self.dataset) is not None:
            # The ends are not sorted, or moving a range past its other end would swap the two fields.
            end = ENDS.index(field)
            whole = dataset.to_axis(dataset.x[[0, -1]]).tolist()
            ends = list(self.settings.between) if len(self.settings.between) == len(ENDS) else list(whole)
            ends[end] = (
                coordinates.parsed(text, dataset.has_dates, dataset.zone) if text.strip() else whole[end]
            )
            self.settings.between = ends

    def asked(self) -> str:
        between, dates = self.settings.between, bool(self.dataset and self.dataset.has_dates)
        typed = [*(coordinates.written(end, dates) for end in between), "", ""]
        help_text = f"{MEASURES['between'].help} An empty end is that of the data."
        fields = (
            form.text_field(name, name.title(), help_text, text, "yyyy-mm-dd" if dates else "x")
            for name, text in zip(ENDS, typed, strict=False)
        )
        drag = form.switch(
            "drag", "Drag on the plot", self.lab.pointer == "range", "While this is off, a drag zooms."
        )
        clear = form.button("clear", "Clear", attributes="" if between else "disabled")
        return form.group("row", *fields) + form.group("row small", drag, clear)

    def found(self, result: Listing) -> str:
        if not result.texts:
            return form.paragraph("Drag across the fit, or type two x, for the area and the mean slope.")
        return listed(result)


class ValueList(MeasurePanes):
    def asked(self) -> str:
        dates = self.dataset and self.dataset.has_dates
        return self.field("read_at", "yyyy-mm-dd; yyyy-mm-dd" if dates else "one or more x, such as 1; 2.5")


class FeatureList(MeasurePanes):
    def act(self, field: str, text: str) -> None:
        if field == "inflections":
            self.settings.inflections = bool(text)
        else:
            super().act(field, text)

    def asked(self) -> str:
        keys = f"{legend.marker(palette.TURN)} Peak or trough"
        if self.settings.inflections:
            keys += f" {legend.marker(palette.BEND)} Inflection"
        box = setting_checkbox(self.settings, "inflections", "Inflection points too")
        return f"{box}<p>{keys}</p>{form.paragraph('On the fit, a bar is the 95% interval of the position.')}"
