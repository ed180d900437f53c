"""The header's Play λ."""

import math

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.player import Player
from smoothing.dashboard.session.settings import MANUAL


class LamPlayer(Player):
    """Sweeps the curve's λ, until the visitor takes it back, leaves the section or meets an error."""

    def __init__(self, lab: Lab) -> None:
        super().__init__(self._set_lam)
        self._lab = lab
        self._lam: float | None = None
        lab.param.watch(self._follow, ["scene", "error"])
        lab.settings.param.watch(self._give_way, ["rule", "lam"])
        lab.settings.param.watch(self.stop, "section")

    def press(self) -> None:
        if (scene := self._lab.scene) is not None:
            low, high = scene.lam_range
            self.toggle("lam", math.log(scene.within_range(scene.fit.lam) / low) / math.log(high / low))

    def _set_lam(self, _: str, position: float) -> None:
        if (scene := self._lab.scene) is not None:
            low, high = scene.lam_range
            self._lam = float(f"{low * (high / low) ** position:.4g}")
            self._lab.step_to(self._lam)
            if self._lab.up_to_date:
                self.landed()

    def _follow(self, *_: object) -> None:
        if self._lab.error:
            self.stop()
        elif self._lab.up_to_date:
            self.landed()

    def _give_way(self, *_: object) -> None:
        if (self._lab.settings.rule, self._lab.settings.lam) != (MANUAL, self._lam):
            self.stop()
