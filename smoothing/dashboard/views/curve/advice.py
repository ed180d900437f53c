"""Why a fit looks wrong, each cause with the button that mends it."""

from collections.abc import Sequence

from smoothing.dashboard.curve.followers import Follower
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.model_choices import remedy_values
from smoothing.dashboard.views.widgets import form
from smoothing.solver import Advice


class AdviceBox:
    def __init__(self, lab: Lab, adviser: Follower) -> None:
        self._lab, self._adviser = lab, adviser
        self.form = form.Form(self._follow, sizing_mode="stretch_width", margin=0)
        adviser.param.watch(self._show, ["result", "error"])
        self._show()

    def _follow(self, kind: str, _: str) -> None:
        for advice in self._adviser.result or ():
            if advice.kind == kind:
                self._lab.follow(advice.remedy)
                return

    def _show(self, *_: object) -> None:
        lab, boxes = self._lab, []
        for advice in _without_repeats(self._adviser.result or ()):
            usable = advice.action and remedy_values(advice.remedy, lab.settings)
            button = form.button(advice.kind, advice.action, attributes='class="main"') if usable else ""
            boxes.append(form.group("doubt", form.paragraph(advice.message), button))
        if error := self._adviser.error:
            boxes.append(form.group("doubt", form.paragraph(f"This fit could not be checked. {error}")))
        style = "advice stack" if boxes else ""
        self.form.html = f'<div class="{style}" role="log" aria-label="Advice">{"".join(boxes)}</div>'


def _without_repeats(found: Sequence[Advice]) -> list[Advice]:
    """Advice that the data are already smooth says itself that the fit follows every point."""
    smooth = any(each.kind == "smooth" and not each.action for each in found)
    return [each for each in found if not (smooth and each.kind in ("boundary", "interpolation"))]
