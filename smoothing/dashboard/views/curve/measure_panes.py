"""What the Measure card's tabs share: fields beside results, and the baseline's own fields."""

from collections.abc import Callable, Iterable
from typing import Any

from smoothing.analysis.measure_options import MEASURES, OFF, TABLES
from smoothing.analysis.measures import baseline_obstacle
from smoothing.analysis.options import Option
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.measuring import Listing
from smoothing.dashboard.curve.summary import length_suffix
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.setting_fields import option_field, set_measure
from smoothing.data.formats import number
from smoothing.errors import logged

HELD_BACK = "This fit follows the noise. Peaks that do not stand out from that noise are held back."
ARIA_NAMES = {"range": "Area and mean slope", "features": "Peaks and inflection points"}


class MeasurePanes:
    """Lists a measure's table. A tab that has fields of its own extends `asked` and `act`."""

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
        return ""

    def found(self, result: Listing) -> str:
        """The markup of the results."""
        return listed(result)

    def act(self, field: str, text: str) -> None:
        set_measure(self.settings, self.lab.scene.dataset if self.lab.scene else None, field, text)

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
            asked = form.group("asked", self.asked(), measure_on(self.lab), self._baseline())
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


def measure_on(lab: Lab) -> str:
    """Its field, where a season gives a choice."""
    has_season = lab.scene is not None and lab.scene.fit.has_season
    return option_field(MEASURES["measure_on"], lab.settings.measure_on) * has_season


def listed(result: Listing, keys: Iterable[tuple[str, bool]] = ()) -> str:
    """The table and its notes. Its title shows where it has to say which curve was measured."""
    table, count = result.table, len(result.texts)
    notes = [*table.notes, *[HELD_BACK] * result.held_back]
    if not count:
        return "".join(map(form.paragraph, notes or [table.if_empty]))
    notes += [f"The first {count:,} of {len(table):,} are listed. The exported table has all."] * (
        count < len(table)
    )
    says_which = result.name == "crossings" or (
        result.measured.has_season and bool(table.key) and result.name != "values"
    )
    title = form.paragraph(table.title) * says_which
    name = ARIA_NAMES.get(result.name, TABLES[result.name].tab)
    return (
        title
        + form.table(name, table.labels("{}\n{}"), result.texts, keys)
        + "".join(map(form.paragraph, notes))
    )
