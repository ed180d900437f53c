"""Which models go together, where their settings start, and how they follow the units and scales."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from smoothing.analysis.advice import changes_data
from smoothing.analysis.keywords import option_values
from smoothing.analysis.measure_options import MEASURES
from smoothing.analysis.model import Model
from smoothing.analysis.options import OPTIONS, PENALTIES, SETTINGS, Kind, Option
from smoothing.analysis.scopes import Scope
from smoothing.dashboard.session.parameters import as_setting
from smoothing.dashboard.session.setting_values import Values
from smoothing.dashboard.session.settings import MANUAL, Settings, afresh
from smoothing.data.dataset import Dataset
from smoothing.data.time_axis import TIME_UNITS
from smoothing.solver import LSpline

SPECTRUM_POINTS = 4096
SPECTRUM_PADDING = 16
NEAR_A_CALENDAR_UNIT = 0.05
FEWEST_CYCLES = 3  # fewer than this in the data may be a trend


class Offer:
    """Which changes to a model the page offers: those that bring no new obstacle."""

    def __init__(self, model: Model, dataset: Dataset | None) -> None:
        self._model, self._dataset = model, dataset
        x = np.empty(0) if dataset is None else dataset.x
        self._counts = x.size, int((np.diff(x) == 0).sum()), bool(dataset and dataset.covariates)
        self._present = model.obstacle(*self._counts)  # a link can bring one

    def allows(self, option: Option, value: Any) -> bool:
        return replace(self._model, **{option.name: value}).obstacle(*self._counts) in ("", self._present)

    def choices(self, option: Option) -> list[Any]:
        return [
            value for value in option.choices if self.allows(option, value) and self._suits(option, value)
        ]

    def _suits(self, option: Option, value: Any) -> bool:
        """Whether the data's scales can hold it."""
        if self._dataset is None:
            return True
        obstacle = replace(self._model, **{option.name: value}).scale_obstacle(self._dataset)
        return obstacle in ("", self._model.scale_obstacle(self._dataset))

    def shows(self, option: Option) -> bool:
        """A field that is in use stays, so that it can be turned off."""
        model = self._model
        if option.kind is Kind.COLUMNS:
            return model.obstacle(*self._counts[:2], regressors=True) in ("", self._present)
        if not option.is_read(model.penalty, model.noise):
            return False
        in_use = {Kind.SWITCH: True, Kind.SWITCH_OR_COUNT: True, Kind.LENGTH: 1.0, Kind.POINTS: (0.0, 0.0)}
        in_use[Kind.PLACES] = (0.0,)
        trial = getattr(model, option.name) or in_use.get(option.kind, option.default)
        return self.allows(option, trial)


def can_be_stationary(settings: Settings) -> bool:
    if settings.penalty != "free":
        return settings.reads("stationary")
    try:
        LSpline(settings.coefficients, stationary=True)
    except ValueError:
        return settings.stationary
    return True


def length_range(dataset: Dataset) -> tuple[float, float]:
    """The periods and time constants that the data can tell apart."""
    span = float(np.ptp(dataset.x)) or 1.0
    return 2 * span / max(dataset.x.size, 4), 4 * span


def starting_values(penalty: str, dataset: Dataset) -> Values:
    """The settings that go with choosing `penalty` for these data."""
    values: Values = {"penalty": penalty, "stationary": False}
    span, n = float(np.ptp(dataset.x)), dataset.x.size
    if "time_constant" in PENALTIES[penalty].reads:
        values["time_constant"] = float(f"{span / 5:.2g}")
    if "period" in PENALTIES[penalty].reads:
        period = _strongest_period(dataset)
        if penalty == "periodic" and period * FEWEST_CYCLES > span:
            period = span * n / (n - 1)  # one turn, with a gap's room between the ends
        values["period"] = _rounded_period(period, dataset)
    return values


def _rounded_period(period: float, dataset: Dataset) -> float:
    """Exactly a day, a week or a year, where time has about that period."""
    if dataset.time is not None:
        for unit in ("day", "week", "year"):
            length = TIME_UNITS[unit] / TIME_UNITS[dataset.time.unit]
            if abs(period / length - 1) < NEAR_A_CALENDAR_UNIT:
                return length
    return float(f"{period:.4g}")


def _strongest_period(dataset: Dataset) -> float:
    """The highest peak of the periodogram, once a parabola is taken out."""
    t = np.linspace(0, 1, min(4 * dataset.x.size, SPECTRUM_POINTS))
    span = float(np.ptp(dataset.x))
    y = np.interp(dataset.x[0] + span * t, dataset.x, dataset.y)
    size = SPECTRUM_PADDING * t.size
    power = np.abs(np.fft.rfft(y - np.polyval(np.polyfit(t, y, 2), t), size))[SPECTRUM_PADDING:]
    return span / float(np.fft.rfftfreq(size, t[1])[SPECTRUM_PADDING + power.argmax()])


def in_longer_unit(settings: Settings, factor: float) -> Values:
    """The same model when x is counted in a unit `factor` times as long."""
    lengths = {
        name: getattr(settings, name)
        for name, row in (SETTINGS | MEASURES).items()
        if row.kind is Kind.LENGTH
    }
    values: Values = {name: length / factor for name, length in lengths.items() if length is not None}
    values["longest_gap"] = settings.longest_gap and settings.longest_gap / factor
    order = len(settings.coefficients) - 1
    return values | {"coefficients": [c * factor ** (order - j) for j, c in enumerate(settings.coefficients)]}


def keyword_settings(keywords: Mapping[str, Any], dataset: Dataset | None = None) -> Values:
    """The settings for keywords of `smoothing.fit`. Of the amounts of smoothing, it reads only `lam`."""
    given = option_values(keywords, dataset)
    values = {name: as_setting(given[row.name]) for name, row in SETTINGS.items() if row.name in given}
    if isinstance(lam := keywords.get("lam"), str):
        values["rule"] = lam
    elif lam is not None:
        values |= {"rule": MANUAL, "lam": float(lam), "lam_order": values.get("m", OPTIONS["m"].default)}
    return values


def remedy_values(remedy: Mapping[str, Any], settings: Settings) -> Values:
    """The settings for a piece of advice's keywords, or nothing if the page has no such model."""
    if changes_data(remedy):
        return scale_values(remedy, settings)
    if "m" in remedy and not settings.reads("m"):
        return {}
    values = keyword_settings(remedy)
    return values | ({"lam_order": values.get("m", settings.m)} if "lam" in values else {})


# Places stay in the user's units on any scale, but lengths do not.
PLACES = (Kind.PLACES, Kind.POINTS)
LENGTHS = (
    "longest_gap",
    "baseline_width",
    *(n for n, row in SETTINGS.items() if Scope.X in row.scope and row.kind not in PLACES),
)


def scale_values(choice: Mapping[str, Any], settings: Settings) -> Values:
    """`choice`, and a fresh start for what was in the units of the last scales."""
    changed = {
        name for name in ("x_scale", "y_scale") if choice.get(name) not in (None, getattr(settings, name))
    }
    values: Values = {"assumed_noise": None} | settings.without_manual_lam() if changed else {}
    if "x_scale" in changed:
        values |= {name: value for name, value in afresh(Scope.X).items() if name in LENGTHS} | {
            "window": None
        }
    if choice.get("y_scale", "linear") != "linear" and settings.model().shape == "nonnegative":
        values["shape"] = None
    return values | dict(choice)
