"""The field for a season's period, with a button for each calendar period that the data can show."""

import numpy as np

from smoothing.analysis.cycle import period_text
from smoothing.analysis.options import OPTIONS
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.setting_fields import positive
from smoothing.data.dataset import Dataset
from smoothing.solver.inputs.durations import CYCLES, cycle_name, duration
from smoothing.solver.model.season import FEWEST_CYCLES, SLACK

SEASON = OPTIONS["season"]


def season_field(period: float | None, dataset: Dataset | None) -> str:
    text, label, buttons = f"{period:.10g}" if period else "", SEASON.label, []
    if dataset is not None:
        label = dataset.with_length_unit(label)
    if dataset is not None and dataset.time is not None:
        unit, span = dataset.time.unit, float(np.ptp(dataset.x))
        text = period_text(dataset, period) if period and cycle_name(period, unit) else text
        for name in CYCLES:
            cycles = span / duration(label, name, unit)
            if cycles * SLACK >= FEWEST_CYCLES and 2 * cycles <= dataset.x.size:
                buttons.append(form.switch(SEASON.name, f"1 {name}", text == f"1 {name}", value=f"1 {name}"))
    if period:
        buttons.append(form.button(SEASON.name, "No season"))
    field = form.text_field(SEASON.name, label, SEASON.help, text, "none")
    return form.group("tight", field, form.group("row wrap", *buttons) if buttons else "")


def typed_period(text: str, dataset: Dataset | None) -> float | None:
    if not text.strip():
        return None
    if not text.strip()[-1].isalpha():
        return positive(text)
    return duration("The period", text, dataset.time.unit if dataset and dataset.time else None)
