"""The way from one curve to many: an offer to tell series apart, or back to all from one of them."""

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.series_offer import SeriesFinder
from smoothing.dashboard.session.settings import BY_COLUMNS, COMPARE
from smoothing.dashboard.views.files.offer_box import MAIN, offer_box
from smoothing.dashboard.views.widgets import form


class SeriesBox:
    def __init__(self, lab: Lab) -> None:
        self._lab, self._finder = lab, SeriesFinder(lab)
        self.form = form.Form(self._on_press, sizing_mode="stretch_width", margin=0)
        self._finder.param.watch(self._show, "offer")
        lab.settings.param.watch(self._show, ["series", "series_by", "y_column"])
        self._show()

    def _on_press(self, name: str, _: str) -> None:
        if name == "pool":
            self._lab.choose_data(series=None)
        elif name == "split":
            self._finder.accept()
        else:
            self._lab.settings.section = COMPARE

    def _show(self, *_: object) -> None:
        settings, box = self._lab.settings, offer_box(self._finder.offer)
        if not box and settings.series is not None:
            is_column = settings.series_by == BY_COLUMNS
            box = form.group(
                "doubt",
                form.paragraph(
                    f"“{settings.y_column if is_column else settings.series}” is one of the series."
                ),
                "" if is_column else form.button("pool", "Fit all rows as one"),
                form.button("all", "Apply this model to all", attributes=MAIN),
            )
        self.form.html = form.group("advice stack", box) if box else ""
