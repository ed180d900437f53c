"""Numbers such as -9999 that stand for "no value"."""

from __future__ import annotations

import re

import numpy as np

from smoothing.data.reading.deferred import pd
from smoothing.data.reading.table import Findings, Sentinel, counted, quoted

_NINES = re.compile(r"-99(\.9+)?|-9\.99+|-?9{3,}(\.9+)?|99\.9+|-999\.25|-[678]{4}|-3276[78]|32767|65535")
_OVERFLOW = 1e29  # instruments and netCDF mark gaps with numbers near the largest float32


def blank_out(frame: pd.DataFrame, missing: list[float], findings: Findings) -> None:
    for name in frame.select_dtypes("number", exclude="timedelta") if missing else ():
        if (marked := frame[name].isin(missing)).any():
            frame[name] = frame[name].mask(marked)
            count = counted(int(marked.sum()), "value")
            findings.note(f"Treated {count} in column {quoted(name)} as missing, as asked.")


def find_sentinels(frame: pd.DataFrame, findings: Findings) -> tuple[Sentinel, ...]:
    """Customary marks that are a column's extreme and lie well apart from its other values."""
    found = []
    for name in frame.select_dtypes("number", exclude="timedelta"):
        values = frame[name].to_numpy(dtype=float)
        for value in sorted({float(np.fmin.reduce(values)), float(np.fmax.reduce(values))}):
            if not (_NINES.fullmatch(f"{value:.10g}") or abs(value) > _OVERFLOW):
                continue
            rest = values[(values != value) & ~np.isnan(values)]
            if len(rest) and not _stands_apart(value, rest):
                continue
            found.append(Sentinel(name, value, int((values == value).sum())))
            findings.note(found[-1].message)
    return tuple(found)


def _stands_apart(value: float, rest: np.ndarray) -> bool:
    low, high = float(rest.min()), float(rest.max())
    if abs(value) > _OVERFLOW:
        return max(abs(low), abs(high)) < abs(value) / 1e6
    gap = max(low - value, value - high)
    return value < 0 <= low or gap > (high - low) * max(0.25, 3 / len(rest))
