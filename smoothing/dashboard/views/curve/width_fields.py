"""The Smoothing section's heading, and the fields under it that set λ in the units of x."""

from smoothing.analysis.options import HOW_SMOOTH
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.summary import length_suffix
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.setting_fields import positive

WIDTH_HELP = "Sets λ by how far along x the fit averages."
CUTOFF_HELP = "Sets λ by the frequency whose amplitude is halved, in cycles per unit of x: 1 / (2π·width)."


class WidthFields:
    def __init__(self, lab: Lab) -> None:
        self._lab, self._expanded, self._fault = lab, False, ""
        self.form = form.Form(self._on_input, sizing_mode="stretch_width", margin=(6, 14, 0, 14))
        lab.param.watch(self._show, "scene")
        self._show()

    def _on_input(self, name: str, text: str) -> None:
        self._fault = ""
        if name == "widths":
            self._expanded = not self._expanded
        elif (scene := self._lab.scene) is not None:
            lam_for = scene.smoother.lam_for_width if name == "width" else scene.smoother.lam_for_cutoff
            self._fault = form.attempt(lambda: self._lab.settings.set_lam(lam_for(positive(text))))
        self._show()

    def _show(self, *_: object) -> None:
        button = form.disclosure("widths", "Width and cutoff", self._expanded)
        heading = form.group("section", f"<h2>{HOW_SMOOTH}</h2>", button)
        self.form.html = heading + (self._fields() + form.fault(self._fault) if self._expanded else "")

    def _fields(self) -> str:
        scene = self._lab.scene
        if scene is None or scene.fit.width is None:
            return form.paragraph("This model has no single smoothing width. Set λ instead.")
        per = f" (per {unit})" if (unit := scene.dataset.one_length_unit) else ""
        width = form.text_field(
            "width", f"Width{length_suffix(scene.dataset)}", WIDTH_HELP, f"{scene.fit.width:.4g}"
        )
        cutoff = form.text_field("cutoff", f"Cutoff{per}", CUTOFF_HELP, f"{scene.fit.cutoff:.4g}")
        return form.group("row", width, cutoff)
