"""What the Measure card's tabs share: fields beside results, and the baseline's own fields."""

from collections.abc import Callable
from typing import Any

from smoothing.analysis.measure_options import MEASURES, OFF
from smoothing.analysis.measures import baseline_obstacle
from smoothing.analysis.options import Option
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.summary import length_suffix
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.setting_fields import option_value
from smoothing.data.formats import number
from smoothing.errors import logged


class MeasurePanes:
    """A tab gives `shows`, `asked` and `found`, and extends `act` for the fields that are its own."""

    shows: type

    def __init__(self, lab: Lab) -> None:
        self.lab, self.settings = lab, lab.settings
        self._result: Any = None
        self._fault = ""
        styles = {"min-height": "0", "min-width": "0", "overflow": "hidden"}
        self._form = form.Form(
            self._on_input, "measure.css", sizing_mode="stretch_both", margin=(2, 8), styles=styles
        )
        self.items = [self._form]
        lab.param.watch(self._draw, ["scene", "pointer"])
        lab.settings.param.watch(self._forget_fault, list(MEASURES))

    def asked(self) -> str:
        """The markup of the fields."""
        raise NotImplementedError

    def found(self, result: Any) -> str:
        """The markup of the results."""
        raise NotImplementedError

    def act(self, field: str, text: str) -> None:
        if field in ("baseline", "peak_direction"):
            setattr(self.settings, field, text)
        elif option := MEASURES.get(field):
            setattr(self.settings, field, option_value(option, field, text))

    def show(self, result: Any) -> None:
        self._result = result
        self._draw()

    def _on_input(self, field: str, text: str) -> None:
        self._fault = ""
        try:
            self.act(field, text)
        except Exception as error:
            self._fault = logged(error)
        self._draw()

    def _forget_fault(self, *_: object) -> None:
        self._fault = ""
        self._draw()

    def _draw(self, *_: object) -> None:
        if self._form.visible:
            found = "" if self._result is None else self.found(self._result)
            asked = form.group("asked", self.asked(), self._baseline())
            self._form.html = form.group("panes", asked, form.group("found", form.fault(self._fault), found))

    def _baseline(self) -> str:
        settings, scene = self.settings, self.lab.scene
        use, width, way = (MEASURES[name] for name in ("baseline", "baseline_width", "peak_direction"))
        row = self._keys(use, lambda name: not (scene and baseline_obstacle(scene.dataset, name)))
        if settings.baseline == OFF:
            return row
        chosen = under.width if scene and (under := scene.measured.baseline) else None
        typed = f"{settings.baseline_width:.10g}" if settings.baseline_width else ""
        hint = "from the data" if chosen is None or typed else f"{number(chosen)} (from the data)"
        label = width.label + length_suffix(scene.dataset if scene else None)
        return row + form.text_field(width.setting, label, width.help, typed, hint) + self._keys(way)

    def _keys(self, option: Option, is_offered: Callable[[str], bool] = bool) -> str:
        chosen = getattr(self.settings, option.setting)
        keys = "".join(
            form.switch(option.setting, label, name == chosen, option.help, name)
            for name, label in option.choices.items()
            if name == chosen or is_offered(name)
        )
        title = f"<span>{option.label}</span>"
        return f'<div class="small keys" role="group" aria-label="{option.label}">{title}{keys}</div>'


def cut_short(listed: int, total: int) -> str:
    text = f"The first {listed:,} of {total:,} are listed. The exported table has all."
    return form.paragraph(text) if listed < total else ""
