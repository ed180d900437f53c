"""The way from one curve to many: an offer to tell series apart, or back to all from one of them."""

from smoothing.dashboard.curve.followers import Follower
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.settings import BY_COLUMNS, COMPARE
from smoothing.dashboard.views.widgets import form

MAIN = 'class="main"'


class SeriesBox:
    def __init__(self, lab: Lab, finder: Follower) -> None:
        self._lab, self._finder = lab, finder
        self.form = form.Form(self._on_press, sizing_mode="stretch_width", margin=0)
        finder.param.watch(self._show, "result")
        lab.settings.param.watch(self._show, ["series", "series_by", "y_column"])
        self._show()

    def _on_press(self, name: str, _: str) -> None:
        settings, offer = self._lab.settings, self._finder.result
        if name == "pool":
            self._lab.choose_data(series=None)
            return
        if name == "split" and offer is not None:
            self._lab.choose_series(offer.way, offer.column)
        settings.section = COMPARE

    def _show(self, *_: object) -> None:
        settings, offer, parts = self._lab.settings, self._finder.result, []
        if offer is not None:
            parts = [form.paragraph(offer.message), form.button("split", "Compare them", attributes=MAIN)]
        elif settings.series is not None:
            is_column = settings.series_by == BY_COLUMNS
            parts = [
                form.paragraph(
                    f"“{settings.y_column if is_column else settings.series}” is one of the series."
                ),
                "" if is_column else form.button("pool", "Fit all rows as one"),
                form.button("all", "Apply this model to all", attributes=MAIN),
            ]
        self.form.html = form.group("advice stack", form.group("doubt", *parts)) if parts else ""
