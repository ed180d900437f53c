"""The fields that choose what is measured on every series. They are the settings of the Measure card."""

from smoothing.analysis.measure_options import MEASURES, OFF, TABLES
from smoothing.dashboard.compare.lab import CompareLab
from smoothing.dashboard.session.settings import Settings
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.controls import ROW
from smoothing.dashboard.views.widgets.lazy_section import LazySection
from smoothing.dashboard.views.widgets.setting_fields import measure_field, set_measure

LISTS = ("peaks", "features")  # the measures that a choice of tab asks for


class MeasureFields:
    def __init__(self, lab: CompareLab) -> None:
        self._lab, self._fault = lab, ""
        self._form = form.Form(self._on_input, **ROW)
        self.items = LazySection("Measure", self._open).items

    def _open(self, _: LazySection) -> list[form.Form]:
        self._lab.param.watch(self._show, "scene")
        self._show()
        return [self._form]

    def _on_input(self, field: str, text: str) -> None:
        settings, scene, self._fault = self._lab.settings, self._lab.scene, ""
        if field == "tab":
            settings.tab = text or Settings.tab
        else:
            self._fault = form.attempt(set_measure, settings, scene and scene.dataset, field, text)
        self._show()

    def _show(self, *_: object) -> None:
        settings, scene = self._lab.settings, self._lab.scene
        is_idle = {
            "crossing_order": not settings.crossings,
            "baseline_width": settings.baseline == OFF,
            "peak_direction": settings.baseline == OFF,
            "least_prominence": settings.tab != "peaks",
            "measure_on": settings.season is None,
        }
        dataset = scene.dataset if scene else None
        fields = [measure_field(settings, dataset, name) for name in MEASURES if not is_idle.get(name)]
        lists = {"": "(none)"} | {name: TABLES[name].tab for name in LISTS if name in settings.measure_tabs}
        help_text = "The summary gives the first of each series, and the workbook all."
        menu = form.select("tab", "Also list", help_text, lists, settings.tab * (settings.tab in lists))
        self._form.html = "".join([*fields, menu, form.fault(self._fault)])
