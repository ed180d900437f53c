"""Columns that stand for a series but hold no number, such as a plate's well that is empty or overflowed."""

from __future__ import annotations

import re

from smoothing.data.columns import y_columns
from smoothing.data.reading.deferred import pd
from smoothing.data.reading.header import name_forms

MOST_WORDS = 3  # that an instrument writes in place of a reading
FAILURE = re.compile(
    r"[#*?<>]|ove?r(fl|$|.?(range|load))|err(or)?\b|saturat|out.of.range|invalid", re.IGNORECASE
)


def failed_series(frame: pd.DataFrame) -> dict[str, str]:
    """The reason for each that is empty, holds only words for a failure, or is numbered as the series are."""
    forms, reasons = name_forms(y_columns(frame)), {}
    for name in (name for name, dtype in frame.dtypes.items() if dtype.kind == "O"):
        if frame[name].iloc[:1000].nunique() > MOST_WORDS:
            continue
        words = [str(word) for word in frame[name].dropna().unique()]
        if not words:
            reasons[name] = f"“{name}” is empty."
        elif len(words) <= MOST_WORDS and (name_forms([name]) & forms or all(map(FAILURE.match, words))):
            reasons[name] = f"“{name}” holds no numbers, only {', '.join(f'“{word:.20}”' for word in words)}."
    return reasons
