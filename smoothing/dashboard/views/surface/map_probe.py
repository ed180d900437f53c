"""Reads a map under the pointer."""

import numpy as np
from bokeh.models import ColumnDataSource, CustomJSHover, HoverTool, Image, LinearColorMapper
from bokeh.plotting import figure

from smoothing.dashboard.views.plots.layers import TOOLTIP_STYLE
from smoothing.solver.inputs.arrays import Array

_WORDS = """
const [rows, columns] = source.data.image[0].shape
const node = (at, [start], [length], count) => {
  const step = length / count, middle = start + step * (Math.floor((at - start) / step) + 0.5)
  const digits = Math.min(Math.max(2 - Math.floor(Math.log10(step)), 0), 100)
  return Number(middle.toFixed(digits))
}
const {x, y, dw, dh} = source.data
const place = `${node(special_vars.x, x, dw, columns)}, ${node(special_vars.y, y, dh, rows)}`
return `${Number.isNaN(value) ? "No value" : Number(value.toPrecision(5))} at (${place})`
"""


class MapProbe:
    """An unseen image with a pixel about each node. Its tooltip gives that node's place and value."""

    def __init__(self, plot: figure, name: str) -> None:
        self._source = ColumnDataSource({key: [] for key in ("image", "x", "y", "dw", "dh")}, name=name)
        clear = LinearColorMapper(palette=["#000000"], low=0, high=1)
        unseen = Image(image="image", x="x", y="y", dw="dw", dh="dh", color_mapper=clear, global_alpha=0)
        hover = HoverTool(
            renderers=[plot.add_glyph(self._source, unseen)],
            tooltips=f'<div style="{TOOLTIP_STYLE}">@image{{words}}</div>',
            formatters={"@image": CustomJSHover(args={"source": self._source}, code=_WORDS)},
            visible=False,
        )
        plot.add_tools(hover)

    def show(self, values: Array, low: Array, high: Array) -> None:
        step = (high - low) / (np.array(values.shape[::-1]) - 1)
        (x, y), (width, height) = low - step / 2, high - low + step
        self._source.data = {"image": [values], "x": [x], "y": [y], "dw": [width], "dh": [height]}
