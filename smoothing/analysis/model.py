"""A model in plain values, as the page, the command line and saved work hold it."""

from dataclasses import dataclass, replace
from math import pi
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from smoothing.analysis.options import KEYWORDS, MODEL_FIELDS, PENALTIES, Kind, Option
from smoothing.data.covariance import Covariance
from smoothing.data.dataset import Dataset
from smoothing.data.time_axis import TIME_UNITS
from smoothing.errors import InputError
from smoothing.solver import AR1, LSpline, Periodic, Smoother, Step
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.model import support


@dataclass(frozen=True)
class Model(support.Methods):
    """The solver's `Methods`, and the order, penalty, noise and steps: a field for each row of `options.py`.

    Lengths are in `Dataset.x`'s units and positions in plot coordinates. `through` is flat: x, y, x, y.
    A field that the penalty or the noise does not read is ignored. A `rho` of None is estimated.
    """

    m: int = 2
    penalty: str = "polynomial"
    period: float | None = None
    time_constant: float | None = None
    coefficients: tuple[float, ...] = (0.0, 0.0, 1.0)
    stationary: bool = False
    noise: str = "independent"
    rho: float | None = None
    covariance: Covariance | None = None
    steps: tuple[float, ...] = ()

    @property
    def extras(self) -> list[Option]:
        """The options in use, apart from the parameters of a penalty or a noise model."""
        alone = (option for option in MODEL_FIELDS if not option.readers)
        return [option for option in alone if getattr(self, option.name) != option.default]

    @property
    def is_plain(self) -> bool:
        """Whether it is the ordinary smoothing spline of a given order, with no other option in use."""
        return not self.extras and not self.auto_order

    @property
    def finds_order(self) -> bool:
        return self.auto_order and "auto_order" in PENALTIES[self.penalty].reads

    def obstacle(self, rows: int = 0, tied: int = 0, regressors: bool = False) -> str:
        """Why the solver would refuse it, or nothing."""
        methods, basis = replace(self, auto_order=self.finds_order), regressors or bool(self.steps)
        family = PENALTIES[self.penalty].family
        return support.obstacle(family, self.noise, methods, rows, tied, self.m, basis)

    def scale_obstacle(self, dataset: Dataset) -> str:
        """Why it cannot be fitted on the data's log or angle scales, or nothing."""
        scales = dataset.scales
        if self.shape == "nonnegative" and scales.y != "linear":
            what = "a log y, which is positive already" if scales.log_y else "an angle, which wraps"
            return f"A non-negative shape is not supported with {what}. Remove the shape."
        for log, axis, places in (
            (scales.log_x, "x", self.steps + self.through[::2]),
            (scales.log_y, "y", self.through[1::2]),
        ):
            if log and min(places, default=1) <= 0:
                return f"A log scale has no place for a step or a point at {axis} = {min(places):g}."
        return ""

    def keywords(self, dataset: Dataset) -> dict[str, Any]:
        """The options in use that `smoothing.fit` takes under their own names, as Python's own values."""
        used = (option for option in KEYWORDS if getattr(self, option.name) != option.default)
        return {option.name: keyword_value(option, getattr(self, option.name), dataset) for option in used}

    def arguments(self, dataset: Dataset) -> dict[str, Any]:
        """The keywords of `smoothing.fit`, without λ and without those at their defaults."""
        if obstacle := self.scale_obstacle(dataset):
            raise InputError(obstacle)
        arguments = dict[str, Any]()
        if self.finds_order:
            arguments["m"] = "auto"
        elif self.penalty == "polynomial":
            arguments["m"] = self.m
        optional = {
            "weights": dataset.weights,
            "penalty": self._penalty(),
            "noise": self._noise(dataset),
            "basis": self._basis(dataset) or None,
        }
        arguments |= {name: value for name, value in optional.items() if value is not None}
        return arguments | self.keywords(dataset)

    def prepare(self, dataset: Dataset) -> Smoother:
        return Smoother(dataset.x, dataset.y, **self.arguments(dataset), sequence=dataset.rows)

    def _length(self, name: str) -> float:
        value = getattr(self, name)
        if value is None or not 0 < value < np.inf:
            penalty = PENALTIES[self.penalty].label
            raise InputError(f"The penalty “{penalty}” needs a positive {name.replace('_', ' ')}.")
        return float(value)

    def _penalty(self) -> Periodic | LSpline | None:
        if self.penalty == "polynomial":
            return None
        if self.penalty == "periodic":
            return Periodic(self._length("period"), self.m)
        if self.penalty == "free":
            return LSpline(self.coefficients, self.stationary)
        if self.penalty in ("decay", "damped"):
            rate = 1 / self._length("time_constant")
            if self.penalty == "decay":  # D(D + a) frees a level and an exponential
                return LSpline((0, rate, 1))
            return LSpline(polynomial.polypow((rate, 1), self.m).tolist(), self.stationary)
        # D² + ω² frees a sinusoid; one more D frees its level, and two a line.
        zeros = 1 if self.penalty == "oscillation" else 2
        return LSpline((*[0] * zeros, (2 * pi / self._length("period")) ** 2, 0, 1))

    def _noise(self, dataset: Dataset) -> AR1 | Array | None:
        if self.noise != "matrix":
            return AR1(self.rho) if self.noise == "ar1" else None
        if self.covariance is None:
            raise InputError("Noise of a known covariance needs a file that holds the matrix.")
        matrix, rows = self.covariance.matrix, dataset.table_rows or len(dataset.x)
        if matrix.shape != (rows, rows):
            shape = " by ".join(f"{size:,}" for size in matrix.shape)
            raise InputError(
                f"The covariance in {self.covariance.name} is {shape}, but the data have {rows:,} rows."
            )
        matrix = matrix if dataset.rows is None else matrix[np.ix_(dataset.rows, dataset.rows)]
        if not dataset.scales.log_y:
            return matrix
        slopes = 1 / (dataset.y_as_read * dataset.scales.log_unit)
        return matrix * np.outer(slopes, slopes)

    def _basis(self, dataset: Dataset) -> dict[str, Any]:
        basis: dict[str, Any] = dict(dataset.covariates)
        positions = dataset.from_axis(np.array(sorted(set(self.steps)), dtype=float))
        for at, shown in zip(positions.tolist(), dataset.shown(positions), strict=True):
            label = np.datetime_as_string(shown, "auto") if dataset.has_dates else f"{shown:.12g}"
            basis[f"Step at {label}"] = Step(_snapped(at, dataset))
        return basis


def keyword_value(option: Option, value: Any, dataset: Dataset) -> Any:
    if option.kind is not Kind.POINTS:
        return value
    places = dataset.from_axis(np.array(value[::2], dtype=float))
    heights = dataset.y_from_axis(np.array(value[1::2], dtype=float), places)
    return [(_snapped(x, dataset), y) for x, y in zip(places.tolist(), heights.tolist(), strict=True)]


def _snapped(at: float, dataset: Dataset) -> float:
    """A step at a row's own time includes the row, however the change of unit has rounded the two."""
    if dataset.time is None:
        return at
    nearest = float(dataset.x[np.abs(dataset.x - at).argmin()])
    half_microsecond = 0.5e-6 / TIME_UNITS[dataset.time.unit]
    return nearest if abs(nearest - at) <= half_microsecond + 4 * np.spacing(abs(at)) else at
