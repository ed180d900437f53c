"""The label and the ticks of an x axis, which may be of dates."""

from typing import Any

import numpy as np
from bokeh.models import BasicTicker, BasicTickFormatter, DatetimeTicker, DatetimeTickFormatter

from smoothing.dashboard.views.plots.layers import label_axis
from smoothing.dashboard.views.plots.log_axis import set_log
from smoothing.data.dataset import Dataset

DAY_MS = 86_400_000


def _only_clock(dataset: Dataset) -> bool:
    """Whether x is clock times without a date, which the reader puts on the first day of 1970."""
    first, last = dataset.to_axis(np.array(dataset.domain))
    return bool(0 <= first < DAY_MS and last < 2 * DAY_MS)


def date_format(dataset: Dataset) -> str | None:
    """How to write one x in full, if x is dates."""
    if not dataset.has_dates:
        return None
    gap = np.ptp(dataset.to_axis(np.array(dataset.domain))) / (dataset.x.size - 1)
    clock = "%T.%3N" if gap < 1000 else "%T"
    return "%F" if gap >= DAY_MS else clock if _only_clock(dataset) else f"%F {clock}"


def _set_ticks(axis: Any, dataset: Dataset) -> None:
    if dataset.has_dates:
        clock = {"seconds": "%T", "minsec": "%T", "minutes": "%H:%M", "hourmin": "%H:%M", "hours": "%H:%M"}
        days = "%H:%M" if _only_clock(dataset) else "%F"
        formats: dict[str, Any] = {"milliseconds": "%T.%3N", "days": days, "months": "%b %Y", **clock}
        axis.update(ticker=DatetimeTicker(desired_num_ticks=5), formatter=DatetimeTickFormatter(**formats))
    elif isinstance(axis.ticker, DatetimeTicker):
        axis.update(ticker=BasicTicker(), formatter=BasicTickFormatter())


def _x_label(dataset: Dataset) -> str:
    if not dataset.has_dates:
        return f"{dataset.x_label} (s)" if dataset.time else dataset.x_label
    ends = np.array(dataset.domain)
    if _only_clock(dataset) or np.ptp(dataset.to_axis(ends)) > 5 * DAY_MS:
        return dataset.shown_label
    day = dataset.shown(ends)[0].astype("M8[D]")  # the ticks give only the clock
    return f"{dataset.shown_label} (from {day})"


def describe_x(plot: Any, dataset: Dataset) -> None:
    label_axis(plot.xaxis[0], _x_label(dataset))
    set_log(plot, "x", dataset.scales.log_x)
    _set_ticks(plot.xaxis[0], dataset)
