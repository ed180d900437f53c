"""The sidebar's Model section: the width, the noise, the penalty and the regressors."""

import math
import re

import panel as pn

from smoothing.analysis.model import NOISE_NAMES, PENALTY_NAMES
from smoothing.dashboard.curve import model_choices
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.summary import x_unit
from smoothing.dashboard.session import coordinates
from smoothing.dashboard.session.settings import TABLE_SETTINGS
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.controls import ROW
from smoothing.dashboard.views.widgets.file_picker import FilePicker
from smoothing.dashboard.views.widgets.lazy_section import LazySection
from smoothing.dashboard.views.widgets.setting_fields import setting_checkbox
from smoothing.data.dataset import Dataset, y_columns
from smoothing.data.formats import number, with_error
from smoothing.solver import AR1, LSpline

LENGTHS = {"period": "Period", "time_constant": "Time constant"}
WIDTH_HELP = "Sets λ by how far along x the fit averages."
CUTOFF_HELP = "Sets λ by the frequency that the fit halves, in cycles per unit of x: 1 / (2π·width)."
MATRIX_HELP = "A square table of numbers, with a row and a column for each row of your data."
PENALTY_NOTES = {
    "polynomial": "Tends to a polynomial of degree m − 1.",
    "periodic": "Repeats exactly after each period.",
    "decay": "Tends to a level plus an exponential decay.",
    "oscillation": "Tends to a level plus a sine wave.",
    "cycle": "Tends to a line plus a sine wave.",
    "damped": "Forgets its past over the time constant, 1/a.",
    "free": "Tends to a solution of Lf = 0.",
}


def model_section(lab: Lab) -> LazySection:
    section = LazySection("Model", lambda section: ModelControls(lab, section).items)
    lab.param.watch(lambda _: section.toggle.param.update(opened=True), "width_advised")
    return section


