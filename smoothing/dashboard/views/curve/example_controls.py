"""Controls for drawing points from a test function."""

from panel.viewable import Viewable

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.views.files.scale_controls import gap_field, scale_actions
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.controls import ROW
from smoothing.dashboard.views.widgets.setting_fields import (
    Actions,
    respond,
    setting_menu,
    setting_slider,
)
from smoothing.dashboard.views.widgets.slider import LogSlider
from smoothing.data.formats import parse_whole_number

NEW_DRAW_HELP = 'title="New draw of the noise, from the next seed."'


def example_controls(lab: Lab) -> list[Viewable]:
    settings = lab.settings
    size = LogSlider("Points n", settings.param.n.doc, lambda n: settings.param.update(n=round(n)), digits=2)
    fewest, most = settings.param.n.bounds
    size.show_range(fewest, most, step=0.1)

    def show_size(*_: object) -> None:
        size.show_value(settings.n)
        size.show_text(f"{settings.n:,}")

    settings.param.watch(show_size, "n")
    show_size()
    return [size.widget, DrawOptions(lab).form]


class DrawOptions:
    """The seed and a new draw. What breaks GCV's assumptions is folded away until it is wanted."""

    def __init__(self, lab: Lab) -> None:
        self._lab, self._expanded, self._fault = lab, False, ""
        self.form = form.Form(self._on_input, **ROW)
        lab.settings.param.watch(
            self._show, ["seed", "spacing", "correlation", "outlier_share", "longest_gap"]
        )
        self._show()

    def _on_input(self, name: str, value: str) -> None:
        lab, settings = self._lab, self._lab.settings
        low, high = settings.param.seed.bounds
        actions: Actions = {
            "more": lambda _: setattr(self, "_expanded", not self._expanded),
            "draw": lambda _: lab.new_draw(),
            "seed": lambda text: setattr(settings, "seed", parse_whole_number("Seed", text, low, high)),
            **scale_actions(lab),
        }
        self._fault = respond(settings, actions, name, value)
        self._show()

    def _show(self, *_: object) -> None:
        settings = self._lab.settings
        seed = form.text_field("seed", "Seed", settings.param.seed.doc or "", str(settings.seed))
        in_use = settings.spacing != "even" or settings.correlation or settings.outlier_share
        parts = [
            form.group(
                "row inline", seed, form.button("draw", "New draw", "", f'class="wide" {NEW_DRAW_HELP}')
            ),
            form.disclosure("more", "Spacing, correlation and outliers", self._expanded, in_use),
        ]
        if self._expanded:
            spacings = {name: name.capitalize() for name in settings.param.spacing.objects}
            parts += [
                setting_menu(settings, "spacing", "Spacing of x", spacings),
                setting_slider(settings, "correlation", "Noise correlation", 0.01, ".2f"),
                setting_slider(settings, "outlier_share", "Outliers", 0.01, ".0%"),
            ]
        if settings.longest_gap is not None:  # only the advice or a link sets it for a test function
            parts.append(gap_field(self._lab))
        self.form.html = "".join(parts) + form.fault(self._fault)
