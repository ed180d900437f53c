"""A y axis that holds still during a drag, so that what moves is the curve."""

from collections.abc import Hashable

import numpy as np
from bokeh.models import CustomJSTickFormatter, Range

from smoothing.data.scales import MOST_DECADES
from smoothing.solver.inputs.arrays import Array

LEAST_FILL = 0.5  # of the axis: values that take up less are fitted afresh
PADDING = 0.08

SHORT_TICK = """
const size = Math.max(...ticks.map(Math.abs)), rounded = Number(tick.toPrecision(14))
if (Math.abs(tick) <= 1e-12 * size) return "0"
const text = size >= 1e6 || size < 1e-3 ? rounded.toExponential() : String(rounded)
return text.replace("+", "").replaceAll("-", "−")
"""


def short_ticks() -> CustomJSTickFormatter:
    """Writes 3e6 and 0 where Bokeh has 3.000e+6 and 0.000e+0, which push the frame out of line."""
    return CustomJSTickFormatter(code=SHORT_TICK)


class SteadyRange:
    """Set from the server with the data. Bokeh's own automatic range paints each plot twice."""

    def __init__(self, model: Range, padding: float = PADDING, log: bool = False) -> None:
        self._model, self.log = model, log
        self._padding = padding  # of the values' spread, at each end
        self._context: Hashable = None
        self._limits = np.inf, -np.inf

    def cover(self, context: Hashable, *values: Array) -> None:
        """Make room for `values`. Within one `context`, move only if they leave or shrink a lot."""
        joined = np.concatenate(values)
        finite = joined[np.isfinite(joined)]
        if self.log:
            finite = np.log10(finite[finite > 0])
        if not finite.size:
            return
        low, high = float(finite.min()), float(finite.max())
        start, end = self._limits
        fits = start <= low and high <= end and high - low >= LEAST_FILL * (end - start)
        if fits and context == self._context:
            return
        self._context = context
        size = max(abs(low), abs(high))
        # Values that differ by rounding alone are a level, and get an axis as a constant would.
        margin = self._padding * (high - low if high - low > 1e-12 * size else size or 1.0)
        start, end = self._limits = low - margin, high + margin
        if self.log:
            start, end = 10 ** max(start, -MOST_DECADES), 10 ** min(end, MOST_DECADES)
        self._model.update(start=start, end=end, reset_start=start, reset_end=end)
