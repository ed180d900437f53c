"""The curve's λ slider, which moves the plots by itself while it has frames."""

import json
from collections.abc import Callable
from typing import Any

import panel as pn
import param

from smoothing.dashboard.curve.framer import Framer
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.player import SWEEP_SECONDS
from smoothing.dashboard.views.curve.derivative_plot import FLARE
from smoothing.dashboard.views.plots.layers import JAGGED
from smoothing.dashboard.views.plots.y_axis import LEAST_FILL, PADDING
from smoothing.dashboard.views.widgets.pause import AfterPause
from smoothing.dashboard.views.widgets.slider import Slider
from smoothing.dashboard.views.widgets.smoothing_fields import LAM_DIGITS
from smoothing.dashboard.views.widgets.theme import asset

CONSTANTS = {
    "LAM_DIGITS": LAM_DIGITS,
    "SWEEP_SECONDS": SWEEP_SECONDS,
    "FLARE": FLARE,
    "JAGGED": JAGGED,
    "LEAST_FILL": LEAST_FILL,
    "PADDING": PADDING,
}


class LamSlider(Slider):
    """Other views follow the λ that shows, a frame's or the scene's, by the document's event "lam-shown"."""

    frames = param.String("", doc="`Frames.encoded` as JSON, or nothing.")
    lam = param.Number(0.0, doc="The scene's λ, held within its range.")
    answered = param.Integer(0, doc="The number of the last move that the scene takes account of.")
    playing = param.Boolean(False)

    _esm = "\n".join(
        [
            *(f"const {name} = {value}" for name, value in CONSTANTS.items()),
            *(asset(name) for name in ("frames.js", "frame_plots.js", "slider_parts.js", "lam_slider.js")),
        ]
    )

    def __init__(
        self, on_input: Callable[[float], object], on_message: Callable[[str], object], **params: object
    ) -> None:
        super().__init__(on_input, **params)
        self._on_message = on_message

    def _handle_msg(self, data: Any) -> None:
        if data == "ping":
            self._send_msg("pong")
        else:
            self._on_message(str(data))


class LamLink:
    """Gives a slider the lab's frames, and tells it when the exact scene has caught up."""

    def __init__(self, lab: Lab) -> None:
        self._lab, self._moving = lab, False

    def make_slider(self, on_input: Callable[[float], object], **params: object) -> LamSlider:
        lab = self._lab
        self.slider = LamSlider(on_input, self._on_message, **params)
        if lab.post is not None:
            framer = Framer(lab)
            lab.param.watch(AfterPause(framer.update, lab.post), "scene")
            lab.param.watch(framer.update_if_urgent, "scene")
            pn.state.onload(framer.update)  # for a scene that goes out with the page
        lab.param.watch(self._send_frames, "frames")
        lab.param.watch(lambda event: setattr(self.slider, "playing", event.new), "playing")
        lab.param.watch(self._answer, ["scene", "error"])
        lab.settings.param.watch(self._give_way, "lam")
        self.slider.param.watch(self._answer, "heard")
        self._answer()
        return self.slider

    def set_lam(self, lam: float) -> None:
        lab, self._moving = self._lab, True
        try:
            # A frame is better than a preview, and Play waits for each exact scene.
            exact = lab.playing or (
                lab.frames is not None and lab.frames.lams[0] <= lam <= lab.frames.lams[-1]
            )
            (lab.step_to if exact else lab.settings.set_lam)(lam)
        finally:
            self._moving = False

    def _give_way(self, _: object) -> None:
        if not self._moving:
            self._lab.playing = False

    def _on_message(self, message: str) -> None:
        if message == "released":
            self._lab.let_go()
        elif message == "taken":
            self._lab.playing = False

    def _send_frames(self, *_: object) -> None:
        frames = self._lab.frames
        self.slider.frames = "" if frames is None else json.dumps(frames.encoded)

    def _answer(self, *events: param.parameterized.Event) -> None:
        lab = self._lab
        if lab.scene is not None:
            self.slider.lam = lab.scene.within_range(lab.scene.fit.lam)
        failed = lab.error and (not lab.is_computing or any(event.name == "error" for event in events))
        if lab.up_to_date or failed:
            self.slider.answered = self.slider.heard
