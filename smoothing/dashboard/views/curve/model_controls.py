"""The sidebar's questions about the model: what the noise is like, and what is known of the curve."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import panel as pn

from smoothing.analysis.options import OPTIONS, PENALTIES, QUESTIONS, SETTINGS, Kind, Option, answers
from smoothing.analysis.scopes import Scope
from smoothing.dashboard.curve import model_choices
from smoothing.dashboard.curve.followers import Follower
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.scene import Scene
from smoothing.dashboard.curve.summary import finding, length_suffix
from smoothing.dashboard.session import coordinates
from smoothing.dashboard.session.settings import settings_of
from smoothing.dashboard.views.curve.season_field import season_field, typed_period
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.controls import ROW
from smoothing.dashboard.views.widgets.file_picker import FilePicker
from smoothing.dashboard.views.widgets.lazy_section import LazySection
from smoothing.dashboard.views.widgets.setting_fields import Actions, option_field, option_value
from smoothing.data.columns import y_columns
from smoothing.data.dataset import Dataset
from smoothing.data.formats import number, with_error
from smoothing.errors import InputError
from smoothing.solver import AR1, LSpline

MATRIX = OPTIONS["covariance"]
# The controls that are not named after the option to which they belong.
OWNERS = {
    "place": "through",
    "drop_point": "through",
    "add_column": "covariates",
    "drop_column": "covariates",
}


def model_section(lab: Lab, question: str) -> LazySection:
    section = LazySection(question, lambda section: ModelControls(lab, section, question).items)
    # A period or a ρ stays set after its penalty or noise has gone.
    standing = (row for row in answers(question) if not row.readers or row.name == "auto_order")
    section.mark_use(lab.settings, [row.setting for row in standing])
    return section


class ModelControls:
    def __init__(self, lab: Lab, section: LazySection, question: str) -> None:
        self._question, self._options = question, answers(question)
        self._lab, self._settings, self._toggle = lab, lab.settings, section.toggle
        self._faults: dict[str, str] = {}  # what was wrong with the last input, by its option's name
        self._wants_matrix = False  # chosen in the menu, but not uploaded yet
        self._form = form.Form(self._on_input, **ROW)
        self._picker = FilePicker(
            lab.session.load_covariance, lab.report, label=MATRIX.label, description=MATRIX.help, **ROW
        )
        self._picker_place = pn.Column(sizing_mode="stretch_width")
        self.items = [self._form, self._picker_place]
        self._regressors = Follower(lab, _coefficient_rows, lambda scene: scene.smoother)
        self._regressors.param.watch(self._show, ["result", "error"])
        lab.param.watch(self._show, ["scene", "pointer"])
        lab.settings.param.watch(self._show, list({*SETTINGS, *settings_of(Scope.TABLE)}))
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
        self._faults = {}
        if (option := SETTINGS.get(OWNERS.get(name, name)) or SETTINGS.get(name.rpartition("_")[0])) is None:
            return
        self._faults[option.name] = form.attempt(self._act, option, name, value)
        self._show()

    def _act(self, option: Option, field: str, text: str) -> None:
        lab, settings = self._lab, self._settings
        actions: Actions = {
            "place": lambda _: lab.toggle_pointer("place"),
            "drop_point": self._drop_point,
            "season": lambda text: setattr(settings, "season", typed_period(text, self._dataset)),
            "add_column": lambda name: self._set_columns([*settings.covariates, name]),
            "drop_column": lambda name: self._set_columns([c for c in settings.covariates if c != name]),
        }
        # The options that take more than storing their value.
        setters: dict[str, Callable[[Any], object]] = {
            "noise": self._set_noise,
            "penalty": lab.choose_penalty,
            "auto_order": lab.choose_auto_order,
            "rho": lambda rho: settings.param.update(rho=AR1(rho).rho),
            "coefficients": self._set_coefficients,
            "steps": self._set_steps,
        }
        if field in actions:
            actions[field](text)
        else:
            zone = coordinates.axis_zone(lab.table, settings.x_column)
            value = option_value(option, field, text, self._dates, zone)
            setters.get(option.name, lambda value: setattr(settings, option.setting, value))(value)

    def _set_columns(self, names: list[str]) -> None:
        self._settings.covariates = [name for name in names if name]  # the menu's prompt has no name

    def _drop_point(self, key: str) -> None:
        through = self._settings.through
        points = zip(through[::2], through[1::2], strict=True)
        self._settings.through = [number for point in points if repr(point) != key for number in point]

    def _set_noise(self, noise: str) -> None:
        self._wants_matrix = noise == "matrix"
        if not self._wants_matrix or self._matrix_fits():
            self._settings.noise_model = noise

    def _set_coefficients(self, typed: list[float]) -> None:
        self._settings.coefficients = list(LSpline(typed, self._settings.stationary).coefficients)

    def _matrix_fits(self) -> bool:
        dataset, covariance = self._dataset, self._lab.session.covariance
        return bool(dataset and covariance and len(covariance.matrix) == dataset.table_rows)

    def _set_steps(self, steps: list[float]) -> None:
        if (dataset := self._dataset) is not None:
            first, last = dataset.to_axis(dataset.x[[0, -1]])
            if not all(first < step <= last for step in steps):
                ends = " and ".join(coordinates.written(end, self._dates) for end in (first, last))
                raise InputError(f"A step needs data on both sides: put it between {ends}.")
        self._settings.steps = steps

    def _show(self, *_: object) -> None:
        if not self._toggle.opened:
            self._stop_placing()
            return
        model, dataset = self._settings.model(), self._dataset
        noises = model_choices.Offer(model, dataset).choices(OPTIONS["noise"])
        if model.noise != "matrix" and (dataset is None or dataset.truth is not None):
            noises = [name for name in noises if name != "matrix"]  # only a table's rows can have one
        self._wants_matrix &= "matrix" in noises and model.noise != "matrix"
        noise = "matrix" if self._wants_matrix else model.noise
        offer = model_choices.Offer(replace(model, noise=noise), dataset)
        if not offer.shows(OPTIONS["through"]):
            self._stop_placing()
        groups: dict[str, list[str]] = {group: [] for group in QUESTIONS[self._question]}
        for option in self._options:
            if option.name == "noise":
                markup = option_field(option, noise, offered=noises)
            else:
                markup = self._field(option, offer) if offer.shows(option) else ""
            groups[option.group].append(form.field(markup, self._faults.get(option.name, "")))
            if option.name == "covariates":
                groups[option.group].append(self._coefficients())
        self._form.html = "".join(form.group("stack part", *parts) for parts in groups.values())
        uploads = noise == "matrix" and MATRIX in self._options
        if uploads != bool(self._picker_place.objects):
            self._picker_place.objects = [self._picker] * uploads

    def _stop_placing(self) -> None:
        """Clicks must not go on placing points once the button that says so is out of sight."""
        if self._lab.pointer == "place" and OPTIONS["through"] in self._options:
            self._lab.pointer = "zoom"

    def _field(self, option: Option, offer: model_choices.Offer) -> str:
        own = {"rho": self._rho, "covariance": self._matrix, "covariates": self._columns}
        if option.name in own:
            return own[option.name](option)
        if option.name == "season":
            return season_field(self._settings.season, self._dataset)
        if self._is_idle(option):
            return ""
        dataset, value = self._dataset, getattr(self._settings, option.setting)
        lengths = model_choices.length_range(dataset) if dataset and option.kind is Kind.LENGTH else None
        field = option_field(
            option,
            value,
            dates=self._dates,
            unit=length_suffix(dataset),
            lengths=lengths,
            offered=offer.choices(option),
        )
        scene = self._lab.scene
        if option.name == "penalty":
            return field + form.paragraph(PENALTIES[value].note, "credit")
        if option.name == "shape" and value:
            return form.group("tight", field, form.paragraph(option.help.partition(". ")[2], "credit"))
        if option.name == "through":
            return form.group("tight", field, self._points())
        found = finding(option, scene.fit) if scene and option in scene.snapshot.model.extras else ""
        return form.group("tight", field, form.paragraph(f"Found: {found}.", "credit") if found else "")

    def _points(self) -> str:
        hint = "A click on the fit's plot adds a point, and a click on a point removes it."
        through, placing = self._settings.through, self._lab.pointer == "place"
        drops = (
            form.button("drop_point", f"Remove {coordinates.written(x, self._dates)}, {y:.6g}", repr((x, y)))
            for x, y in zip(through[::2], through[1::2], strict=True)
        )
        buttons = form.group(
            "row wrap small", form.switch("place", "Place by clicking", placing, hint), *drops
        )
        return buttons + (form.paragraph(hint, "credit") if placing else "")

    def _is_idle(self, option: Option) -> bool:
        """Whether these data or these coefficients leave a switch nothing to do."""
        settings, scene = self._settings, self._lab.scene
        if option.name == "average_ties":
            return not (settings.average_ties or (scene and scene.smoother.ties.df))
        return option.name == "stationary" and not model_choices.can_be_stationary(settings)

    def _rho(self, option: Option) -> str:
        given, scene = self._settings.rho, self._lab.scene
        estimate = scene.fit.noise.rho if scene and isinstance(scene.fit.noise, AR1) else None
        rho, typed = (estimate or 0.0, "") if given is None else (given, f"{given:.10g}")
        field = form.text_field("rho", option.label, option.help, typed, f"{number(estimate)} (estimate)")
        again = form.button("rho", "Estimate", attributes="" if typed else "disabled")
        slider = form.slider("rho_slider", option.label, rho, 0, 0.99, 0.01, number(rho))
        return form.group("tight", form.group("row", field, again), slider)

    def _matrix(self, option: Option) -> str:
        used = self._lab.session.covariance if self._settings.noise_model == "matrix" else None
        return form.paragraph(f"In use: {used.name}" if used else option.help)

    def _columns(self, option: Option) -> str:
        settings, table, parts = self._settings, self._lab.table, []
        taken = {settings.x_column, settings.y_column, *settings.covariates}
        if table is not None and (free := [name for name in y_columns(table.frame) if name not in taken]):
            items = {"": "Add a column…"} | {name: name for name in free}
            parts.append(form.select("add_column", option.label, option.help, items, ""))
        if settings.covariates:
            drops = (form.button("drop_column", f"Remove {name}", name) for name in settings.covariates)
            parts.append(form.group("row wrap", *drops))
        return "".join(parts)

    def _coefficients(self) -> str:
        if self._lab.scene is None or not self._lab.scene.fit.basis_names:
            return ""
        self._regressors.update()
        rows = self._regressors.result
        return (
            form.table("Coefficients", ["Regressor", "Value ± s.e."], rows)
            if rows
            else form.fault(self._regressors.error)
        )


def _coefficient_rows(scene: Scene, _: object) -> list[tuple[str, str]]:
    values = zip(scene.fit.basis_names, scene.fit.coefficients, scene.fit.coefficient_stderr, strict=True)
    return [(name, with_error(value, error)) for name, value, error in values]
