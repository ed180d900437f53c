"""Controls for drawing points from a test function."""

import panel as pn
import panel_material_ui as pmui
from panel.viewable import Viewable

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.settings import Settings
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.controls import ROW, LogSlider, button_grid, linked
from smoothing.dashboard.views.widgets.numbered_input import IntInput, RadioButtonGroup
from smoothing.dashboard.views.widgets.setting_fields import set_from_field, setting_slider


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

    spacing = linked(
        RadioButtonGroup,
        settings,
        "spacing",
        label="Spacing of x",
        options={name.capitalize(): name for name in settings.param.spacing.objects},
        size="small",
        sx=button_grid(3),
        margin=(0, 14, 12, 14),
    )
    low, high = settings.param.seed.bounds
    seed = linked(
        IntInput,
        settings,
        "seed",
        label="Seed",
        start=low,
        end=high,
        size="small",
        margin=0,
        # Its two step buttons have no accessible names, and the arrow keys and "New draw" do their job.
        stylesheets=[
            ".MuiInputAdornment-root { display: none !important; } input { margin-left: 8px !important; }"
        ],
    )
    redraw = pmui.Button(
        label="New draw",
        description="New draw of the noise, from the next seed.",
        on_click=lambda _: lab.new_draw(),
        variant="outlined",
        sizing_mode="stretch_width",
        align="center",
        margin=(0, 0, 0, 8),
    )
    return [size.widget, spacing, pn.Row(seed, redraw, **ROW), NoiseOptions(lab.settings).form]


class NoiseOptions:
    """Noise that breaks GCV's assumptions, folded away until it is wanted."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._expanded = settings, False
        self.form = form.Form(self._on_input, **ROW)
        settings.param.watch(self._show, ["correlation", "outlier_share"])
        self._show()

    def _on_input(self, name: str, value: str) -> None:
        if name == "more":
            self._expanded = not self._expanded
            self._show()
        else:
            set_from_field(self._settings, name, value)

    def _show(self, *_: object) -> None:
        settings = self._settings
        title = "Correlation and outliers" + " (in use)" * bool(
            settings.correlation or settings.outlier_share
        )
        parts = [form.button("more", title, attributes=f'aria-expanded="{str(self._expanded).lower()}"')]
        if self._expanded:
            parts += [
                setting_slider(settings, "correlation", "Noise correlation", 0.01, ".2f"),
                setting_slider(settings, "outlier_share", "Outliers", 0.01, ".0%"),
            ]
        self.form.html = "".join(parts)
