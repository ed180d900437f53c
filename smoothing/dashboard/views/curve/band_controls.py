"""The sidebar's section on how the fit's uncertainty is drawn."""

from functools import partial

from panel.viewable import Viewable

from smoothing.analysis.options import HOW_SURE
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.controls import ROW
from smoothing.dashboard.views.widgets.lazy_section import LazySection
from smoothing.dashboard.views.widgets.setting_fields import set_from_field, setting_checkbox, setting_slider

SWITCHES = {
    "simultaneous": "Simultaneous bands",
    "prediction": "Prediction interval",
    "shade_slope": "Shade credible rises and falls",
}


def band_section(lab: Lab) -> LazySection:
    section = LazySection(HOW_SURE, lambda _: _controls(lab))
    section.mark_use(lab.settings, [*SWITCHES, "draws"])
    return section


def _controls(lab: Lab) -> list[Viewable]:
    settings = lab.settings

    def show(*_: object) -> None:
        parts = [setting_checkbox(settings, name, label) for name, label in SWITCHES.items()]
        if lab.scene is not None and lab.scene.fit.m == 1:
            parts[-1] = form.paragraph("Shading by slope needs m = 2 or more.")
        fields.html = "".join([*parts, setting_slider(settings, "draws", "Posterior draws", 1, "d")])

    fields = form.Form(partial(set_from_field, settings), **ROW)
    lab.param.watch(show, "scene")
    settings.param.watch(show, [*SWITCHES, "draws"])
    show()
    return [fields]
