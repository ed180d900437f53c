"""What the Measure card's tabs share: fields beside results, and the baseline's own fields."""

from collections.abc import Callable, Iterable
from typing import Any

from smoothing.analysis.measure_options import MEASURES, OFF, TABLES
from smoothing.analysis.measures import baseline_obstacle
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.measuring import Listing
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.setting_fields import measure_field, set_measure
from smoothing.data.dataset import Dataset
from smoothing.data.formats import number

FOLLOWS_NOISE = "This fit follows the noise. Peaks that do not stand out from that noise are not listed."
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

    @property
    def dataset(self) -> Dataset | None:
        return self.lab.scene.dataset if self.lab.scene else None

    def field(self, name: str, hint: str = "") -> str:
        return measure_field(self.settings, self.dataset, name, hint)

    def asked(self) -> str:
        """The markup of the fields."""
        return ""

    def found(self, result: Listing) -> str:
        """The markup of the results."""
        return listed(result)

    def act(self, field: str, text: str) -> None:
        set_measure(self.settings, self.dataset, field, text)

    def show(self, result: Any) -> None:
        self._result = result
        self._draw()

    def _on_input(self, field: str, text: str) -> None:
        self._fault = form.attempt(self.act, field, text)
        self._draw()

    def _forget_fault(self, *_: object) -> None:
        self._fault = ""
        self._draw()

    def _draw(self, *_: object) -> None:
        if self._form.visible:
            found = "" if self._result is None else self.found(self._result)
            curves = self.field("measure_on") if self.lab.scene and self.lab.scene.fit.has_season else ""
            asked = form.group("asked", self.asked(), curves, self._baseline())
            self._form.html = form.group("panes", asked, form.group("found", form.fault(self._fault), found))

    def _baseline(self) -> str:
        settings, scene = self.settings, self.lab.scene
        row = self._choices("baseline", lambda use: not (scene and baseline_obstacle(scene.dataset, use)))
        if settings.baseline == OFF:
            return row
        chosen = under.width if scene and (under := scene.measured.baseline) else None
        is_automatic = chosen is not None and not settings.baseline_width
        hint = f"{number(chosen)} (from the data)" if is_automatic else "from the data"
        return row + self.field("baseline_width", hint) + self._choices("peak_direction")

    def _choices(self, name: str, is_offered: Callable[[str], bool] = bool) -> str:
        option, chosen = MEASURES[name], getattr(self.settings, name)
        offered = {key: label for key, label in option.choices.items() if key == chosen or is_offered(key)}
        return form.group("small", form.choices(name, option.label, option.help, offered, chosen))


def listed(result: Listing, keys: Iterable[tuple[str, bool]] = ()) -> str:
    """The table and its notes. Its title shows where it has to say which curve was measured."""
    table, count = result.table, len(result.texts)
    notes = [*table.notes, FOLLOWS_NOISE] if result.follows_noise else [*table.notes]
    if not count:
        return "".join(map(form.paragraph, notes or [table.if_empty]))
    if count < len(table):
        notes.append(f"The first {count:,} of {len(table):,} are listed. The exported table has all.")
    says_which = result.name == "crossings" or (
        result.measured.has_season and bool(table.key) and result.name != "values"
    )
    title = form.paragraph(table.title) if says_which else ""
    name = ARIA_NAMES.get(result.name, TABLES[result.name].tab)
    rows = form.table(name, table.labels("{}\n{}"), result.texts, keys)
    return "".join([title, rows, *map(form.paragraph, notes)])
