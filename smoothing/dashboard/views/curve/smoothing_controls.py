"""The sidebar's first section: the rule, λ, m and σ."""

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.summary import RULE_NAMES
from smoothing.dashboard.views.widgets.controls import ROW, Control, LogSlider, button_grid, heading, linked
from smoothing.dashboard.views.widgets.numbered_input import IntSlider, RadioButtonGroup
from smoothing.data.examples import EXAMPLES
from smoothing.data.formats import number

EXAMPLE_NOISE_RANGE = (0.001, 1.0)
ASSUMED_NOISE_FACTOR = 30  # the slider reaches this far either side of the estimate


class SmoothingControls:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._centre: float | None = None  # of the σ slider, when it is for a table
        settings = lab.settings
        rule = linked(
            RadioButtonGroup,
            settings,
            "rule",
            lab.choose_rule,
            label="Choose λ by",
            options={label: name for name, label in RULE_NAMES.items()},
            size="small",
            sx=button_grid(3),
            margin=(4, 14, 10, 14),
        )
        low, high = settings.param.m.bounds
        order = IntSlider(
            label="Order m",
            description=settings.param.m.doc,
            value=settings.m,
            start=low,
            end=high,
            marks=True,
            size="small",
            **ROW,
        )
        self._order = Control(order, lambda m: settings.param.update(m=m))
        self._lam = LogSlider("Smoothing λ", settings.param.lam.doc, settings.set_lam, digits=4)
        self._lam.widget.param.watch(lambda _: lab.let_go(), "value_throttled", onlychanged=False)
        self._noise = LogSlider("Noise σ", settings.param.noise.doc, self._set_noise, digits=2)
        self.items = [heading("Smoothing"), rule, self._lam.widget, order, self._noise.widget]

        lab.param.watch(self._show, ["scene", "preview"])
        settings.param.watch(self._show_noise, "noise")
        settings.param.watch(self._show_order, ["m", "penalty", "auto_order"])
        self._show()

    def _set_noise(self, sigma: float) -> None:
        settings = self._lab.settings
        setattr(settings, "noise" if settings.source in EXAMPLES else "assumed_noise", sigma)

    def _show(self, *_: object) -> None:
        self._show_lam()
        self._show_order()
        self._show_noise()

    def _show_order(self, *_: object) -> None:
        settings, scene = self._lab.settings, self._lab.scene
        free = settings.sets_order
        self._order.show(value=settings.m if free or scene is None else scene.fit.m, disabled=not free)

    def _show_lam(self) -> None:
        scene = self._lab.scene
        if scene is None:
            self._lam.show_text(number(None))
            return
        if self._lab.preview is not None:
            self._lam.show_text(f"{number(self._lab.preview.lam)} (preview)")
            return
        self._lam.show_text(f"{number(scene.fit.lam)} (df {scene.fit.df:,.1f})")
        if self._lab.up_to_date:  # an overtaken scene would pull the thumb back under the hand
            # df goes as λ^(−1/2m), so this step changes it by about 3% at every order.
            self._lam.show_range(*scene.lam_range, step=scene.fit.m / 40)
            self._lam.show_value(scene.fit.lam)

    def _show_noise(self, *_: object) -> None:
        settings, scene = self._lab.settings, self._lab.scene
        if settings.source in EXAMPLES:
            self._centre = None
            self._noise.show(label="Noise σ", description=settings.param.noise.doc)
            self._noise.show_range(*EXAMPLE_NOISE_RANGE, step=0.05)
            self._noise.show_value(settings.noise)
            self._noise.show_text(number(settings.noise))
        elif scene is not None and self._lab.up_to_date:
            estimated = settings.assumed_noise is None
            sigma = scene.noise_estimate if settings.assumed_noise is None else settings.assumed_noise
            centre = scene.noise_estimate or 1.0  # data without noise give no scale
            self._noise.show(label="Assumed noise σ", description=settings.param.assumed_noise.doc)
            if centre != self._centre or not self._noise.covers(sigma or centre):
                # σ may have been set on the scale of the column before, and the thumb must still reach it.
                ends = centre / ASSUMED_NOISE_FACTOR, centre * ASSUMED_NOISE_FACTOR, sigma or centre
                self._noise.show_range(min(ends), max(ends), step=0.05)
                self._centre = centre
            self._noise.show_value(sigma)
            self._noise.show_text(number(sigma) + (" (estimate)" if estimated else ""))
