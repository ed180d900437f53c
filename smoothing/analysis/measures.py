"""What is measured on a fit, in the user's units, for the page, the command and the exports alike."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np

from smoothing.analysis.measure_options import OFF, SUBTRACTED, Measures
from smoothing.analysis.step import Step
from smoothing.data.dataset import Dataset
from smoothing.data.formats import supported
from smoothing.solver import Feature, Fit

T = TypeVar("T")

PEAK_COLUMNS = {
    "x": "At",
    "prominence": "Prominence",
    "height": "Height",
    "width": "Width at half height",
    "area": "Area",
}


class Quantity(NamedTuple):
    """`name` is its key in JSON. `unit` is in the columns' own names, and may be empty."""

    name: str
    label: str
    value: float
    stderr: float
    unit: str = ""

    @property
    def text(self) -> str:
        return supported(self.value, self.stderr)


@dataclass(frozen=True, eq=False)
class Measured:
    """The answers to `request`. Each is computed when it is read, and may raise a `ValueError` of its own.

    Those that share a `memory` do not compute a part again while its inputs are the same. Places are in the
    units of `dataset.x`, as the fit's are.
    """

    dataset: Dataset
    fit: Fit
    request: Measures = Measures()
    memory: dict[Hashable, Step[Any]] = field(default_factory=dict)

    def _part(self, function: Callable[..., T], *arguments: Any) -> T:
        return self.memory.setdefault(function, Step(function))(self.dataset, *arguments)

    @property
    def baseline(self) -> Fit | None:
        """It depends on the data alone, so a move of λ keeps it."""
        return None if self.request.baseline == OFF else self._part(_baseline, self.request.baseline_width)

    @property
    def subtracted(self) -> Fit | None:
        return self.baseline if self.request.baseline == SUBTRACTED else None

    @property
    def over_range(self) -> tuple[Quantity, ...]:
        """The area and the mean slope, or nothing if no range is given."""
        if not self.request.between:
            return ()
        return self._part(_over_range, self.fit, self.request.between, self.subtracted)

    @property
    def crossings(self) -> tuple[Feature, ...]:
        """In ascending x. The `value` of each is its level."""
        levels, nu = self.request.crossings, self.request.crossing_order
        return self._part(_crossings, self.fit, levels, nu, self.subtracted) if levels else ()

    @property
    def all_peaks(self) -> tuple[Any, ...]:
        return self._part(_peaks, self.fit, self.baseline)

    @property
    def peaks(self) -> tuple[Any, ...]:
        """Those that pass the filter, the most prominent first."""
        peaks, share = self.all_peaks, self.request.least_prominence or 0.0
        return tuple(peak for peak in peaks if peak.prominence >= share * peaks[0].prominence)

    @property
    def units(self) -> dict[str, str]:
        """Of the peak table's columns, and of the mean slope."""
        return _units(self.dataset)

    def place(self, x: float, error: float) -> str:
        """A place along x as the user knows it, to about the second figure of `error`."""
        return written_place(self.dataset, x, error)

    def peak_texts(self, peak: Any) -> dict[str, str]:
        """A row of the table, by the keys of `PEAK_COLUMNS`."""
        texts = {
            name: supported(getattr(peak, name), getattr(peak, f"{name}_stderr")) for name in PEAK_COLUMNS
        }
        return texts | ({"x": self.place(peak.x, peak.x_stderr)} if self.dataset.has_dates else {})

    def crossing_texts(self, crossing: Feature) -> tuple[str, str]:
        """Its place, and its 95% interval."""
        at, low, high = (self.place(x, crossing.x_stderr) for x in crossing[1:4])
        return at, f"{low} to {high}"


def written_place(dataset: Dataset, x: float, error: float) -> str:
    from smoothing.data.time_axis import TIME_UNITS

    if dataset.has_dates and dataset.time is not None:
        seconds = error * TIME_UNITS[dataset.time.unit]
        unit = "D" if seconds > 86_400 else "m" if seconds > 60 else "s" if seconds > 1 else "ms"
        return str(dataset.shown(np.array(x)).astype(f"M8[{unit}]")).replace("T", " ")
    return supported(float(dataset.shown(np.array(x))), error, with_error=False)


def _units(dataset: Dataset) -> dict[str, str]:
    y, x = dataset.y_label, dataset.time.unit if dataset.time else dataset.x_label
    at = dataset.zone or "" if dataset.has_dates else x
    return {
        "x": at,
        "prominence": y,
        "height": y,
        "width": x,
        "area": f"{y} × {x}",
        "mean_slope": f"{y} per {x}",
    }


def _baseline(dataset: Dataset, width: float | None) -> Fit:
    import smoothing

    return smoothing.baseline(dataset.x, dataset.y, dataset.weights, width or None)


def _over_range(
    dataset: Dataset, fit: Fit, between: tuple[float, ...], under: Fit | None
) -> tuple[Quantity, ...]:
    if len(between) != 2 or between[0] == between[1]:
        raise ValueError("A range needs two different x.")
    a, b = sorted(dataset.from_axis(np.array(between, dtype=float)).tolist())
    units, above = _units(dataset), "" if under is None else " above the baseline"
    return (
        Quantity("area", f"Area{above}", *fit.integral(a, b, baseline=under), units["area"]),
        Quantity(
            "mean_slope", f"Mean slope{above}", *fit.mean_slope(a, b, baseline=under), units["mean_slope"]
        ),
    )


def _crossings(
    dataset: Dataset, fit: Fit, levels: tuple[float, ...], nu: int, under: Fit | None
) -> tuple[Feature, ...]:
    found = (crossing for level in set(levels) for crossing in fit.crossings(level, nu, baseline=under))
    return tuple(sorted(found, key=lambda crossing: crossing.x))


def _peaks(dataset: Dataset, fit: Fit, baseline: Fit | None) -> tuple[Any, ...]:
    return fit.peak_table(baseline)
