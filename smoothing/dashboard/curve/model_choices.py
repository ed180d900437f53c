"""Which models go together, where their settings start, and how they follow the unit of x."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from smoothing.analysis.model import NOISE_NAMES, PENALTY_FIELDS, PENALTY_NAMES
from smoothing.dashboard.session.settings import MANUAL, Settings
from smoothing.data.dataset import TIME_UNITS, Dataset
from smoothing.solver import LSpline, Smoother
from smoothing.solver.model.support import MOST_SITES

Values = dict[str, Any]

SPECTRUM_POINTS = 4096
SPECTRUM_PADDING = 16
NEAR_A_CALENDAR_UNIT = 0.05
FEWEST_CYCLES = 3  # fewer than this in the data may be a trend


def penalties(settings: Settings) -> list[str]:
    return [name for name in PENALTY_NAMES if (name, settings.noise_model) != ("periodic", "ar1")]


def noises(settings: Settings, dataset: Dataset | None) -> list[str]:
    offered = {"independent"}
    if dataset is not None and not settings.robust:
        if settings.penalty != "periodic" and (settings.average_ties or np.diff(dataset.x).all()):
            offered.add("ar1")
        if dataset.truth is None and dataset.x.size <= MOST_SITES:
            offered.add("matrix")
    return [name for name in NOISE_NAMES if name in offered or name == settings.noise_model]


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
    if "time_constant" in PENALTY_FIELDS[penalty]:
        values["time_constant"] = float(f"{span / 5:.2g}")
    if "period" in PENALTY_FIELDS[penalty]:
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
    """The same penalty when x is counted in a unit `factor` times as long."""
    lengths = {name: getattr(settings, name) for name in ("period", "time_constant")}
    values: Values = {name: length / factor for name, length in lengths.items() if length is not None}
    order = len(settings.coefficients) - 1
    return values | {"coefficients": [c * factor ** (order - j) for j, c in enumerate(settings.coefficients)]}


def remedy_values(remedy: Mapping[str, Any], settings: Settings, smoother: Smoother) -> Values:
    """The settings for a piece of advice's keywords, or nothing if the page has no such model."""
    values: Values = {}
    if "m" in remedy:
        if not settings.reads("m"):
            return {}
        values |= {"m": remedy["m"], "auto_order": False}
    if "noise" in remedy:
        values |= {"noise_model": "ar1", "rho": remedy["noise"].rho}
    values |= {name: remedy[name] for name in ("robust", "average_ties") if name in remedy}
    lam = smoother.lam_for_width(remedy["width"]) if "width" in remedy else remedy.get("lam")
    if isinstance(lam, str):
        values["rule"] = lam
    elif lam is not None:
        values |= {"rule": MANUAL, "lam": float(lam), "lam_order": settings.m}
    return values
