"""An axis that changes between linear and logarithmic while its plot stays on the page."""

from typing import Any

from bokeh.models import (
    BasicTicker,
    BasicTickFormatter,
    CustomJSTicker,
    CustomJSTickFormatter,
    LinearScale,
    LogScale,
)

from smoothing.dashboard.views.plots.y_axis import short_ticks

# Over less than two decades Bokeh's own ticks are evenly spaced numbers, which crowd at the top.
LOG_TICKS = """
const {start, end} = cb_data, low = Math.log10(start), high = Math.log10(end), decades = high - low
if (!(decades > 0 && decades < Infinity)) return []
const multiples = (step, from, to, first = Math.ceil(from / step)) =>
  Array.from({length: Math.floor(to / step) - first + 1}, (_, i) => (first + i) * step)
if (decades < 0.8) {
  const rough = (end - start) / 5, power = 10 ** Math.floor(Math.log10(rough))
  return multiples(power * [1, 2, 5, 10].find((factor) => factor * power >= rough), start, end)
}
const factors = decades < 2 ? [1, 2, 5] : decades < 3 ? [1, 3] : [1]
const powers = multiples(Math.ceil(decades / 7), low - 1, high)
const ticks = powers.flatMap((power) => factors.map((factor) => Number(`${factor}e${power}`)))
return ticks.filter((tick) => start <= tick && tick <= end)
"""
LOG_TICK = """
const rounded = Number(tick.toPrecision(14))
const text = rounded >= 1e6 || rounded < 1e-3 ? rounded.toExponential() : String(rounded)
return text.replace("+", "").replace("-", "−")
"""


def is_log(plot: Any, name: str) -> bool:
    return isinstance(getattr(plot, f"{name}_scale"), LogScale)


def log_ticks() -> dict[str, Any]:
    """The properties of a logarithmic axis."""
    return {"ticker": CustomJSTicker(major_code=LOG_TICKS), "formatter": CustomJSTickFormatter(code=LOG_TICK)}


def set_log(plot: Any, name: str, log: bool) -> None:
    """`name` is x or y."""
    if log == is_log(plot, name):
        return
    setattr(plot, f"{name}_scale", LogScale() if log else LinearScale())
    if name == "x":
        plot.xaxis[0].update(
            **log_ticks() if log else {"ticker": BasicTicker(), "formatter": BasicTickFormatter()}
        )
    else:
        linear = {"ticker": BasicTicker(desired_num_ticks=4), "formatter": short_ticks()}
        plot.yaxis[0].update(**log_ticks() if log else linear)
