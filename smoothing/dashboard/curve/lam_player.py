"""The header's Play λ. The browser does the sweeping: see assets/lam_slider.js."""

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.player import Player
from smoothing.dashboard.session.settings import MANUAL


class LamPlayer(Player):
    """Holds `Lab.playing`, until the visitor chooses a rule, leaves the section or meets an error."""

    def __init__(self, lab: Lab) -> None:
        super().__init__(lambda *_: None)
        self._lab = lab
        lab.param.watch(lambda event: setattr(self, "playing", "lam" * event.new), "playing")
        lab.param.watch(lambda event: self.stop() if event.new else None, "error")
        lab.settings.param.watch(lambda event: self.stop() if event.new != MANUAL else None, "rule")
        lab.settings.param.watch(self.stop, "section")

    def press(self) -> None:
        self._lab.playing = self._lab.scene is not None and not self._lab.playing

    def stop(self, *_: object) -> None:
        self._lab.playing = False