class ModelControls:
    def __init__(self, lab: Lab, section: LazySection) -> None:
        self._lab, self._settings, self._toggle = lab, lab.settings, section.toggle
        self._fault = "", ""  # the field, and what was wrong with it
        self._wants_matrix = False  # chosen in the menu, but not uploaded yet
        self._upper, self._lower = form.Form(self._on_input, **ROW), form.Form(self._on_input, **ROW)
        self._picker = FilePicker(
            lab.load_covariance,
            lab.report,
            label="Upload the covariance matrix",
            description=MATRIX_HELP,
            **ROW,
        )
        self._picker_place = pn.Column(sizing_mode="stretch_width")
        self.items = [self._upper, self._picker_place, self._lower]
        lab.param.watch(self._show, "scene")
        lab.settings.param.watch(self._show, ["auto_order", *TABLE_SETTINGS])
        self._toggle.param.watch(self._show, "opened")
        self._show()

    @property
    def _dataset(self) -> Dataset | None:
        return self._lab.scene.dataset if self._lab.scene else None

    @property
    def _dates(self) -> bool:
        table = self._lab.table
        return table is not None and coordinates.has_dates(table, self._settings.x_column)

    def _on_input(self, name: str, value: str) -> None:
        self._fault = "", ""
        try:
            self._act(name, value)
        except ValueError as error:
            self._fault = name, str(error)
        self._show()

    def _act(self, name: str, value: str) -> None:
        lab, settings = self._lab, self._settings
        if name in ("width", "cutoff") and lab.scene is not None:
            smoother = lab.scene.smoother
            lam_for = smoother.lam_for_width if name == "width" else smoother.lam_for_cutoff
            settings.set_lam(lam_for(_positive(value)))
        elif name == "noise_model":
            self._wants_matrix = value == "matrix"
            if not self._wants_matrix or (lab.covariance is not None and self._matrix_fits()):
                settings.noise_model = value
        elif name in ("rho", "rho_slider"):
            settings.rho = AR1(coordinates.parsed(value, dates=False)).rho if value.strip() else None
        elif name in ("robust", "stationary", "average_ties"):
            setattr(settings, name, bool(value))
        elif name == "auto_order":
            lab.choose_auto_order(bool(value))
        elif name == "penalty":
            lab.choose_penalty(value)
        elif name in LENGTHS:
            setattr(settings, name, _positive(value))
        elif name.removesuffix("_slider") in LENGTHS:
            setattr(settings, name.removesuffix("_slider"), float(f"{10 ** float(value):.3g}"))
        elif name == "coefficients":
            typed = [coordinates.parsed(part, dates=False) for part in re.findall(r"[^,;\s]+", value)]
            settings.coefficients = list(LSpline(typed, settings.stationary).coefficients)
        elif name == "steps":
            settings.steps = self._typed_steps(value)
        elif name == "add_column" and value:
            settings.covariates = [*settings.covariates, value]
        elif name == "drop_column":
            settings.covariates = [column for column in settings.covariates if column != value]

    def _matrix_fits(self) -> bool:
        dataset, covariance = self._dataset, self._lab.covariance
        return bool(dataset and covariance and len(covariance.matrix) == dataset.table_rows)

    def _typed_steps(self, text: str) -> list[float]:
        zone = coordinates.axis_zone(self._lab.table, self._settings.x_column)
        steps = coordinates.parsed_list(text, self._dates, zone)
        if (dataset := self._dataset) is not None:
            first, last = dataset.to_axis(dataset.x[[0, -1]])
            if not all(first < step <= last for step in steps):
                ends = " and ".join(coordinates.written(end, self._dates) for end in (first, last))
                raise ValueError(f"A step needs data on both sides: put it between {ends}.")
        return steps

    def _show(self, *_: object) -> None:
        if not self._toggle.opened:
            return
        noises = model_choices.noises(self._settings, self._dataset)
        self._wants_matrix &= "matrix" in noises and self._settings.noise_model != "matrix"
        noise = "matrix" if self._wants_matrix else self._settings.noise_model
        self._upper.html = self._groups(self._width(), self._noise(noise, noises))
        self._lower.html = self._groups(self._penalty(), self._regressors())
        if (noise == "matrix") != bool(self._picker_place.objects):
            self._picker_place.objects = [self._picker] if noise == "matrix" else []

    def _groups(self, *groups: list[str]) -> str:
        """Each group of fields, followed by the fault of any field in it."""
        field, message = self._fault
        texts = ("".join(parts) for parts in groups)
        return "".join(
            form.group("stack", text, form.fault(message * (f'name="{field}"' in text))) for text in texts
        )

    def _help(self, name: str) -> str:
        return self._settings.param[name].doc or ""

    def _width(self) -> list[str]:
        scene = self._lab.scene
        if scene is None or scene.fit.width is None:
            return []
        per = f" (per {scene.dataset.time.unit})" if scene.dataset.time else ""
        width = form.text_field(
            "width", f"Width{x_unit(scene.dataset)}", WIDTH_HELP, f"{scene.fit.width:.4g}"
        )
        cutoff = form.text_field("cutoff", f"Cutoff{per}", CUTOFF_HELP, f"{scene.fit.cutoff:.4g}")
        return [form.group("row", width, cutoff)]

    def _noise(self, noise: str, offered: list[str]) -> list[str]:
        settings, scene = self._settings, self._lab.scene
        options = {name: NOISE_NAMES[name] for name in offered}
        parts = [form.select("noise_model", "Noise", self._help("noise_model"), options, noise)]
        if noise == "ar1":
            estimate = scene.fit.noise.rho if scene and isinstance(scene.fit.noise, AR1) else None
            rho, typed = (
                (estimate or 0.0, "") if settings.rho is None else (settings.rho, f"{settings.rho:.10g}")
            )
            field = form.text_field(
                "rho", "Correlation ρ", self._help("rho"), typed, f"{number(estimate)} (estimate)"
            )
            again = form.button("rho", "Estimate", attributes="disabled" * (not typed))
            slider = form.slider("rho_slider", "Correlation ρ", rho, 0, 0.99, 0.01, number(rho))
            parts.append(form.group("tight", form.group("row", field, again), slider))
        elif noise == "matrix":
            used = self._lab.covariance if settings.noise_model == "matrix" else None
            parts.append(form.paragraph(f"In use: {used.name}" if used else MATRIX_HELP))
        if noise == "independent" or settings.robust:
            parts.append(setting_checkbox(settings, "robust", "Resist outliers"))
        if settings.average_ties or (scene and scene.smoother.ties.df):
            parts.append(setting_checkbox(settings, "average_ties", "Average the rows at each x"))
        return parts

    def _penalty(self) -> list[str]:
        settings = self._settings
        options = {name: PENALTY_NAMES[name] for name in model_choices.penalties(settings)}
        parts = [
            form.select("penalty", "Penalty", self._help("penalty"), options, settings.penalty),
            form.paragraph(PENALTY_NOTES[settings.penalty], "credit"),
            *(self._length(name) for name in LENGTHS if settings.reads(name)),
        ]
        if settings.reads("coefficients"):
            typed = ", ".join(f"{value:.10g}" for value in settings.coefficients)
            parts.append(
                form.text_field("coefficients", "Coefficients of L", self._help("coefficients"), typed)
            )
        if model_choices.can_be_stationary(settings):
            parts.append(setting_checkbox(settings, "stationary", "Stationary"))
        if settings.reads("auto_order"):
            parts.append(setting_checkbox(settings, "auto_order", "Choose the order m automatically"))
        return parts

    def _length(self, name: str) -> str:
        value, dataset, label = getattr(self._settings, name), self._dataset, LENGTHS[name]
        parts = [
            form.text_field(name, label + x_unit(dataset), self._help(name), f"{value:.10g}" if value else "")
        ]
        if dataset is not None and value:
            low, high = (round(math.log10(end), 2) for end in model_choices.length_range(dataset))
            parts.append(
                form.slider(f"{name}_slider", label, math.log10(value), low, high, 0.01, number(value))
            )
        return form.group("tight", *parts)

    def _regressors(self) -> list[str]:
        settings, table, scene = self._settings, self._lab.table, self._lab.scene
        typed = coordinates.written_list(settings.steps, self._dates)
        parts = [
            form.text_field(
                "steps", "Steps at", self._help("steps"), typed, "yyyy-mm-dd" if self._dates else "none"
            )
        ]
        taken = {settings.x_column, settings.y_column, *settings.covariates}
        if table is not None and (free := [name for name in y_columns(table.frame) if name not in taken]):
            options = {"": "Add a column…"} | {name: name for name in free}
            parts.append(form.select("add_column", "Regressors", self._help("covariates"), options, ""))
        if settings.covariates:
            drops = (form.button("drop_column", f"Remove {name}", name) for name in settings.covariates)
            parts.append(form.group("row wrap", *drops))
        if scene is not None and (fit := scene.fit).basis_names:
            values = zip(fit.basis_names, fit.coefficients, fit.coefficient_stderr, strict=True)
            rows = ((name, with_error(value, error)) for name, value, error in values)
            parts.append(form.table("Coefficients", ["Regressor", "Value ± s.e."], rows))
        return parts


def _positive(text: str) -> float:
    if (value := coordinates.parsed(text, dates=False)) <= 0:
        raise ValueError(f"Expected a number above zero, got {value:g}.")
    return value
