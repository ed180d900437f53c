"""The rule, λ and σ, for curves and surfaces."""

from collections.abc import Callable

from smoothing.dashboard.curve.summary import RULE_NAMES
from smoothing.dashboard.session.settings import Settings
from smoothing.dashboard.views.widgets.controls import ROW, choice_buttons
from smoothing.dashboard.views.widgets.slider import LogSlider, Slider
from smoothing.data.formats import number
from smoothing.solver import Fit, Surface

LAM_DIGITS = 4
EXAMPLE_NOISE_RANGE = (0.001, 1.0)
ASSUMED_NOISE_FACTOR = 30  # the slider reaches this far either side of the estimate
NOISE_STEP = 0.05  # decades


class SmoothingFields:
    """Shows the settings `rule`, `lam`, `noise` and `assumed_noise`, each with `prefix` before its name.

    An example's σ is that of the noise that is drawn. For other data the same slider sets the assumed σ.
    """

    def __init__(
        self,
        settings: Settings,
        prefix: str,
        choose_rule: Callable[[str], object],
        set_lam: Callable[[float], object],
        is_example: Callable[[], bool],
        lam_slider: Callable[..., Slider] = Slider,
    ) -> None:
        self._settings, self._is_example = settings, is_example
        self._drawn, self._assumed = f"{prefix}noise", f"{prefix}assumed_noise"
        self._centre: float | None = None  # of the σ slider, when it is for a table
        place = ROW | {"margin": (4, 14, 10, 14)}
        self.rule = choice_buttons(settings, f"{prefix}rule", "Choose λ by", RULE_NAMES, choose_rule, **place)
        lam_help = settings.param[f"{prefix}lam"].doc or ""
        self._lam = LogSlider("Smoothing λ", lam_help, set_lam, LAM_DIGITS, lam_slider)
        self._noise = LogSlider("Noise σ", settings.param[self._drawn].doc or "", self._set_noise, digits=2)
        self.lam, self.noise = self._lam.widget, self._noise.widget
        self._lam.show_text(number(None))

    def show_preview(self, lam: float) -> None:
        self._lam.show_text(f"{number(lam)} (preview)")

    def show_fit(self, fit: Fit | Surface, lam_range: tuple[float, float], up_to_date: bool) -> None:
        self._lam.show_text(f"{number(fit.lam)} (df {fit.df:,.1f})")
        if up_to_date:  # an overtaken fit would pull the thumb back under the hand
            # A curve's df goes as λ^(−1/2m), so this step changes it by about 3% at every order.
            self._lam.show_range(*lam_range, step=fit.m / 40)
            self._lam.show_value(fit.lam)

    def show_noise(self, estimate: float | None, up_to_date: bool) -> None:
        """`estimate` is None until it is known."""
        if self._is_example():
            self._show_drawn_noise()
        elif up_to_date:
            self._show_assumed_noise(estimate)

    def _show_drawn_noise(self) -> None:
        sigma, self._centre = getattr(self._settings, self._drawn), None
        self.noise.place(label="Noise σ", description=self._settings.param[self._drawn].doc)
        self._noise.show_range(*EXAMPLE_NOISE_RANGE, step=NOISE_STEP)
        self._noise.show_value(sigma)
        self._noise.show_text(number(sigma))

    def _show_assumed_noise(self, estimate: float | None) -> None:
        assumed = getattr(self._settings, self._assumed)
        sigma = estimate if assumed is None else assumed
        centre = estimate or self._centre or assumed or 1.0  # data without noise give no scale
        self.noise.place(label="Assumed noise σ", description=self._settings.param[self._assumed].doc)
        if centre != self._centre or not self._noise.covers(sigma or centre):
            # σ may have been set on the scale of the column before, and the thumb must still reach it.
            ends = centre / ASSUMED_NOISE_FACTOR, centre * ASSUMED_NOISE_FACTOR, sigma or centre
            self._noise.show_range(min(ends), max(ends), step=NOISE_STEP)
            self._centre = centre
        self._noise.show_value(centre if sigma is None else sigma)
        self._noise.show_text(number(sigma) + (" (estimate)" if assumed is None else ""))

    def _set_noise(self, sigma: float) -> None:
        setattr(self._settings, self._drawn if self._is_example() else self._assumed, sigma)
