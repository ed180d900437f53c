"""The ticks of an axis of dates. Each is written with all that it needs, so none leans on a corner's note."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from smoothing.data.dataset import Dataset

DAY_MS = 86_400_000


def only_clock(dataset: Dataset) -> bool:
    """Whether x is clock times without a date, which the reader puts on the first day of 1970."""
    first, last = dataset.to_axis(np.array(dataset.domain))
    return bool(0 <= first < DAY_MS and last < 2 * DAY_MS)


def tick_texts(ticks: Sequence[datetime], dated: bool = True) -> list[str]:
    """The larger units stand on a second line, under the first tick and wherever they change."""
    own, larger = _formats(ticks, dated)
    unused = 6 - max((len(f"{tick:%f}".rstrip("0")) for tick in ticks), default=0)
    texts, last = [], ""
    for tick in ticks:
        text, context = tick.strftime(own), tick.strftime(larger) if dated else ""
        if own == "%d" and tick.day == 1:
            text = f"{tick:%b\n%Y}"
        else:
            text = text.removesuffix("0" * unused) if own.endswith("%f") else text
            text += f"\n{context}" if context != last else ""
        texts.append(text)
        last = context
    return texts


def _formats(ticks: Sequence[datetime], dated: bool) -> tuple[str, str]:
    """For what tells the ticks apart, and for the larger units."""
    for unit, clock in ("microsecond", "%H:%M:%S.%f"), ("second", "%H:%M:%S"):
        if any(getattr(tick, unit) for tick in ticks):
            return clock, "%Y-%m-%d"
    if not dated or any(tick.hour or tick.minute for tick in ticks):
        return "%H:%M", "%Y-%m-%d"
    if any(tick.day > 1 for tick in ticks):
        return "%d", "%b %Y"
    return ("%b", "%Y") if any(tick.month > 1 for tick in ticks) else ("%Y", "")


def matplotlib_formatter(dated: bool = True) -> Any:
    from matplotlib.dates import num2date
    from matplotlib.ticker import Formatter

    class Dates(Formatter):
        def __call__(self, x: float, pos: int | None = None) -> str:
            return tick_texts([num2date(x)], dated)[0].replace("\n", " ")

        def format_ticks(self, values: Any) -> list[str]:
            # The locator also gives ticks beyond the axis, and the first that shows must be whole.
            low, high = sorted(self.axis.get_view_interval()) if self.axis else (-np.inf, np.inf)
            shown = [value for value in values if low <= value <= high]
            texts = dict(zip(shown, tick_texts([num2date(value) for value in shown], dated), strict=True))
            return [texts.get(value, "") for value in values]

    return Dates()


def bokeh_formatter(dated: bool = True) -> Any:
    """Bokeh's own writes the first of September as "9/01", and a time of day as "12h" or ":30"."""
    from bokeh.models import DatetimeTickFormatter

    clock = {"microseconds": "%T.%f", "milliseconds": "%T.%3N", "seconds": "%T", "minsec": "%T"}
    clock |= dict.fromkeys(("minutes", "hourmin", "hours"), "%H:%M")
    calendar = {"days": "%F" if dated else "%H:%M", "months": "%b %Y", "years": "%Y"}
    own: dict[str, Any] = clock | calendar | {"boundary_scaling": False}
    below: dict[str, Any] = own | dict.fromkeys(clock, "%F") | dict.fromkeys(calendar, "")
    context = DatetimeTickFormatter(**below) if dated else None
    return DatetimeTickFormatter(**own, context=context, context_which="all")
