"""Time stamps as x: the solver sees seconds since the earliest one."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Any

import numpy as np

from smoothing.solver.arrays import Array, as_floats

SECOND = np.timedelta64(1, "s")


def _as_times(values: Any) -> np.ndarray | None:
    """`values` as datetime64 (in UTC, if they have a zone) or timedelta64, or None if they are not times."""
    dtype = getattr(values, "dtype", None)
    if getattr(dtype, "tz", None) is not None:
        return np.asarray(values, dtype=f"datetime64[{dtype.unit}]")  # type: ignore[union-attr]
    try:
        array = np.asarray(values)
    except ValueError:
        return None
    if array.dtype.kind == "O" and any(isinstance(item, date | timedelta) for item in array.flat):
        unit = "m8[us]" if any(isinstance(item, timedelta) for item in array.flat) else "M8[us]"
        array = np.array([_plain_time(item) for item in array.flat], dtype=unit).reshape(array.shape)
    if array.dtype.kind not in "Mm":
        return None
    # Months and years have no fixed length, so they cannot be subtracted in seconds.
    return array.astype("M8[D]") if array.dtype in ("M8[M]", "M8[Y]") else array


def _plain_time(item: Any) -> Any:
    if item is None or item != item:
        return None
    if isinstance(item, datetime) and item.tzinfo is not None:
        return item.astimezone(UTC).replace(tzinfo=None)
    return item


@dataclass(frozen=True)
class Clock:
    """How the caller's x become numbers. `origin` is set for time stamps, `is_time` for durations too."""

    is_time: bool = False
    origin: np.datetime64 | None = None

    @classmethod
    def of(cls, x: Any) -> "Clock":
        times = _as_times(x)
        if times is None or times.dtype.kind == "m":
            return cls(times is not None)
        known = times[~np.isnat(times)]
        return cls(True, known.min() if known.size else np.datetime64(0, "s"))

    def numbers(self, name: str, x: Any) -> Array:
        times = _as_times(x)
        stamps = times is not None and times.dtype.kind == "M"
        if stamps != (self.origin is not None) or (times is not None and not self.is_time):
            expected = "numbers" if self.origin is None else "time stamps"
            raise ValueError(f"{name} must be {expected}, like the x of the fit, got {np.asarray(x).dtype}")
        if times is None:
            return as_floats(name, x)
        return np.asarray((times - self.origin if stamps else times) / SECOND)

    def restore(self, x: Array) -> np.ndarray:
        """The inverse of `numbers`, to the microsecond. Durations stay in seconds."""
        return x if self.origin is None else self.origin + np.round(x * 1e6).astype("m8[us]")
