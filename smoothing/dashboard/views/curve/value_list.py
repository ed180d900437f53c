"""The fit and its derivative as numbers, at the x that the visitor types."""

from smoothing.analysis.series import Series
from smoothing.dashboard.curve.inspection import Values
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session import coordinates
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.widgets import form
from smoothing.data.formats import figures_for, number, with_error
from smoothing.errors import logged
from smoothing.solver.inputs.arrays import Array

# The card is short, and the table needs its height.
LABEL_BESIDE = """
label { display: flex; align-items: center; gap: 4px; padding: 2px; white-space: nowrap; }
label input { flex: 1; height: 26px; margin: 0 0 0 6px; }
"""


class ValueList:
    shows = Values

    def __init__(self, lab: Lab) -> None:
        self._lab, self._fault = lab, ""
        self._values: Values | None = None
        styles = {"overflow": "auto", "min-height": "0"}
        self._form = form.Form(self._on_input, sizing_mode="stretch_both", margin=(2, 10), styles=styles)
        self._form.stylesheets = [*self._form.stylesheets, LABEL_BESIDE]
        self.items = [self._form]

    @property
    def _dates(self) -> bool:
        return self._lab.scene is not None and self._lab.scene.dataset.has_dates

    def _on_input(self, _: str, text: str) -> None:
        self._fault = ""
        try:
            zone = self._lab.scene.dataset.zone if self._lab.scene else None
            self._lab.settings.read_at = coordinates.parsed_list(text, self._dates, zone)
        except Exception as error:
            self._fault = logged(error)
        self._draw()

    def show(self, values: Values | None) -> None:
        self._values, self._fault = values, ""
        self._draw()

    def _draw(self) -> None:
        settings, values, dates = self._lab.settings, self._values, self._dates
        typed = coordinates.written_list(settings.read_at, dates)
        hint = f"Type one or more {'dates, as yyyy-mm-dd' if dates else 'x'}, parted by semicolons"
        parts = [form.text_field("read_at", "Read at", settings.param.read_at.doc or "", typed, hint)]
        parts.append(form.fault(self._fault))
        if values is not None and values.outside.size:
            outside = coordinates.written_list(values.outside, dates)
            parts.append(form.paragraph(f"Outside the data or in a blank gap, and not read: {outside}."))
        if values is not None and values.columns:
            parts.append(_table(values))
        self._form.html = form.group("tight", *parts)


def _table(values: Values) -> str:
    dataset, band = values.dataset, legend.band_name(values.simultaneous)
    headers = [dataset.axis_label]
    columns = [[coordinates.written(place, dataset.has_dates) for place in values.columns[0][0].x]]
    for name, (series, errors) in zip(
        ("Fit", dataset.derivative_label(values.nu)), values.columns, strict=True
    ):
        name += " − baseline" * values.subtracted
        headers += [name] if errors is None else [f"{name} ± s.e.", band]
        columns += _cells(series, errors)
    return form.table("Values", headers, zip(*columns, strict=True))


def _cells(series: Series, errors: Array | None) -> list[list[str]]:
    if errors is None or series.band is None:
        return [[number(value, 5) for value in series.y]]
    bands = [
        " to ".join(number(edge, figures_for(edge, error)) for edge in edges)
        for error, *edges in zip(errors, *series.band, strict=True)
    ]
    return [list(map(with_error, series.y, errors)), bands]
