"""The sidebar's first section: the rule, λ, m and σ."""

from smoothing.analysis.options import OPTIONS
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.model_choices import Offer
from smoothing.dashboard.session.settings import MANUAL
from smoothing.dashboard.views.curve.lam_slider import LamLink
from smoothing.dashboard.views.curve.width_fields import WidthFields
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.controls import ROW
from smoothing.dashboard.views.widgets.slider import Slider
from smoothing.dashboard.views.widgets.smoothing_fields import SmoothingFields
from smoothing.dashboard.views.widgets.theme import ON_STAGE
from smoothing.data.examples import EXAMPLES


class SmoothingControls:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        settings, link = lab.settings, LamLink(lab)
        self._fields = fields = SmoothingFields(
            settings, "", lab.choose_rule, link.set_lam, lambda: settings.source in EXAMPLES, link.make_slider
        )
        low, high = settings.param.m.bounds
        self._order = Slider(
            lambda m: settings.param.update(m=round(m)),
            label="Order m",
            description=settings.param.m.doc,
            start=low,
            end=high,
            step=1,
        )
        # Presenting hides the rules, and a drag of λ leaves the one that was chosen.
        self._back = form.Form(lambda *_: lab.choose_rule("gcv"), **ROW)
        staged = [fields.lam, self._order, fields.noise, self._back]
        for item in staged:
            item.css_classes = [*item.css_classes, ON_STAGE]
        self.items = [WidthFields(lab).form, fields.rule, *staged]

        lab.param.watch(self._show, ["scene", "preview"])
        settings.param.watch(self._show_noise, "noise")
        settings.param.watch(self._show_order, ["m", "penalty", "auto_order", "shape"])
        settings.param.watch(self._show_back, ["present", "rule"])
        self._show()
        self._show_back()

    def _show_back(self, *_: object) -> None:
        settings = self._lab.settings
        offered = settings.present and settings.rule == MANUAL
        self._back.param.update(
            html=form.button("gcv", "Let GCV choose λ") if offered else "", visible=settings.present
        )

    def _show(self, *_: object) -> None:
        self._show_lam()
        self._show_order()
        self._show_noise()

    def _show_order(self, *_: object) -> None:
        settings, scene = self._lab.settings, self._lab.scene
        free = settings.sets_order
        m = settings.m if free or scene is None else scene.fit.m
        lowest = 1 if m == 1 or Offer(settings.model(), None).allows(OPTIONS["m"], 1) else 2
        self._order.place(start=lowest, value=m, value_label=str(m), disabled=not free)

    def _show_lam(self) -> None:
        lab = self._lab
        if lab.preview is not None:
            self._fields.show_preview(lab.preview.lam)
        elif lab.scene is not None:
            self._fields.show_fit(lab.scene.fit, lab.scene.lam_range, lab.up_to_date)

    def _show_noise(self, *_: object) -> None:
        scene = self._lab.scene
        self._fields.show_noise(scene.noise_estimate if scene else None, self._lab.up_to_date)
