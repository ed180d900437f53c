"""Times and quantities as x: the solver sees seconds since the earliest stamp, or numbers in x's unit."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import Any

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array, is_plain, lists_quantities, split_mask, unit_of
from smoothing.solver.inputs.units import in_unit

SECONDS_IN = {"W": 604_800, "D": 86_400, "h": 3600, "m": 60, "s": 1, "generic": 1}
TICKS_IN_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9, "ps": 10**12, "fs": 10**15, "as": 10**18}
MOST_TICKS = 9.2e18  # in an int64, which NumPy lets overflow in silence
EPOCH = np.datetime64(0, "s")


def _as_times(values: Any) -> tuple[np.ndarray | None, tzinfo | None]:
    """`values` as datetime64 or timedelta64, or None if they are not times; and their zone.

    Times with a zone are given in UTC, and masked ones as NaT.
    """
    if is_plain(values) or unit_of(values) is not None or lists_quantities(values):
        return None, None
    values, mask = split_mask(values)
    dtype: Any = getattr(values, "dtype", None)
    if (zone := getattr(dtype, "tz", None)) is not None:
        return np.asarray(values, dtype=f"datetime64[{dtype.unit}]"), zone
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        return None, None
    if array.dtype.kind == "O" and any(isinstance(item, date | timedelta) for item in array.flat):
        array, zone = _from_objects(array if mask is None else np.where(mask, np.array(None), array))
    if array.dtype.kind not in "Mm":
        return None, None
    unit = np.datetime_data(array.dtype)[0]
    if unit in ("Y", "M") and array.dtype.kind == "m":
        raise InputError("A duration in months or years has no fixed length: give it in days")
    array = array.astype(f"{array.dtype.kind}8[{'D' if unit in ('Y', 'M') else unit}]", copy=False)
    return array if mask is None else np.where(mask, np.array("NaT", array.dtype), array), zone


def _from_objects(array: np.ndarray) -> tuple[np.ndarray, tzinfo | None]:
    items = [None if item is None or item is np.ma.masked or item != item else item for item in array.flat]
    zones = [getattr(item, "tzinfo", None) for item in items if item is not None]
    zone = next(filter(None, zones), None)
    if zone is not None:
        if None in zones:
            raise InputError("Some time stamps have a zone and some have none: give them all one")
        items = [item and item.astimezone(UTC).replace(tzinfo=None) for item in items]
        zone = zone if len(set(map(str, zones))) == 1 else UTC
    unit = "m8[us]" if any(isinstance(item, timedelta) for item in array.flat) else "M8[us]"
    return np.array(items, dtype=unit).reshape(array.shape), zone


def _split(times: Any) -> tuple[Array, np.ndarray]:
    """Whole seconds, and the attoseconds over. Unlike ticks, neither overflows in a difference."""
    unit, ticks = np.datetime_data(times.dtype)[0], np.asarray(times).astype(np.int64)
    if unit in SECONDS_IN:
        return ticks.astype(float) * SECONDS_IN[unit], np.zeros_like(ticks)
    whole, rest = np.divmod(ticks, TICKS_IN_SECOND[unit])
    return whole.astype(float), rest * (TICKS_IN_SECOND["as"] // TICKS_IN_SECOND[unit])


def _seconds_since(times: Any, origin: np.datetime64) -> Array:
    (whole, rest), (first_whole, first_rest) = _split(times), _split(origin)
    whole, rest = whole - first_whole, rest - first_rest
    carry = np.sign(whole).astype(np.int64) * (whole * rest < 0)  # opposite signs would cancel digits
    seconds = (whole - carry) + (rest + carry * TICKS_IN_SECOND["as"]) / TICKS_IN_SECOND["as"]
    return np.where(np.isnat(times), np.nan, seconds)


@dataclass(frozen=True)
class Clock:
    """How the caller's x become numbers.

    `origin` is set for time stamps, in UTC if they have a `zone`. `is_time` is set for durations too,
    and `unit` for quantities.
    """

    is_time: bool = False
    origin: np.datetime64 | None = None
    zone: tzinfo | None = None
    unit: Any = None

    @classmethod
    def of(cls, x: Any) -> "Clock":
        times, zone = _as_times(x)
        if times is None or times.dtype.kind == "m":
            return cls(times is not None, unit=unit_of(x))
        known = times[~np.isnat(times)]
        return cls(True, known.min() if known.size else EPOCH, zone)

    def numbers(self, name: str, x: Any) -> Array:
        """A stamp without a zone is in UTC, as NumPy's are."""
        times, _ = _as_times(x)
        stamps = times is not None and times.dtype.kind == "M"
        takes_durations = self.is_time or self.unit is not None
        if stamps != (self.origin is not None) or (times is not None and not takes_durations):
            expected = "numbers" if self.origin is None else "time stamps"
            got = f"the unit {unit_of(x)}" if unit_of(x) is not None else np.asarray(x).dtype
            raise InputError(f"{name} must be {expected}, like the x of the fit, got {got}")
        if times is None:
            return in_unit(name, x, "s" if self.is_time else self.unit)
        seconds = _seconds_since(times, EPOCH if self.origin is None else self.origin)
        if self.unit is None:
            return seconds
        try:
            return seconds / in_unit(name, 1.0 * self.unit, "s")
        except (TypeError, ValueError):
            raise InputError(f"{name} is a duration, but the x of the fit are in {self.unit}") from None

    def distance(self, name: str, value: Any) -> Any:
        """A duration or a quantity as a number along x. Anything else stays as it is."""
        is_duration = isinstance(value, timedelta | np.timedelta64)
        if not is_duration and unit_of(value) is None:
            return value
        in_seconds = self.unit is None and (self.is_time or is_duration)
        return Clock(in_seconds, unit=self.unit).numbers(name, value)[()]

    def restore(self, x: Array) -> np.ndarray:
        """The inverse of `numbers`, to the microsecond, in UTC if there is a zone. Others stay numbers."""
        if self.origin is None:
            return x
        extent = np.fmax.reduce(np.abs(np.ravel(x)), initial=0.0)
        start = float(_seconds_since(self.origin, EPOCH))
        furthest = np.fmax.reduce(np.abs(np.ravel(x) + start), initial=abs(start))
        finest = np.datetime_data(np.promote_types(self.origin.dtype, "M8[us]"))[0]
        for unit in (finest, "us", "s"):
            if max(extent, furthest) * TICKS_IN_SECOND[unit] < MOST_TICKS:
                step = "s" if unit == "s" else "us"
                offsets = np.round(x * TICKS_IN_SECOND[step]).astype(f"m8[{step}]")
                return self.origin.astype(f"M8[{unit}]") + offsets
        raise InputError(f"{extent:.3g} seconds from {self.origin} is beyond any calendar")

    def shown(self, x: Array) -> list[Any]:
        """`restore` for results. Stamps with a zone become `datetime`s in it, since NumPy's have none."""
        restored = self.restore(x)
        if self.zone is None:
            return list(restored)
        stamps: list[datetime] = restored.astype("M8[us]").tolist()
        return [stamp.replace(tzinfo=UTC).astimezone(self.zone) for stamp in stamps]
