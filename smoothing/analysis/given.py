"""The data of a library result, in the form in which a file's data are drawn."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from smoothing.data.dataset import Dataset
from smoothing.data.reading.deferred import pd
from smoothing.data.sites import Sites
from smoothing.data.time_axis import TimeAxis
from smoothing.data.units import with_unit
from smoothing.errors import InputError
from smoothing.solver import Fit, Surface
from smoothing.solver.fitting.access import rows_of
from smoothing.solver.inputs.arrays import Array


@dataclass(frozen=True, eq=False)
class GivenData(Dataset):
    """The fit keeps the caller's order, so its arrays are read at `rows`."""

    clock_zone: tzinfo | None = None

    def shown(self, x: Array) -> np.ndarray:
        """Stamps are on their zone's clock, as HoloViews draws the caller's own column."""
        if self.clock_zone is None:
            return super().shown(x)
        stamps = pd.DatetimeIndex(super().shown(x), tz="UTC")
        return stamps.tz_convert(self.clock_zone).tz_localize(None).to_numpy()


def _with_unit(name: str, unit: object) -> str:
    return with_unit(name, "" if unit is None else str(unit))


def given_data(fit: Fit, names: tuple[str, ...]) -> GivenData:
    if not fit.m:
        raise InputError("A fit with a Kernel has no plot, since its sites need not lie along a line.")
    data, used = rows_of(fit), np.flatnonzero(~np.isnan(fit.y))
    own_x = data.given.per_input_row(data.given.x)  # not that of a row's mean
    clock, rows = data.clock, used[np.argsort(own_x[used], kind="stable")]
    x, zone = own_x[rows], None if clock.zone is None else str(clock.zone)
    origin = None if clock.origin is None else clock.origin.astype("M8[us]")
    return GivenData(
        "",
        x,
        fit.y[rows],
        (float(x[0]), float(x[-1])),
        _with_unit(names[0], clock.unit),
        _with_unit(names[1], data.y_unit),
        rows=rows,
        time=TimeAxis("second", origin, zone) if clock.is_time else None,
        clock_zone=clock.zone,
    )


def given_sites(fit: Surface, names: tuple[str, ...]) -> Sites:
    data, used = rows_of(fit), ~np.isnan(fit.y)
    a, b, z = map(_with_unit, names, (data.clock.unit, data.clock.unit, data.y_unit))
    sites = Sites("", fit.x[used], fit.y[used], (a, b, z))
    return sites.on_the_globe() if fit.geographic else sites
