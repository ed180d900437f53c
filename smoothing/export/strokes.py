"""What the panels of a figure share."""

import re
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.figure_sizes import SIZES
from smoothing.data.dataset import Dataset
from smoothing.data.units import shortened
from smoothing.export.date_ticks import matplotlib_formatter, only_clock

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEGEND_COLUMNS = 4
LEGEND_SHARE = 0.8  # of the figure's width, the rest being the y axis
LONGEST_KEY = 32
MOST_BAND_RATIO = 1e3
MARKERS = {"circle": "o", "square": "s", "diamond": "D", "star": "*", "x": "X"}  # Matplotlib's names for them


def plain(text: str) -> str:
    """Control characters are not allowed in XML."""
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)


def is_narrow(figure: Any) -> bool:
    return bool(figure.get_figwidth() < SIZES["paper"].width)


def line(style: palette.Style) -> dict[str, Any]:
    dashes = (0, [length / 2 for length in style.dash]) if style.dash else "-"
    return {"color": style.color, "linestyle": dashes}


def _write_plainly(axis: Any) -> None:
    """Over a few decades near 1, a log axis reads better with 300 than with 3×10²."""
    from matplotlib.ticker import LogFormatter

    class Plain(LogFormatter):
        def __call__(self, x: float, pos: int | None = None) -> str:
            return super().__call__(x, pos) and f"{x:g}"

    low, high = axis.get_view_interval()
    if low >= 1e-3 and high < 1e5:
        axis.set_major_formatter(Plain())
        axis.set_minor_formatter(Plain())


def label_x(axes: "Axes", dataset: Dataset) -> None:
    from matplotlib.dates import AutoDateLocator

    axes.set_xlabel(plain(dataset.shown_label), parse_math=False)
    if dataset.scales.log_x:
        axes.set_xscale("log")
        _write_plainly(axes.xaxis)
    if dataset.has_dates:  # not left to the settings, since HoloViews puts pandas's converter in their place
        few: Any = {"minticks": 3, "maxticks": 7} if is_narrow(axes.figure) else {}
        axes.xaxis.set_major_locator(AutoDateLocator(**few))
        axes.xaxis.set_major_formatter(matplotlib_formatter(not only_clock(dataset)))


def _limit_to_lines(axes: "Axes") -> None:
    """In a gap, the band of a log y can reach hundreds of decades past the lines, and flatten them."""
    drawn = np.concatenate([np.asarray(each.get_ydata(), float) for each in axes.lines])
    drawn, top = drawn[drawn > 0], axes.dataLim.y1
    if drawn.size and top / MOST_BAND_RATIO > drawn.max():
        axes.set_ylim(drawn.min() / 2, drawn.max() * 2)


def label_y(axes: "Axes", label: str, dataset: Dataset, nu: int) -> None:
    """A derivative's name goes on a line of its own, since its panel is short."""
    name = dataset.scales.derivative_name(nu)
    axes.set_ylabel(plain(label).replace(f"{name}, ", f"{name}\n", bool(name)), parse_math=False)
    if dataset.scales.log_y and not nu:
        _limit_to_lines(axes)
        axes.set_yscale("log")
        _write_plainly(axes.yaxis)


def legend(axes: "Axes", columns: int = LEGEND_COLUMNS, title: str | None = None) -> None:
    place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "alignment": "left"}
    place |= {"borderaxespad": 0, "columnspacing": 1.2}
    handles, labels = axes.get_legend_handles_labels()
    labels, room = [shortened(label, LONGEST_KEY) for label in labels], LEGEND_SHARE * axes.figure.bbox.width
    if title:  # a letter is about 0.55 of the type size wide
        letter_inches = 0.55 * float(axes.xaxis.label.get_fontsize()) / 72
        title = textwrap.fill(title, int(room / axes.figure.dpi / letter_inches))
    for count in range(columns, 0, -1):
        box = axes.legend(handles, labels, ncols=count, title=title, **place)
        for text in box.get_texts():
            text.set_parse_math(False)
        if box.get_window_extent().width <= room:
            break
