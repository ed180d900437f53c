"""The fit in numbers."""

from smoothing.dashboard.curve.pin import Pin
from smoothing.dashboard.curve.scene import Preview, Scene
from smoothing.dashboard.curve.summary import length_suffix, ratio
from smoothing.dashboard.views.plots.layers import waiting_note
from smoothing.dashboard.views.widgets.figure_list import figure_list, fit_figures
from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.data.formats import number
from smoothing.solver import AR1

VARIES, FREE = " (varies)", " (free fit)"


class Readout:
    def __init__(self, pin: Pin) -> None:
        self._pin = pin
        self.card = LiveHTML(
            role="group", label="Readout", css_classes=["boxed"], styles={"grid-area": "readout"}
        )
        self._figures = ""

    def show_preview(self, _: Preview) -> None:
        """Fade the last exact figures."""
        self.card.html = f'<div aria-busy="true">{self._figures}</div>'

    def wait(self, words: str) -> None:
        self.card.html = self._figures = waiting_note(words)

    def show(self, scene: Scene) -> None:
        figures, held = _figures(scene), self._pin.held
        pinned = {}
        if held is not None and self._pin.suits(scene):
            pinned = {_bare(symbol): value for symbol, _, value in _figures(held)}
        below = {symbol: pinned.get(_bare(symbol), "") for symbol, *_ in figures if pinned}
        self.card.html = self._figures = figure_list(figures, below)


def _bare(symbol: str) -> str:
    return symbol.removesuffix(FREE).removesuffix(VARIES)


def _figures(scene: Scene) -> list[tuple[str, str, str]]:
    fit = scene.fit
    figures = fit_figures(fit)
    for index, varies in ((0, fit.adaptive), (2, fit.varying_noise)):
        if varies:
            symbol, meaning, value = figures[index]
            figures[index] = symbol + VARIES, f"{meaning}: the scale of its profile along x", value
    if scene.dataset.scales.log_y:
        symbol, meaning, value = figures[2]
        figures[2] = f"{symbol} of {scene.dataset.scales.y_name('y')}", meaning, value
    if fit.constrained:
        figures[2:] = [
            (symbol + FREE, f"{meaning}, without the constraints", value)
            for symbol, meaning, value in figures[2:]
        ]
        meaning = "The root mean square residual of the curve that is drawn"
        figures.append(("RMS residual", meaning, number(fit.rms_residual, 4)))
    if fit.width is not None and not fit.adaptive:
        meaning = f"The smoothing width along x. The cutoff frequency is {number(fit.cutoff)}"
        figures.insert(2, (f"Width{length_suffix(scene.dataset)}", meaning, number(fit.width)))
    if isinstance(fit.noise, AR1):
        symbol = "ρ̂" if scene.snapshot.model.rho is None else "ρ"
        figures.append((symbol, "The correlation of neighbouring errors", number(fit.noise.rho)))
    if fit.block > 1:
        figures.append(("Means of", "The rows in each mean, for filtered noise", f"{fit.block:,}"))
    if scene.dataset.truth is not None:
        figures.append(("R / min R", "The true error over the least possible", ratio(scene.inefficiency)))
    return figures
