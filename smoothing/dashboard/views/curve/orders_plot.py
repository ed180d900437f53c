"""V for every order. It is drawn against df, since λ means something else at each order."""

import holoviews as hv
import numpy as np

from smoothing.analysis import palette
from smoothing.dashboard.curve.inspection import Orders
from smoothing.dashboard.views.curve.x_axis import TOOLBAR_ROOM
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.plots.composed import ComposedPlot, line_look
from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.data.formats import number

DF_TICKS = [(tick, f"{tick:,}") for power in range(7) for tick in (10**power, 2 * 10**power, 5 * 10**power)]


class OrdersPlot:
    shows = Orders

    def __init__(self) -> None:
        label = "V against the degrees of freedom, for every order"
        self._plot = ComposedPlot("orders plot", label, min_border_right=TOOLBAR_ROOM)
        self._legend = LiveHTML(legend.keys({}))
        self._shown: Orders | None = None
        self.items = [self._legend, self._plot.pane]

    def show(self, orders: Orders | None) -> None:
        if orders is self._shown:  # as at every step of λ
            return
        self._shown = orders
        if orders is None or not orders.least:
            self._legend.html = legend.keys({})
            self._plot.clear()
        else:
            self._legend.html = legend.keys(_keys(orders))
            self._plot.show(_picture(orders))


def _keys(orders: Orders) -> dict[str, str]:
    keys, least = {}, min(score for _, score in orders.least.values())
    for m, (_, score) in orders.least.items():
        label = f"m = {m}: {number(score, 4)}"
        keys[f"<b>{label}</b>" if score == least else label] = legend.marker(palette.ORDERS[m])
    return keys


def _picture(orders: Orders) -> hv.Overlay:
    lines = [
        hv.Curve((curve.x, curve.y), label=f"order {m}").opts(**line_look(palette.ORDERS[m], 1.8))
        for m, curve in orders.curves.items()
    ]
    rows = [(*at, palette.ORDERS[m].color, palette.ORDERS[m].marker) for m, at in orders.least.items()]
    marks = hv.Scatter(rows, "x", ["y", "color", "marker"], label="least V")
    dfs, scores = marks["x"], marks["y"]
    most = max(dfs.max(), *(curve.x.max() for curve in orders.curves.values()))
    # Near the minima: V grows a hundredfold towards the smooth end.
    spread = max(np.ptp(scores), 0.1 * scores.min()) or 1.0
    return hv.Overlay([*lines, marks.opts(size=10, color="color", marker="marker")]).opts(
        xlabel="Degrees of freedom",
        ylabel="V",
        logx=True,
        xticks=DF_TICKS,
        xlim=(max(dfs.min() / 3, 0.9), 1.1 * min(3 * dfs.max(), most)),
        ylim=(scores.min() - 0.2 * spread, scores.max() + 2.2 * spread),
    )
