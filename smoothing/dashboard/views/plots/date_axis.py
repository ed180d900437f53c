"""The label and the ticks of an x axis, which may be of dates."""

from typing import Any

import numpy as np
from bokeh.models import BasicTicker, BasicTickFormatter, DatetimeTicker

from smoothing.dashboard.views.plots.layers import label_axis
from smoothing.dashboard.views.plots.log_axis import set_log
from smoothing.data.dataset import Dataset
from smoothing.export.date_ticks import DAY_MS, bokeh_formatter, only_clock


def date_format(dataset: Dataset) -> str | None:
    """How to write one x in full, if x is dates."""
    if not dataset.has_dates:
        return None
    gap = np.ptp(dataset.to_axis(np.array(dataset.domain))) / (dataset.x.size - 1)
    clock = "%T.%3N" if gap < 1000 else "%T"
    return "%F" if gap >= DAY_MS else clock if only_clock(dataset) else f"%F {clock}"


def _set_ticks(axis: Any, dataset: Dataset) -> None:
    if dataset.has_dates:
        axis.update(
            ticker=DatetimeTicker(desired_num_ticks=5), formatter=bokeh_formatter(not only_clock(dataset))
        )
    elif isinstance(axis.ticker, DatetimeTicker):
        axis.update(ticker=BasicTicker(), formatter=BasicTickFormatter())


def describe_x(plot: Any, dataset: Dataset) -> None:
    label_axis(plot.xaxis[0], dataset.axis_label)
    set_log(plot, "x", dataset.scales.log_x)
    _set_ticks(plot.xaxis[0], dataset)
