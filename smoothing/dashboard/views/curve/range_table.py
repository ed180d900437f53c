"""The area and the mean slope over a range of x, which is dragged on the plot or typed."""

from smoothing.analysis.measure_options import MEASURES
from smoothing.dashboard.curve.measuring import Listing
from smoothing.dashboard.session import coordinates
from smoothing.dashboard.views.curve.measure_panes import MeasurePanes, listed
from smoothing.dashboard.views.widgets import form

ENDS = ("from", "to")


class RangeTable(MeasurePanes):
    def act(self, field: str, text: str) -> None:
        if field == "drag":
            self.lab.toggle_pointer("range")
        elif field == "clear":
            self.settings.between = []
        elif field not in ENDS:
            super().act(field, text)
        elif (scene := self.lab.scene) is not None:
            # The ends are not sorted, or moving a range past its other end would swap the two fields.
            dataset, end = scene.dataset, ENDS.index(field)
            whole = dataset.to_axis(dataset.x[[0, -1]]).tolist()
            ends = list(self.settings.between) if len(self.settings.between) == len(ENDS) else list(whole)
            ends[end] = (
                coordinates.parsed(text, dataset.has_dates, dataset.zone) if text.strip() else whole[end]
            )
            self.settings.between = ends

    def asked(self) -> str:
        between, scene = self.settings.between, self.lab.scene
        dates = scene is not None and scene.dataset.has_dates
        typed = [*(coordinates.written(end, dates) for end in between), "", ""]
        help_text = f"{MEASURES['between'].help} An empty end is that of the data."
        fields = (
            form.text_field(name, name.title(), help_text, text, "yyyy-mm-dd" if dates else "x")
            for name, text in zip(ENDS, typed, strict=False)
        )
        drag = form.switch("drag", "Drag on the plot", self.lab.pointer == "range", "Or else a drag zooms.")
        clear = form.button("clear", "Clear", attributes="disabled" * (not between))
        return form.group("row", *fields) + form.group("row small", drag, clear)

    def found(self, result: Listing) -> str:
        if not result.texts:
            return form.paragraph("Drag across the fit, or type two x, for the area and the mean slope.")
        return listed(result)
